"""What the tables beside some images say of them, and how that stands to the work saved for each."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fractolab.errors import InputError
from fractolab.quality import Doubt
from fractolab.workflow.annotations.model import Annotation, Calibration, Changes
from fractolab.workflow.files import absolute, beside, relative
from fractolab.workflow.tables.read import read_table

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
# The second is saved with a field, so that the doubt reaches every study that uses the field.
OVERVIEWS = OVERVIEW, DOUBTFUL_OVERVIEW = "the overview", "an overview of doubtful scale"
_MOST_TABLES = 20
_SAME = 0.005  # a share: a typed value may be the table's, rounded


@dataclass(frozen=True)
class Listed:
    """The row of one image in a table of fields."""

    table: Path
    distance_mm: float
    pixel_size_um: float | None


def tables_in(folders: Iterable[Path]) -> list[Path]:
    """The tables that may list fields, those called fields.csv first."""
    found = [
        table for folder in sorted(set(folders)) for table in sorted(folder.glob("*.csv"))[:_MOST_TABLES]
    ]
    return sorted(found, key=lambda table: table.name != "fields.csv")


def read_listed(path: Path) -> dict[Path, Listed]:
    table = read_table(path, ["image", "distance"])
    if table.has("kind") or not table.has("image"):  # the first is a result of ours
        return {}
    distances = table.positive("distance", "mm", gaps=True).tolist()
    sizes = table.positive("pixel_size", "um", gaps=True).tolist()
    return {
        absolute(beside(path.parent, name)): Listed(path, distance_mm, size if size > 0 else None)
        for name, distance_mm, size in zip(table.text("image"), distances, sizes, strict=True)
        if name and distance_mm > 0
    }


def listed_in(tables: Iterable[Path]) -> dict[Path, list[Listed]]:
    """The rows that the tables have for each image."""
    found: dict[Path, list[Listed]] = {}
    for table in tables:
        with contextlib.suppress(InputError):  # most tables are about something else
            for image, row in read_listed(table).items():
                found.setdefault(image, []).append(row)
    return found


def is_table(source: str | None) -> bool:
    return (source or "").lower().endswith(TABLE_SUFFIXES)


def settled(saved: Annotation, rows: Sequence[Listed]) -> Annotation:
    """What a person gave goes first. What came from a table follows that table, as it now stands."""
    if not rows:
        return saved
    row = next((row for row in rows if row.table.name == saved.distance_from), rows[0])
    changes: Changes = {}
    if saved.distance_mm is None or is_table(saved.distance_from):
        changes = {"distance_mm": row.distance_mm, "distance_from": row.table.name}
    old = saved.calibration
    if row.pixel_size_um and (old is None or old.made == "detected" or is_table(old.source)):
        changes["calibration"] = Calibration(
            made="corrected", source=row.table.name, pixel_size_um=row.pixel_size_um
        )
    return saved.model_copy(update=changes)


def differ(one: float | None, other: float | None) -> bool:
    return bool(one and other and abs(one / other - 1) > _SAME)


def disagreements(saved: Annotation, rows: Sequence[Listed]) -> list[Doubt]:
    """The doubts about a field's place, and which value is used where a table has another.

    The latter is only a remark where a person chose the value knowingly.
    """
    doubts, source, size = [], saved.distance_from, saved.calibration
    if source == DOUBTFUL_OVERVIEW:
        cause = "The distance was measured on an overview whose pixel size is in doubt."
        doubts.append(Doubt("overview-scale-doubtful", cause, "Show the overview, and calibrate it."))
    for row in rows:
        if differ(saved.distance_mm, row.distance_mm):
            cause = (
                f"The distance of {saved.distance_mm:.4g} mm ({distance_source(source)}) is used, "
                f"and not the {row.distance_mm:.4g} mm of {row.table.name}."
            )
            chosen = source is not None and not is_table(source)
            remedy = "Correct the table, or clear the distance in the workbench."
            doubts.append(Doubt("distances-disagree", cause, remedy, "good" if chosen else "check"))
        if size and size.made == "corrected" and differ(size.pixel_size_um, row.pixel_size_um):
            cause = (
                f"The saved pixel size of {size.pixel_size_um:.4g} µm is used, "
                f"and not the {row.pixel_size_um:.4g} µm of {row.table.name}."
            )
            remedy = "Correct the table, or clear the pixel size in the workbench."
            doubts.append(Doubt("pixel-sizes-disagree", cause, remedy))
    return doubts


def distance_source(source: str | None) -> str:
    return "saved earlier" if source is None else source if source == "typed" else f"from {source}"


def cracks_of(
    named: Mapping[Path, str | None], listed: Mapping[Path, Sequence[Listed]], folder: Path
) -> dict[Path, str]:
    """The crack that each image shows: as a person `named` it, or else one for each table or subfolder."""
    tables = {path: listed[path][0].table for path in named if listed.get(path)}
    homes = [table.parent for table in set(tables.values())]
    found, names = {}, dict[Path, str]()
    for path, name in named.items():
        table = tables.get(path)
        place = path.parent if table is None else table.parent
        place = table.with_suffix("") if table and homes.count(place) > 1 else place
        if place not in names:
            names[place] = "" if absolute(place) == absolute(folder) else relative(place, folder)
        found[path] = name or names[place]
    return found
