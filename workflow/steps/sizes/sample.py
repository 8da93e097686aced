"""The sizes that go into a fit: from any table, or straight from the results of an image step."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fractolab import sizing, units
from fractolab.checks import one_of
from fractolab.errors import InputError, suggest
from fractolab.quality import Doubt
from fractolab.sizing.blocks import block_numbers
from fractolab.workflow.batch.listing import stems
from fractolab.workflow.common.display import counted
from fractolab.workflow.steps.chain import Chain
from fractolab.workflow.steps.images.doubts import doubts_beside
from fractolab.workflow.steps.products import MeasuredObjects
from fractolab.workflow.steps.sizes.columns import name_areas, name_counts
from fractolab.workflow.steps.sizes.flaws import identities, with_their_objects
from fractolab.workflow.steps.table import STEPS
from fractolab.workflow.tables.cells import Cell
from fractolab.workflow.tables.lives import name_runouts
from fractolab.workflow.tables.read import read_table
from fractolab.workflow.tables.table import Table

_OBJECTS = [name for name, step in STEPS.items() if step.gives == (MeasuredObjects,)]
# A column that only that detector's fields.csv has. Release 1 let one detector overwrite another's.
_MARKS = {
    "particles": "largest_feret_max_um",
    "pits": "deepest_um",
    "cracks": "longest_um",
    "grains": "astm_number",
}


@dataclass(frozen=True)
class SizeSample:
    """A row a value, with the columns size, upper_bound and lower_bound, and what its review needs.

    `fields` lists the images that were inspected, where that is known, and `area_mm2` is their whole area.
    `grouped_by` is a column that seems to name fields, in a table of another origin. In a sample of maxima,
    `block` says which block each of the original rows is in.
    """

    rows: pd.DataFrame
    name: str
    unit: str
    fields: pd.DataFrame | None = None
    area_mm2: float | None = None
    doubts: tuple[Doubt, ...] = ()
    grouped_by: str | None = None
    overlays: Mapping[str, Path] = field(default_factory=dict)
    block: pd.Series | None = None


def from_file(
    path: Path,
    column: str,
    by: str | None,
    counts: str | None,
    chain: Chain,
    length_unit: str | None = None,
) -> SizeSample:
    """A column of a table. A folder of results stands for its table of objects."""
    if path.is_dir() and not (path / "fields.csv").exists():  # a study's results have a folder a section
        sections = {file.parent for name in _OBJECTS for file in path.glob(f"*/{name}.csv")}
        if sections and not any((path / f"{name}.csv").exists() for name in _OBJECTS):
            raise InputError(f"{path} holds its results in subfolders. Give one, such as {min(sections)}.")
    beside = (path if path.is_dir() else path.parent) / "fields.csv"
    fields = None
    if (path.is_dir() or path.stem in _OBJECTS) and beside.is_file():
        fields = read_table(beside, ["image", "status"])
        fields = fields if fields.has("status") else None
    owner = _owner(fields) if fields else None
    if path.is_dir():
        found = [file for name in ([owner] if owner else _OBJECTS) if (file := path / f"{name}.csv").exists()]
        if not found:
            raise InputError(
                f"{path} holds no results of 'particles' or 'pits'. Run one first, or give a table."
            )
        path = found[0]
    if fields and path.stem in _MARKS and owner != path.stem and (owner or fields.has("count")):
        raise InputError(
            f"{beside} was since replaced by another command's. Run '{path.stem}' again, with an -o of its own."
        )
    if fields and not np.nansum(fields.numbers("count", gaps=True)):
        raise InputError(f"{path} is empty, so there is nothing to fit. See the notes in {beside.name}.")
    table = chain.read_table(path, [column], length_unit, bearing=())
    fields = fields if table.has("image") else None
    chain.opened.files += [beside] if fields else []
    chain.opened.stored += doubts_beside(table, fields.text("image") if fields else ())
    of_fields = _owner(table) if path.name == "fields.csv" and table.has("image") else None
    names = fields.text("image") if fields else table.text("image") if of_fields else []
    overlays = {
        name: path.parent / "overlays" / f"{stem}.png" for name, stem in zip(names, stems(names), strict=True)
    }
    sample = _sample(table, column, by, counts, fields)
    if of_fields:
        sample = replace(
            sample, rows=with_their_objects(sample.rows, table, _header(table, column), of_fields)
        )
    return replace(sample, overlays=overlays)


def _owner(fields: Table) -> str | None:
    """The detector that wrote a table of fields."""
    return next((name for name, mark in _MARKS.items() if mark in fields.columns), None)


def from_section(source: str, column: str, by: str | None, measured: Sequence[MeasuredObjects]) -> SizeSample:
    """A column of the objects that an earlier section of the study measured."""
    named = {found.name: found for found in measured}
    one_of(source, named or ["a section of images"], "source")
    found = named[source]
    sample = _sample(
        _as_table(found.objects, found.kind), column, by, None, _as_table(found.fields, "fields")
    )
    return replace(sample, overlays=found.overlays)


def maxima(sample: SizeSample, grid: tuple[int, int]) -> SizeSample:
    """The largest size of each field, or of each control area of a grid laid over it."""
    rows, fields = sample.rows, sample.fields
    position = None
    if grid != (1, 1):
        if fields is None or fields.extent_x_px.isna().any():
            raise InputError(
                "control areas need the results of 'particles' or 'pits', with their fields.csv."
            )
        extents = fields.set_index("image").loc[rows.field, ["extent_x_px", "extent_y_px"]].to_numpy()
        position = np.clip(rows[["x_px", "y_px"]].to_numpy() / extents, 0, 1)
    everywhere = None if fields is None else fields.image
    blocks = sizing.block_maxima(
        rows["size"], rows.field, all_fields=everywhere, grid=grid, position=position
    )
    cut = rows[rows.lower_bound].set_index(["field", "size"]).index
    blocks["lower_bound"] = blocks.set_index(["field", "size"]).index.isin(cut) & ~blocks.upper_bound
    doubts = list(sample.doubts)
    if fields is not None and (areas := fields.area_mm2).max() > 1.2 * areas.min():
        span = f"{areas.min():.3g} to {areas.max():.3g} mm²"
        cause = f"The fields differ in area ({span}), but a fit of maxima takes them as equal."
        doubts.append(Doubt("fields-unequal", cause, "Use fields of one size, or the pareto model."))
    block = pd.Series(block_numbers(rows.field, grid, position), rows.index)
    return SizeSample(blocks, sample.name, sample.unit, fields, sample.area_mm2, tuple(doubts), block=block)


def _as_table(frame: pd.DataFrame, name: str) -> Table:
    columns: dict[str, list[Cell]] = {
        str(key): [*values.astype(float)] if values.dtype.kind in "iuf" else [*values.fillna("").astype(str)]
        for key, values in frame.items()
    }
    return Table(Path(f"{name}.csv"), columns, list(range(2, len(frame) + 2)), ",", [])


def _sample(
    table: Table, column: str, by: str | None, counts: str | None, fields: Table | None
) -> SizeSample:
    header = _header(table, column)
    named = table.unit_of(header) or ""
    unit = named or _unstated_unit(table, header)
    sizes, bound = table.bounded(header, None if named else unit or None, gaps=True)
    status = np.array(table.text("status"))
    rows = pd.DataFrame({"size": sizes, "upper_bound": bound | (status == "upper bound")})
    rows["lower_bound"] = (table.flags("touches_edge") | (status == "lower bound")) & ~rows.upper_bound
    if "eifs_um" not in table.columns:
        name_runouts(table)
    if counts is None and fields is None and not table.has("inspected_area_mm2"):
        name_counts(table, header, sizes)
        name_areas(table, header)
    grouping = [h for name in ("field", "image", "label") if (h := table.find(name))]
    if fields and by in (None, "field"):
        by = "image"
    elif by == "field" and grouping:
        by = grouping[0]
    if by:
        rows["field"] = table.groups(table.need(by))
    if counts:
        rows["count"] = table.numbers(counts, whole=True)
    rows = rows.join(identities(table, fields))
    doubts, listed, area_mm2 = [], None, None
    if fields:
        listed = pd.DataFrame(
            {name: fields.numbers(name, gaps=True) for name in ("extent_x_px", "extent_y_px")}
        )
        listed = listed.assign(
            image=fields.text("image"), area_mm2=fields.numbers("inspected_area_mm2", gaps=True)
        )
        listed = listed[np.isin(fields.text("status"), ["ok"] if unit else ["ok", "uncalibrated"])]
        unusable = np.array(fields.text("image"))[np.array(fields.text("quality")) == "unusable"]
        listed, rows = listed[~listed.image.isin(unusable)], rows[~np.isin(table.text("image"), unusable)]
        area_mm2 = float(listed.area_mm2.sum(skipna=False))
        if lost := len(fields) - len(listed):
            cause = (
                f"Left out as failed, unusable or uncalibrated: {lost} of {counted(len(fields), 'field')}."
            )
            doubts.append(Doubt("fields-left-out", cause, "They may hold the largest flaw: see their notes."))
        if by != "image":  # the blocks are no longer the fields, and their area is unknown
            listed = area_mm2 = None
    elif table.has("inspected_area_mm2") and table.has("count"):
        # In a table of fields, a clean field says that its largest flaw was too small to see.
        clean = (table.numbers("count", gaps=True) == 0) & np.isnan(sizes)
        clean &= ~np.isin(table.text("status"), ["uncalibrated"] if unit else [])
        rows.loc[clean, ["size", "upper_bound"]] = rows["size"].min(), True
        rows.loc[np.array(table.text("quality")) == "unusable", "size"] = np.nan
        area_mm2 = float(table.numbers("inspected_area_mm2", gaps=True)[rows["size"].notna()].sum())
    if empty := int(rows["size"].isna().sum()):
        cause = f"'{header}' is empty in {counted(empty, 'row')}, which the fit leaves out."
        doubts.append(Doubt("sizes-missing", cause, "Fill them in. Write a flaw too small to see as <5."))
    if empty == len(rows):
        raise InputError(
            f"{table.path}: the column '{header}' holds no values. Was anything found, and is the pixel size known?"
        )
    name = header[: header.rfind(unit)].strip(" _([,/") if named else header
    name = name.replace("sqrt_area", "√area").replace("_", " ")
    return SizeSample(
        rows.dropna(subset="size"),
        name[:1].upper() + name[1:],
        unit,
        listed,
        area_mm2 if area_mm2 and area_mm2 > 0 else None,
        tuple(doubts),
        next((h for h in grouping if not by and len(set(table.text(h))) < len(table)), None),
    )


def _header(table: Table, column: str) -> str:
    return column if column in table.columns else table.find(column) or _with_any_unit(table, column)


def _unstated_unit(table: Table, header: str) -> str:
    """The unit of a column whose name has none: that of its first cell, or else the stated unit of length."""
    first = next((str(cell) for cell in table.columns[header] if cell != ""), "")
    own = re.fullmatch(r"[<≤]?\s*[\d.,]*\d\s*(\D.*)", first)
    if own and any(units.fits(own[1], kind) for kind in ("um", "um^2")):
        return own[1]
    if not table.length_unit or re.search(r"(?i)[\W_](px|pixels?)\b", header):
        return ""
    units.factor(table.length_unit, "um")
    is_area = "area" in header.lower() and not re.search(r"(?i)sqrt|root|√", header)
    return f"{table.length_unit}2" if is_area else table.length_unit


def _with_any_unit(table: Table, column: str) -> str:
    """The column that is `column` but for its unit, or but for how the unit is written."""
    for header in table.columns:
        unit = table.unit_of(header)
        if unit and table.find(stem := header[: header.rfind(unit)].strip(" _([,/"), unit) == header:
            words = stem.lower().replace(" ", "_")
            if column.lower().replace(" ", "_") in (
                words,
                f"{words}_{unit.lower().replace('µ', 'u').replace('μ', 'u')}",
            ):
                return header
    raise InputError(
        f"{table.path}: there is no column '{column}'. {suggest(column, list(table.columns)[:40])}"
    )
