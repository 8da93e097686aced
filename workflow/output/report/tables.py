"""A table of results as a reader sees it: headings in words, and each value with its band."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fractolab import units
from fractolab.workflow.common.display import Display, banded, digits, to_band
from fractolab.workflow.common.results import Results
from fractolab.workflow.models.describing import input_words
from fractolab.workflow.output.report.wording.book import general, looked_up, wording_of
from fractolab.workflow.output.report.wording.inches import inch_unit
from fractolab.workflow.output.report.wording.plain import PlainWords, with_powers, without_folders

_WORDS = {"eifs": "EIFS", "k": "K", "aicc": "AICc", "feret": "Feret", "astm": "ASTM", "percent": "(%)"}
_UNITS = {"um": "µm", "um^2": "µm²", "mm^2": "mm²", "mm^3": "mm³"}
_OWN_UNIT = re.compile(r"(.+)_(in|mils?|nm|[kp]si|[MG]Pa|kN|lbf)")  # of a user's own heading
# A column of one of these values says nothing.
_USUAL = {"status": "ok", "quality": "good", "kind": "measured", "valid": True}
# The findings give these in per cent.
_SHARES = ("area_fraction", "fatigue_share")
# These hold names of the user's.
_NAMES = ("image", "specimen", "crack", "reading", "name", "defect")


@dataclass(frozen=True)
class Column:
    head: str
    cells: list[str]
    numeric: bool


def columns_of(table: pd.DataFrame, section: Results, display: Display, plain: PlainWords) -> list[Column]:
    """The columns to show of one of a section's tables."""
    # Some rows of a table of statistics are counts and shares, which no unit converts.
    system = "stored" if "statistic" in table else display.system
    bands = dict(_bands(table))
    errors = {name: error for name in table.columns if (error := f"{name}_error") in table}
    merged = {*errors.values(), *(name for pair in bands.values() for name in pair)}
    columns = []
    for name in table.columns:
        values = table[name]
        if name in merged or (name in _USUAL and (values == _USUAL[name]).all()):
            continue
        head, factor = _heading(name, section, system)
        if values.dtype.kind not in "iuf":
            columns.append(Column(head, [_words(value, name, plain) for value in values], False))
            continue
        write: Callable[[float, float, float], str]
        if name in bands:
            head, write, others = f"{head}, with 95% band", _with_band, bands[name]
        elif name in errors:
            head, write, others = f"{head}, ± standard error", _with_error, (errors[name], errors[name])
        elif (rival := name.replace("_stepwise", "_interpolated")) in bands:
            write, others = _as_coarse, bands[rival]
        else:
            write, others = _as_coarse, (name, name)
        numbers = factor * table[[name, *others]].astype(float).set_axis(["value", "low", "high"], axis=1)
        cells = [write(*row) for row in numbers.to_numpy()]
        if name in bands and "rule" in table and "crack" in table:
            # The stepwise rule has no band, and is known no better than the other.
            limits = numbers[["low", "high"]].groupby(table.crack).transform("first")
            cells = [
                cell if low < high else _as_coarse(value, *own)
                for cell, (value, low, high), own in zip(
                    cells, numbers.to_numpy(), limits.to_numpy(), strict=True
                )
            ]
        columns.append(Column(head, list(map(with_powers, cells)), True))
    return columns


def _bands(table: pd.DataFrame) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each column that has limits, with theirs."""
    names = [name for name in table.columns if table[name].dtype.kind in "iuf"]
    for low in names:
        words = low.split("_")
        high = "_".join("high" if word == "low" else word for word in words)
        stem = "_".join(word for word in words if word != "low")
        owners = [stem, f"{stem}_interpolated"] if stem else ["value", "mean", "share"]
        if high != low and high in names and (own := next((n for n in owners if n in names), None)):
            yield own, (low, high)


def _heading(column: str, section: Results, system: str) -> tuple[str, float]:
    """The heading, and the factor that brings the values to its unit."""
    name, stored = units.split_name(column)
    unit = _UNITS.get(stored, stored) if stored else section.units.get(column, "")
    if unit and name.split("_")[-1] == "per":
        name, unit = name[:-4] or "number", f"per {unit}"
    shown, factor = inch_unit(unit) if system == "inch" else (unit, 1)
    if name.split("_")[-1] == "rate" and unit in ("m", "mm") and column not in section.given:
        shown += f" per {str(section.summary.get('counted_in', 'cycles')).removesuffix('s')}"
    elif name in _SHARES and system != "stored" and column not in section.given:
        shown, factor = "%", 100
    elif column in section.given and (own := _OWN_UNIT.fullmatch(name)):
        name, shown = own.groups()
    elif name.endswith(("_px", "_deg")):
        name, _, ending = name.rpartition("_")
        shown = "pixels" if ending == "px" else "degrees"
    if found := looked_up(name, wording_of(section).columns) or looked_up(name, general().columns):
        words = found[1]
    else:
        words = " ".join(_WORDS.get(word, word) for word in name.split("_"))
        words = words.replace("delta K", "ΔK").replace("sqrt area", "√area").replace("half w", "half-w")
    return words[:1].upper() + words[1:] + (f" ({shown})" if shown else ""), factor


def _words(value: object, column: str, plain: PlainWords) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return with_powers(_number(value))
    if value is None or value is pd.NA:
        return ""
    text = str(value)
    if words := general().cells.get(column, {}).get(text):
        return words
    if column == "input" and " " not in text:
        return input_words(text)
    return without_folders(text) if column == "image" else text if column in _NAMES else plain(text)


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if value.is_integer() and abs(value) < 1e9 else digits(value)


def _as_coarse(value: float, low: float, high: float) -> str:
    """A value with the digits that a band allows, if there is one."""
    return to_band(value, low, high) if low < high and not math.isnan(value) else _number(value)


def _with_band(value: float, low: float, high: float) -> str:
    return (
        "{} ({} to {})".format(*banded(value, low, high))
        if low < high and not math.isnan(value)
        else _number(value)
    )


def _with_error(value: float, error: float, _: float) -> str:
    words = _as_coarse(value, value - 2 * error, value + 2 * error)
    return f"{words} ± {digits(error, 1)}" if words and error > 0 else words
