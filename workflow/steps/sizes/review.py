"""The flaws that govern a fit, for a person to look at. Nothing is left out unless they say so."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fractolab import sizing
from fractolab.errors import InputError
from fractolab.quality import Doubt
from fractolab.sizing.fits.influence import level_without
from fractolab.workflow.common.display import Display, listed
from fractolab.workflow.common.results import Card, Results
from fractolab.workflow.plots.crops import crop
from fractolab.workflow.steps.sizes.sample import SizeSample

_LARGEST, _LEAST_SURE = 18, 6
# Even a flaw that the detector is sure of may be false, so that influence alone can bring it to the top.
_LEAST_DOUBT, _CHECK_DOUBT = 0.1, 0.5


def without(sample: SizeSample, names: Sequence[str]) -> SizeSample:
    """The sample without the flaws that a person has rejected, each named as the review sheet does."""
    if not names:
        return sample
    if unknown := [name for name in names if name not in {*sample.rows.flaw, *sample.rows.line}]:
        raise InputError(f"there is no flaw '{unknown[0]}' to exclude. Name it as review.csv does.")
    note = Doubt("flaws-excluded", f"Left out of the fit, as asked: {listed(names)}.", quality="good")
    rejected = sample.rows.flaw.isin(names) | sample.rows.line.isin(names)
    return replace(sample, rows=sample.rows[~rejected], doubts=(*sample.doubts, note))


def review_table(whole: SizeSample, fitted: SizeSample, fit: "sizing.SizeFit", period: float) -> pd.DataFrame:
    """A row for each of the fitted flaws that matter most, with the return level that the others give."""
    flaws = whole.rows[~whole.rows.upper_bound].sort_values(["size", "flaw"], ascending=[False, True])
    blocks = fitted is not whole
    flaws = flaws.assign(block=fitted.block[flaws.index] if fitted.block is not None else flaws.index)
    used = flaws.drop_duplicates("block")
    used = used[used["size"].isin(fit.points()["size"])]
    unsure = used.iloc[_LARGEST:].dropna(subset="confidence").nsmallest(_LEAST_SURE, "confidence")
    rows, level = pd.concat([used.head(_LARGEST), unsure]), fit.return_level(period).size
    levels = []
    for _, row in rows.iterrows():
        successor = _successor(flaws[flaws.block == row.block], whole) if blocks else None
        levels.append(level_without(fit, row["size"], period, successor))
    rows = rows.assign(level_without=levels, change_percent=100 * (np.array(levels) / level - 1))
    doubt = np.maximum(
        1 - rows.confidence.fillna(1), np.where(rows.quality == "check", _CHECK_DOUBT, _LEAST_DOUBT)
    )
    order = np.argsort(-(doubt * rows.change_percent.abs().fillna(100)).to_numpy(), kind="stable")
    return rows.iloc[order].reset_index(drop=True)


def add_review(rows: pd.DataFrame, whole: SizeSample, unit: str, results: Results, display: Display) -> None:
    """Enter the table, and a card with a crop for each flaw whose overlay is at hand."""
    if not len(rows):
        return
    sizes = {name: f"{name}_{whole.unit}".rstrip("_") for name in ("size", "level_without")}
    columns = ["flaw", "size", "lower_bound", "confidence", "quality", "level_without", "change_percent"]
    results.add_table("review", rows[columns].rename(columns=sizes | {"lower_bound": "touches_edge"}))
    first = rows.iloc[int(rows.change_percent.abs().fillna(-1).argmax())]
    results.findings["Most influential flaw"] = f"{first.flaw}, {_moves(first, unit, display)}"
    for _, row in rows.iterrows():
        overlay = whole.overlays.get(row.image) if "x_px" in row else None
        if overlay and (picture := crop(overlay, (row.x_px, row.y_px), row.span_px, row.width_px)):
            sure = f" The detector's confidence is {row.confidence:.0%}." if row.confidence >= 0 else ""
            cut = " The edge cuts it." if row.lower_bound else ""
            words = f"{display.text(row['size'], unit)}, {_moves(row, unit, display)}.{cut}{sure}"
            results.cards.append(Card(row.flaw, words, row.quality or "good", picture))
    if results.cards:
        results.findings["To review"] = "review-sheet.html shows the flaws that govern the fit"


def _successor(block: pd.DataFrame, whole: SizeSample) -> tuple[float, float]:
    """The limits of the block's largest size once the first of its flaws is gone."""
    if len(block) == 1:
        return -np.inf, float(whole.rows["size"].min())
    size = float(block["size"].iloc[1])
    return size, np.inf if block.lower_bound.iloc[1] else size


def _moves(row: pd.Series, unit: str, display: Display) -> str:
    if np.isnan(row.level_without):
        return "without which too few are left to fit"
    return f"without which the result is {display.text(row.level_without, unit)} ({row.change_percent:+.1f}%)"
