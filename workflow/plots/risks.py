"""Figures of risks, inspections and detection."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fractolab.checks import Floats
from fractolab.growth.reliability.inspection.hazard import BEFORE, WITH, WITHOUT
from fractolab.workflow.common.display import Display
from fractolab.workflow.common.results import Plot
from fractolab.workflow.plots.page import BLUE, COLOURS, GREEN, GREY, ORANGE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fractolab.distributions import Distribution


def inspection_risk(curve: pd.DataFrame, risk: float, unit: str) -> Plot:
    def draw(axes: "Axes", _: Display) -> None:
        # Far below the chosen interval the curve is flat.
        rows = curve[curve.interval_cycles >= curve.interval_cycles[curve.risk_high <= risk].max() / 30]
        axes.plot(rows.interval_cycles, rows.risk.where(rows.risk > 0), color=BLUE, label="risk")
        axes.plot(
            rows.interval_cycles, rows.risk_high, color=BLUE, ls="--", lw=1, label="its upper sampling limit"
        )
        axes.axhline(risk, color=GREEN, lw=1, label="chosen risk")
        axes.set(xscale="log", yscale="log", xlabel=f"Repeat interval ({unit})")
        axes.set_ylabel("Probability of an undetected failure")

    return Plot("inspection", "The risk against the interval between inspections.", draw)


def per_flight(table: pd.DataFrame, first: float, unit: str, per: str) -> Plot:
    def draw(axes: "Axes", _: Display) -> None:
        seen = table[table.probability > 0]
        rows = seen[seen.case == WITHOUT]
        ages = (rows.from_cycles + rows.to_cycles) / 2
        axes.fill_between(ages, rows.low, rows.high, color=ORANGE, alpha=0.2, lw=0)
        axes.plot(ages, rows.probability, color=ORANGE, label=WITHOUT)
        for case, label, style in ((WITH, f"{WITH}, on average", "-"), (BEFORE, BEFORE, ":")):
            if len(rows := seen[seen.case == case]):
                axes.hlines(
                    rows.probability,
                    rows.from_cycles,
                    rows.to_cycles,
                    color=BLUE,
                    ls=style,
                    lw=2,
                    label=label,
                )
        rows = seen[seen.case == BEFORE]
        axes.plot(rows.to_cycles, rows.probability, "o", color=BLUE, ms=3)
        for _index, row in seen[seen.case == WITH].iterrows():
            axes.fill_between(
                [row.from_cycles, row.to_cycles], row.low, row.high, color=BLUE, alpha=0.2, lw=0
            )
        if np.isfinite(first):
            axes.axvline(first, color=GREY, lw=1, label="first inspection")
        axes.set(yscale="log", xlabel=f"Age ({unit})", ylabel=f"Probability of failure per {per}")
        least = seen.probability[seen.case == WITHOUT].min()
        axes.set_ylim(bottom=max(seen.probability.min() / 5, least / 1e4 if least > 0 else 0))

    caption = (
        f"The chance that a part which has lasted so far fails in its next {per}, with 95% sampling bands."
    )
    return Plot("risk-per-flight", caption, draw)


def other_tails(
    curves: Mapping[str, "Distribution"], name: str, unit: str, risk: float, largest: float | None
) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        shares = np.geomspace(risk / 10, 0.9, 100)
        for colour, (label, curve) in zip(COLOURS, curves.items(), strict=False):
            axes.plot(
                display(curve.ppf(1 - shares), unit),
                shares,
                color=colour,
                label=label,
                lw=2.5 if colour == BLUE else 1.2,
            )
        axes.axhline(risk, color=GREY, lw=1, ls="--", label="chosen risk")
        if largest:
            axes.axvline(float(display(largest, unit)), color=GREY, lw=1, ls=":", label="largest measured")
        axes.set(xscale="log", yscale="log", xlabel=display.label(name.capitalize(), unit))
        axes.set_ylabel("Share of parts with more")

    caption = f"Distributions of the {name} that agree where it can be measured, but differ far beyond that."
    return Plot(f"tails-{name.replace(' ', '-')}", caption, draw)


def detection_curve(
    curve: pd.DataFrame, outcomes: tuple[Floats, Floats], classes: tuple[Floats, Floats], a90_95_mm: float
) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        size = display(curve.size_mm, "mm")
        axes.plot(size, curve.probability, color=BLUE, label="fit")
        axes.plot(size, curve.probability_low, color=BLUE, ls="--", lw=1, label="its lower 95% limit")
        for sizes_mm, level, colour, label in zip(
            outcomes, (1.03, -0.03), (GREEN, ORANGE), ("hit", "miss"), strict=True
        ):
            axes.plot(display(sizes_mm, "mm"), np.full(len(sizes_mm), level), "|", color=colour, label=label)
        axes.plot(display(classes[0], "mm"), classes[1], "o", color=GREY, ms=4, label="share found, by size")
        if a90_95_mm <= curve.size_mm.max():
            axes.plot(display(a90_95_mm, "mm"), 0.9, "D", color=BLUE, ms=5, label="a90/95")
        axes.set(xscale="log", xlabel=display.label("Crack size", "mm"), ylabel="Probability of detection")

    return Plot("pod", "The probability that an inspection finds a crack.", draw)
