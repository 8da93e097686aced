"""Figures of life distributions."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fractolab.checks import Floats, Mask
from fractolab.workflow.common.display import Display, digits, spelt_out
from fractolab.workflow.common.results import Plot
from fractolab.workflow.plots.page import BLUE, COLOURS, GREY, ORANGE, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fractolab.distributions import Distribution
    from fractolab.growth.reliability.criticality.competing import EquivalentFlaws


def failure_probability(curve: pd.DataFrame, unit: str, name: str) -> Plot:
    def draw(axes: "Axes", _: Display) -> None:
        rows = curve[(curve.probability > 0) & (curve.cycles > 0)]
        axes.fill_between(
            rows.cycles, rows.low, rows.high, color=BLUE, alpha=0.2, lw=0, label="95% sampling band"
        )
        axes.plot(rows.cycles, rows.probability, color=BLUE, label="simulated")
        axes.set(xscale="log", yscale="log", xlabel=unit.capitalize(), ylabel="Probability of failure")
        axes.set_ylim(rows.probability.min() / 2, 1.3)

    return Plot(name, "The life distribution: the share of parts that have failed.", draw)


def ranking(table: pd.DataFrame) -> Plot:
    def draw(axes: "Axes", _: Display) -> None:
        rows = table[::-1]
        axes.barh(
            [literal(spelt_out(name)) for name in rows.input],
            rows.rank_correlation,
            xerr=rows.rank_correlation_error,
            color=BLUE,
        )
        axes.set(xlim=(-1, 1), xticks=(-1, -0.5, 0, 0.5, 1), xlabel="Rank correlation with life")

    return Plot("inputs", "The inputs, by their effect on life.", draw)


def exceedances(curves: Mapping[float, pd.DataFrame], unit: str) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        for index, (age, curve) in enumerate(curves.items()):
            rows, colour = curve[curve.exceedances > 0], COLOURS[index % 5]
            axes.fill_between(display(rows.size_mm, "mm"), rows.low, rows.high, color=colour, alpha=0.2, lw=0)
            axes.plot(
                display(rows.size_mm, "mm"), rows.exceedances, color=colour, label=f"{digits(age, 6)} {unit}"
            )
        axes.set(
            xscale="log",
            yscale="log",
            xlabel=display.label("Crack depth", "mm"),
            ylabel="Exceedances per 1000 holes",
        )
        axes.set_ylim(
            min(curve.exceedances[curve.exceedances > 0].min() for curve in curves.values()) / 2, 1300
        )
        axes.legend(fontsize="small")

    return Plot("exceedances", "How many of 1000 holes have a deeper crack, with 95% sampling bands.", draw)


def sn_curves(
    *,
    name: str,
    tests: pd.DataFrame | None = None,
    fitted: pd.DataFrame | None = None,
    predicted: pd.DataFrame | None = None,
) -> Plot:
    """Tests, and the 5, 50 and 95% curves that were fitted to them or predicted."""

    def draw(axes: "Axes", display: Display) -> None:
        for curves, colour, label in ((fitted, GREY, "fit"), (predicted, ORANGE, "predicted")):
            for probability, rows in (
                () if curves is None else curves.sort_values("max_stress_mpa").groupby("probability")
            ):
                middle = probability == 0.5
                line = rows.cycles.where(np.isfinite(rows.cycles)), display(rows.max_stress_mpa, "MPa")
                axes.plot(
                    *line,
                    color=colour,
                    ls="-" if middle else "--",
                    lw=1.5 if middle else 1,
                    label=f"{label}: 5, 50, 95%" if middle else None,
                )
        axes.set(xscale="log", xlabel="Cycles", ylabel=display.label("Maximum stress", "MPa"))
        if tests is not None:
            for rows, marker, face, label in (
                (tests[~tests.runout], "o", BLUE, "failed"),
                (tests[tests.runout], ">", "none", "run-out"),
            ):
                if len(rows):
                    axes.plot(
                        rows.cycles,
                        display(rows.max_stress_mpa, "MPa"),
                        marker,
                        color=BLUE,
                        mfc=face,
                        ms=4,
                        label=label,
                    )
            axes.set_xlim(right=min(axes.get_xlim()[1], 5 * tests.cycles.max()))
        axes.legend(fontsize="small")

    return Plot(name, "S-N curves: the lives by which 5, 50 and 95% of parts have failed.", draw)


def sweep(table: pd.DataFrame, name: str, unit: str, counted_in: str) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        for probability, rows in table.sort_values("held").groupby("probability"):
            lives = rows.cycles.where(np.isfinite(rows.cycles))
            axes.plot(
                display(rows.held, unit),
                lives,
                "o-" if probability == 0.5 else "--",
                color=BLUE,
                ms=4,
                label=f"{probability:.0%}",
            )
        axes.set(
            yscale="log",
            xlabel=display.label(name.capitalize(), unit),
            ylabel=f"Life ({counted_in})",
        )

    return Plot("sweep", "The life as one input is varied.", draw)


def equivalent_flaws(found: "EquivalentFlaws", rivals: "Distribution | None") -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        lines = {"the flaws": found.depth_mm, "rivals of equal life": found.equivalent_depth_mm}
        if rivals:
            lines["the rivals as given"] = np.asarray(rivals.ppf(found.probability))
        for colour, (label, depth_mm) in zip(COLOURS, lines.items(), strict=False):
            axes.plot(display(1000 * depth_mm, "µm"), found.probability, color=colour, label=label)
        axes.set(xscale="log", xlabel=display.label("Depth", "µm"), ylabel="Cumulative probability")

    return Plot(
        "competing", "The rivals limit the life where they lie to the right of those of equal life.", draw
    )


def tests_in_bands(bands: Floats, cycles: Floats, runout: Mask) -> Plot:
    def draw(axes: "Axes", _: Display) -> None:
        rows = np.arange(1, len(cycles) + 1)
        low, middle, high = np.minimum(bands, 10 * cycles.max()).T
        axes.vlines(rows, low, high, color=BLUE, alpha=0.35, lw=5, label="predicted, 5 to 95%")
        axes.plot(rows, middle, "_", color=BLUE, ms=9, label="its median")
        for shown, marker, label in ((~runout, "o", "failed"), (runout, "^", "run-out")):
            if shown.any():
                axes.plot(rows[shown], cycles[shown], marker, color=COLOURS[1], ms=5, label=label)
        axes.set(yscale="log", xlabel="Test, in the order of the table", ylabel="Cycles")
        axes.locator_params(axis="x", integer=True)

    return Plot(
        "tested-lives", "Each test beside the lives that were predicted for its own conditions.", draw
    )
