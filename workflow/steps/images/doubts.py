"""The doubts about single images, gathered into those about a folder."""

from collections.abc import Collection, Sequence

import pandas as pd

from fractolab.errors import InputError
from fractolab.quality import Doubt, from_record
from fractolab.workflow.annotations.verdicts import LEFT_OUT
from fractolab.workflow.common.display import counted
from fractolab.workflow.common.results import Picture
from fractolab.workflow.tables.read import read_table
from fractolab.workflow.tables.table import Table

_COLUMNS = ["image", "quality", "code", "cause", "remedy"]
_MOST_FAILURES = 5


def batch_doubts(pictures: Sequence[Picture]) -> list[Doubt]:
    """What a reader must know of a whole batch. Where only some images are unusable, the rest call for a check."""
    failed = [p for p in pictures if p.status == "error"]
    others = [p for p in pictures if p.status != "error"]
    doubts = [
        Doubt("image-failed", f"{p.name} failed: {p.note.removeprefix(p.source.name + ': ')}")
        for p in failed[:_MOST_FAILURES]
    ]
    if more := failed[_MOST_FAILURES:]:
        doubts.append(
            Doubt("image-failed", f"{counted(len(more), 'more image')} failed.", "Their rows say why.")
        )
    if number := sum(p.status == "uncalibrated" for p in pictures):
        cause = f"No pixel size is known for {counted(number, 'image')}."
        doubts.append(Doubt("no-pixel-size", cause, 'Give one, such as "24 nm".', "good"))
    if number := sum(p.saved for p in pictures):
        cause = (
            f"Work saved in the workbench is measured for {counted(number, 'image')}, with its own settings."
        )
        doubts.append(Doubt("saved-work-used", cause, "--ignore-saved detects afresh.", "good"))
    if all(p.quality == "unusable" for p in pictures):
        doubts.append(
            Doubt("no-usable-image", "No image gave a result that can be used.", quality="unusable")
        )
    return doubts + _not_fields(others) + gathered([(p.name, doubt) for p in others for doubt in p.doubts])


def gathered(doubts: Sequence[tuple[str, Doubt]]) -> list[Doubt]:
    """One doubt for each code, from those of named images. It has the words and figures of the first."""
    kinds: dict[tuple[str, str], dict[str, Doubt]] = {}
    for image, doubt in doubts:
        kinds.setdefault((doubt.code, doubt.quality), {}).setdefault(image, doubt)
    found = []
    for images in sorted(kinds.values(), key=len, reverse=True):
        name, first = next(iter(images.items()))
        where = name + (f", one of {len(images):,} such images" if len(images) > 1 else "")
        if first.code == LEFT_OUT.code:
            found.append(Doubt(first.code, f"{where}, left out: {first.cause}", first.remedy, "good"))
        elif first.quality == "unusable":
            found.append(Doubt(first.code, f"{where}, left out as unusable: {first.cause}", first.remedy))
        else:
            found.append(Doubt(first.code, f"{where}: {first.cause}", first.remedy, first.quality))
    return found


def doubts_table(pictures: Sequence[Picture]) -> pd.DataFrame:
    """A row for each doubt about each image."""
    return pd.DataFrame(
        [{"image": p.name, **d.to_dict()} for p in pictures for d in p.doubts], columns=_COLUMNS
    )


def _not_fields(pictures: Sequence[Picture]) -> list[Doubt]:
    """Doubts about copies and masks, which would pass for further fields."""
    first: dict[str, Picture] = {}
    copies = [(p, other) for p in pictures if (other := first.setdefault(p.sha256, p)) is not p]
    images = {p.source.with_name(f"{p.source.stem}_mask") for p in pictures}
    masks = [p.name for p in pictures if p.source.with_suffix("") in images]
    doubts = []
    if copies:
        copy, original = (picture.name for picture in copies[0])
        what = f"{copy} is listed twice" if copy == original else f"{copy} is a copy of {original}"
        more = f", and there are {len(copies)} repeats in all" if copies[1:] else ""
        doubts.append(
            Doubt("image-repeated", f"{what}{more}.", "A repeat counts as a field of its own: take it out.")
        )
    if masks:
        cause = f"{counted(len(masks), 'mask')}, such as {masks[0]}, counted as fields."
        doubts.append(Doubt("mask-measured", cause, "Take masks out of the folder."))
    return doubts


def doubts_beside(table: Table, images: Collection[str] = ()) -> list[Doubt]:
    """The detector's doubts about a table that an earlier command wrote, and about any further `images`."""
    folder, named = table.path.parent, {*table.text("image"), *images} - {""}
    try:
        if (folder / "doubts.csv").exists():
            stored = read_table(folder / "doubts.csv", _COLUMNS)
            rows = [
                dict(zip(_COLUMNS, row, strict=True)) for row in zip(*map(stored.text, _COLUMNS), strict=True)
            ]
        else:  # of a release that kept only notes, or of a table that was copied away from its folder
            stored = (
                read_table(folder / "fields.csv", ["image", "status"])
                if "note" not in table.columns
                else table
            )
            rows = [
                {"image": image, "code": "detector-note", "cause": note, "quality": quality}
                for image, status, note, quality in zip(
                    *map(stored.text, ("image", "status", "note", "quality")), strict=True
                )
                if status and note
            ]
    except InputError:  # there is no such table, or it has no rows
        return []
    return gathered(
        [
            (row["image"], from_record(row))
            for row in rows
            if row["image"] in named and row["quality"] != "good"
        ]
    )
