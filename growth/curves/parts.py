"""The dates of a part with several cracks, which followed one another or grew side by side."""

import graphlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fractolab.checks import one_of
from fractolab.errors import InputError
from fractolab.growth.curves.fcp import FcpCurve
from fractolab.quality import Doubt

RULES = ("stepwise", "interpolated")
# For each way of counting, the columns of a curve's line that count from the origin and back from the end.
_COUNTS = {
    "stepwise": ("stepwise", None),
    "interpolated": ("interpolated", None),
    "low": ("interpolated_low", "remaining_low"),
    "high": ("interpolated_high", "remaining_high"),
}
_DATES = ("initiation", "detectable_at", "inspection_window")
_MOSTLY_UNSEEN = 0.5  # of an inspection window, that lies after the last field


@dataclass(frozen=True)
class Crack:
    """One crack of a part. It began when those `after` names had ended.

    `start` and `end` are its dates where they are known, and `cut_at` is when its notch was made.
    """

    name: str
    curve: FcpCurve
    after: tuple[str, ...] = ()
    start: float | None = None
    end: float | None = None
    cut_at: float | None = None
    detectable_mm: float | None = None


@dataclass(frozen=True, eq=False)
class PartDates:
    """`dates` has the part's initiation, detectable_at and inspection_window by each rule, and their 95% limits
    by the interpolated one. A date that cannot be had is None.

    `cracks` has a row for each crack and rule. `lines` has each crack's size against the part's clock, on
    which the end is zero if no date is known. `governing` names the crack that was detectable first, or else
    the one that began first.
    """

    dates: dict[str, dict[str, float | None]]
    cracks: pd.DataFrame
    lines: pd.DataFrame
    governing: str
    is_dated: bool
    warnings: tuple[Doubt, ...]


def in_order(after: Mapping[str, Sequence[str]]) -> list[str]:
    """The names of the cracks, each behind those that it followed.

    >>> in_order({"lower": ["upper"], "upper": []})
    ['upper', 'lower']
    """
    for name in (name for earlier in after.values() for name in earlier):
        one_of(name, after, "crack")
    try:
        return list(graphlib.TopologicalSorter({name: after[name] for name in sorted(after)}).static_order())
    except graphlib.CycleError as error:
        circle = " after ".join(f"'{name}'" for name in reversed(error.args[1]))
        raise InputError(
            f"the cracks follow each other in a circle: {circle}. Take one 'after' out."
        ) from None


def date_part(cracks: Sequence[Crack], total: float | None = None) -> PartDates:
    """Date cracks back from the `total`, or forward from a known start.

    The limits take every crack as slow, or as fast, together, since one person's counts share their bias.
    """
    named = {crack.name: crack for crack in cracks}
    cracks = [named[name] for name in in_order({crack.name: crack.after for crack in cracks})]
    is_dated = total is not None or any(c.start is not None or c.end is not None for c in cracks)
    end = total if total is not None else np.nan if is_dated else 0.0
    clocks = {count: _clocks(cracks, end, count) for count in _COUNTS}
    rows = {
        count: pd.DataFrame([_row(crack, clocks[count][crack.name], count) for crack in cracks])
        for count in _COUNTS
    }
    early, late = (
        rows["interpolated"].assign(
            **{name: pick(rows["low"][name], rows["high"][name]) for name in ("started_at", "detectable_at")}
        )
        for pick in (np.minimum, np.maximum)
    )
    # With no total, the window of a crack that is dated forward ends with its curve.
    last = end if np.isfinite(end) else rows["interpolated"].ended_at.max()
    ends = {rule: end if np.isfinite(end) else rows[rule].ended_at.max() for rule in RULES}
    dates = {rule: _dates(rows[rule], ends[rule], is_dated) for rule in RULES}
    first, final = _dates(early, last, is_dated, floor=True), _dates(late, last, is_dated)
    for name in _DATES:
        limits = (final, first) if name == "inspection_window" else (first, final)
        known = dates["interpolated"][name] is not None
        dates["interpolated"] |= {
            f"{name}_{side}": at[name] if known else None
            for side, at in zip(("low", "high"), limits, strict=True)
        }

    smooth = rows["interpolated"].assign(
        growth_low=rows["low"].growth,
        growth_high=rows["high"].growth,
        **{
            f"{name}_{side}": at[name]
            for name in ("started_at", "detectable_at")
            for side, at in (("low", early), ("high", late))
        },
    )
    order = smooth.sort_values(["detectable_at", "started_at"], kind="stable")
    lines = pd.concat(
        [_line(crack, {count: clocks[count][crack.name] for count in _COUNTS}) for crack in cracks]
    )
    doubts = [doubt for crack in cracks for doubt in _doubts(crack, rows, total, is_dated)]
    doubts += _gap_doubts(smooth, total, dates["interpolated"]["inspection_window"])
    if any(crack.detectable_mm for crack in cracks) and dates["interpolated"]["inspection_window"] is None:
        cause = "No crack has a date at the detectable size, so there is no inspection window."
        doubts.append(Doubt("no-detectable-date", cause, "Add a field at that depth, or the total."))
    table = pd.concat([rows["stepwise"], smooth], ignore_index=True)
    return PartDates(
        dates, table, lines.reset_index(drop=True), str(order.crack.iloc[0]), is_dated, tuple(doubts)
    )


def with_reading(cracks: Sequence[Crack], name: str, curve: FcpCurve) -> list[Crack]:
    """The same cracks, with another reading of one of them."""
    return [replace(crack, curve=curve) if crack.name == name else crack for crack in cracks]


def cut_doubts(name: str, started_at: Mapping[str, float | None], cut_at: float | None) -> list[Doubt]:
    """A doubt if, by either rule, a crack began before its notch was there."""
    for rule, start in started_at.items():
        if cut_at is not None and start is not None and start < cut_at:
            cause = (
                f"By the {rule} rule, {name} began at {start:,.0f}, before its cut was made at {cut_at:,.0f}."
            )
            return [Doubt("start-before-cut", cause, "Check the dates, and what a mark stands for.")]
    return []


def _clocks(cracks: Sequence[Crack], end: float, count: str) -> dict[str, pd.Series]:
    """For each crack, the date at each distance of its line."""
    ahead, back = _COUNTS[count]
    clocks: dict[str, pd.Series] = {}
    for crack in cracks:
        ends = [clocks[name].iloc[-1] for name in crack.after if name in clocks]
        start = crack.start if crack.start is not None else max(ends, default=None)
        if crack.start is None and crack.end is not None:
            clocks[crack.name] = crack.end - _remaining(crack, ahead, back)
        elif start is not None:
            clocks[crack.name] = start + crack.curve.line[ahead]
    for crack in (crack for crack in reversed(cracks) if crack.name not in clocks):
        starts = [clocks[other.name].iloc[0] for other in cracks if crack.name in other.after]
        clocks[crack.name] = min(starts, default=end) - _remaining(crack, ahead, back)
    return clocks


def _remaining(crack: Crack, ahead: str, back: str | None) -> pd.Series:
    line = crack.curve.line
    if back is None:
        return pd.Series(line[ahead].iloc[-1] - line[ahead])
    # Counted back to the origin, the limit is that of the whole growth.
    return line[back].where(line.index > 0, line[ahead].iloc[-1])


def _row(crack: Crack, clock: pd.Series, count: str) -> dict[str, str | float]:
    size_mm = crack.curve.line.distance_mm + crack.curve.notch_mm
    seen = np.interp(crack.detectable_mm or np.nan, size_mm, clock, right=np.nan)
    start, end = clock.iloc[0], clock.iloc[-1]
    growth = crack.curve.line[_COUNTS[count][0]].iloc[-1]
    return {
        "crack": crack.name,
        "rule": count,
        "growth": growth,
        "started_at": start,
        "ended_at": end,
        "detectable_at": float(seen),
    }


def _dates(rows: pd.DataFrame, end: float, is_dated: bool, floor: bool = False) -> dict[str, float | None]:
    def dated(value: float) -> float | None:
        value = max(value, 0.0) if floor else value
        return float(value) if is_dated and value >= 0 else None

    seen = rows.detectable_at.min()
    window = end - (max(seen, 0) if is_dated else seen)
    return {
        "initiation": dated(rows.started_at.min(skipna=False)),
        "detectable_at": dated(seen),
        "inspection_window": max(float(window), 0.0) if np.isfinite(window) else None,
    }


def _line(crack: Crack, clocks: Mapping[str, pd.Series]) -> pd.DataFrame:
    limits = {
        "early": np.minimum(clocks["low"], clocks["high"]),
        "late": np.maximum(clocks["low"], clocks["high"]),
    }
    size_mm = crack.curve.line.distance_mm + crack.curve.notch_mm
    return pd.DataFrame(
        {"crack": crack.name, "size_mm": size_mm, **{rule: clocks[rule] for rule in RULES}, **limits}
    )


def _gap_doubts(rows: pd.DataFrame, total: float | None, window: float | None) -> list[Doubt]:
    """For a part that lasted longer than the last of its cracks grew, as far as the fields show."""
    if total is None or not rows.ended_at.max() < total * (1 - 1e-9):
        return []
    last = rows.iloc[rows.ended_at.argmax()]
    cause = f"The fields of '{last.crack}' end at {last.ended_at:,.0f}."
    if not window or (share := min((total - last.ended_at) / window, 1)) <= _MOSTLY_UNSEEN:
        return [Doubt("curve-ends-early", f"{cause} The window still runs to the total.", "", "good")]
    cause += f" The window runs on to the total, so no measured growth stands behind {share:.0%} of it."
    remedy = "Check the start, the total and what a mark stands for, or add deeper fields."
    return [Doubt("curve-ends-early", cause, remedy)]


def reading_doubts(name: str, part: PartDates, other: PartDates) -> list[Doubt]:
    """A doubt if another reading of a crack moves the part's dates out of their bands."""
    own, theirs = part.dates["interpolated"], other.dates["interpolated"]
    for key in ("inspection_window", "initiation"):
        low, high, value = own[f"{key}_low"], own[f"{key}_high"], theirs[key]
        if low is not None and high is not None and value is not None and not low <= value <= high:
            cause = f"By the reading '{name}' the {key.replace('_', ' ')} is {value:,.0f}, outside its band."
            remedy = "Settle which reading holds, or plan with the shorter window."
            return [Doubt("readings-differ", cause, remedy)]
    return []


def _doubts(
    crack: Crack, rows: Mapping[str, pd.DataFrame], total: float | None, is_dated: bool
) -> list[Doubt]:
    tables = {rule: rows[rule].set_index("crack") for rule in RULES}
    starts, ends = (
        {rule: float(tables[rule][name][crack.name]) for rule in RULES} for name in ("started_at", "ended_at")
    )
    name, remedy = f"'{crack.name}'", "Check the dates, and what a mark stands for."
    doubts = cut_doubts(name, starts, crack.cut_at) if is_dated else []
    if np.isnan(starts["stepwise"]):
        return [
            Doubt(
                "crack-undated",
                f"{name} has no date, so the part's dates may be too late.",
                "Give the total.",
            )
        ]
    if rule := next((rule for rule in RULES if is_dated and starts[rule] < 0), None):
        cause = f"By the {rule} rule growth is longer than the total: {name} would have begun before the first load."
        doubts.append(Doubt("growth-exceeds-total", cause, remedy))
    if rule := next((rule for rule in RULES if total is not None and ends[rule] > total * (1 + 1e-9)), None):
        cause = f"By the {rule} rule {name} grows until {ends[rule]:,.0f}, which is later than the total."
        doubts.append(Doubt("growth-exceeds-total", cause, remedy))
    for earlier in crack.after:
        if tables["interpolated"].ended_at[earlier] > starts["interpolated"] + 1e-9 * abs(
            starts["interpolated"]
        ):
            doubts.append(
                Doubt("start-before-predecessor", f"{name} began before '{earlier}' had ended.", remedy)
            )
    if crack.detectable_mm and crack.curve.notch_mm >= crack.detectable_mm:
        cause = f"The notch of {name} is of the detectable size, so the crack counts as detectable at once."
        doubts.append(
            Doubt("notch-detectable", cause, "Give the size at which a crack is told from the notch.")
        )
    return doubts
