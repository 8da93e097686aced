"""Which flaw each size belongs to, so that a person can look at it."""

import numpy as np
import pandas as pd

from fractolab.workflow.tables.read import read_table
from fractolab.workflow.tables.table import Table

# The columns of a table of fields that hold a largest size, but are not named "largest_" and the objects' column.
_LARGEST_OF = {"deepest": "depth", "longest": "length"}


def identities(table: Table, fields: Table | None) -> pd.DataFrame:
    """What each row is called, where it lies in its image, and how sure the detector was of it."""
    found = pd.DataFrame({"flaw": [f"line {line}" for line in table.lines], "image": table.text("image")})
    found = found.assign(line=found.flaw, quality="", confidence=np.nan)
    if fields is None:
        return found
    labels = next((table.text(name) for name in ("label", "crack", "band") if name in table.columns), None)
    if labels:
        found["flaw"] = [f"{image}:{label}" for image, label in zip(found.image, labels, strict=True)]
    for name in ("x_px", "y_px", "confidence"):
        found[name] = table.numbers(name, gaps=True)
    span = next(
        (name for name in ("feret_max_px", "width_px", "length_px") if name in table.columns), "width_px"
    )
    images = fields.text("image")
    widths = dict(zip(images, fields.numbers("image_width_px", gaps=True), strict=True))
    return found.assign(
        span_px=table.numbers(span, gaps=True),
        width_px=found.image.map(widths),
        quality=found.image.map(dict(zip(images, fields.text("quality"), strict=True))),
    )


def with_their_objects(rows: pd.DataFrame, fields: Table, header: str, kind: str) -> pd.DataFrame:
    """The `rows` of a table of fields, each with the object whose size its column `header` gives.

    The objects are read from the table of their `kind` beside it. They also say whether the edge cuts them.
    """
    stem, _, unit = header.rpartition("_")
    column = f"{_LARGEST_OF.get(stem, stem.removeprefix('largest_'))}_{unit}"
    path = fields.path.with_name(f"{kind}.csv")
    if column == header or not path.is_file() or not np.nansum(fields.numbers("count", gaps=True)):
        return rows
    objects = read_table(path, ["image"])
    if column not in objects.columns:
        return rows
    found = identities(objects, fields).assign(
        size=objects.numbers(column, gaps=True), cut=objects.flags("touches_edge")
    )
    # Of two that are equally large, the one that is cut may be larger.
    found = found.sort_values(["size", "cut"], ascending=False).drop_duplicates("image").set_index("image")
    own = found.reindex(rows.image).set_axis(rows.index)
    # A size that someone has typed over is no longer that object's.
    own = own[np.isclose(own["size"], rows["size"]) & ~rows.upper_bound]
    cut = rows.lower_bound | rows.index.isin(own.index[own.cut.astype(bool)])
    return own.drop(columns=["size", "cut", "line"]).combine_first(rows).assign(lower_bound=cut)
