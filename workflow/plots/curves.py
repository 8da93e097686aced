"""Figures of measured crack growth."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fractolab import growth
from fractolab.checks import Floats
from fractolab.workflow.common.display import Display
from fractolab.workflow.common.results import Plot
from fractolab.workflow.plots.page import BLUE, COLOURS, GREEN, GREY, ORANGE, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fcp_curve(
    curve: "growth.FcpCurve", unit: str, detectable_mm: float | None, forward: bool = False
) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        dated = curve.interpolated.started_at is not None and curve.stepwise.started_at is not None
        start, step_start = (
            (dated and timeline.started_at) or 0 for timeline in (curve.interpolated, curve.stepwise)
        )
        line, points = curve.line, curve.points
        depth = display(line.distance_mm + curve.notch_mm, "mm")
        inside = line.distance_mm <= points.distance_mm[points.spacing_um.notna()].min()
        # With a known total it is the end that is fixed, and the doubt grows towards the origin.
        end = start + curve.interpolated.growth
        band = [
            (end - line[f"remaining_{side}"]).clip(0)
            if dated and not forward
            else start + line[f"interpolated_{side}"]
            for side in ("low", "high")
        ]
        axes.fill_betweenx(depth, band[0], band[1], color=BLUE, alpha=0.18, lw=0, label="95% band")
        axes.plot(start + line.interpolated[inside], depth[inside], color=BLUE, ls=":", label="assumed")
        beyond = ~inside | (np.cumsum(inside) == inside.sum())
        axes.plot(start + line.interpolated[beyond], depth[beyond], color=BLUE, label="interpolated")
        axes.plot(step_start + line.stepwise, depth, color=ORANGE, ls="--", lw=1.2, label="stepwise")
        for kind, marker, face in (
            ("measured", "o", BLUE),
            ("upper bound", "v", "none"),
            ("bridged", "x", GREY),
        ):
            if len(rows := points[points.kind == kind]):
                at = start + rows.interpolated, display(rows.distance_mm + curve.notch_mm, "mm")
                (dots,) = axes.plot(
                    *at, marker, color=GREY if marker == "x" else BLUE, mfc=face, ms=5, label=kind
                )
                dots.set_picker(6)
                dots.set_gid(f"rows {' '.join(map(str, rows.index))}" if len(rows) < 2000 else None)
        if detectable_mm:
            axes.axhline(float(display(detectable_mm, "mm")), color=GREEN, lw=1, label="detectable")
        axes.set_xlabel(unit.capitalize() if dated else f"{unit.capitalize()} of growth")
        axes.set_ylabel(display.label("Crack length", "mm"))
        axes.set_ylim(bottom=float(display(curve.notch_mm, "mm")))

    return Plot("fcp-curve", f"Crack length against {unit}, by both rules.", draw)


def fcp_rates(curve: "growth.FcpCurve", fields: pd.DataFrame, unit: str) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        points = curve.points
        for kind, marker in (("measured", "o"), ("upper bound", "v")):
            if (chosen := points.kind == kind).any():
                rate = display(points.rate_mm[chosen], "mm")
                factor = np.exp(1.96 * fields.relative_error[chosen].fillna(0).to_numpy())
                bars = [rate - rate / factor, rate * factor - rate]
                depth = display(points.distance_mm[chosen], "mm")
                axes.errorbar(
                    depth,
                    rate,
                    bars,
                    fmt=marker,
                    color=BLUE,
                    mfc=BLUE if marker == "o" else "none",
                    ms=5,
                    label=kind,
                )
        for index, depth in enumerate(display(points.distance_mm[points.spacing_um.isna()], "mm")):
            axes.axvline(depth, color=GREY, ls=":", lw=1, label=None if index else "no striations")
        axes.set(xscale="log", yscale="log", xlabel=display.label(along.capitalize(), "mm"))
        axes.set_ylabel(display.label("Growth rate", "mm", unit[:-1]))

    along = "distance from the notch" if curve.notch_mm else "crack length"
    bars = " Bars are each field's own 95% interval." if (fields.relative_error > 0).any() else ""
    return Plot("fcp-rates", f"Growth rate against {along}.{bars}", draw)


def lengths(curves: Mapping[str, tuple[ArrayLike, ArrayLike]], name: str, unit: str = "cycles") -> Plot:
    """Crack length against cycles, for each named curve."""

    def draw(axes: "Axes", display: Display) -> None:
        _several(
            axes, {key: (cycles, display(length, "mm")) for key, (cycles, length) in curves.items()}, "-"
        )
        axes.set(xlabel=unit.capitalize(), ylabel=display.label("Crack length", "mm"))

    return Plot(name, f"Crack length against {unit}.", draw)


def rates(curves: Mapping[str, tuple[ArrayLike, ArrayLike]], name: str, unit: str = "cycles") -> Plot:
    """Rate against crack length, for each named curve."""

    def draw(axes: "Axes", display: Display) -> None:
        _several(
            axes, {key: (display(a, "mm"), display(rate, "mm")) for key, (a, rate) in curves.items()}, ""
        )
        axes.set(xscale="log", yscale="log", xlabel=display.label("Crack length", "mm"))
        axes.set_ylabel(display.label("Growth rate", "mm", unit[:-1]))

    return Plot(name, "Growth rate against crack length.", draw)


def _several(axes: "Axes", curves: Mapping[str, tuple[ArrayLike, ArrayLike]], line: str) -> None:
    few = len(curves) <= len(COLOURS)
    for index, (name, (x, y)) in enumerate(curves.items()):
        colour, label = (COLOURS[index], literal(name)) if few else (BLUE, None)
        axes.plot(
            x,
            y,
            f"o{line}",
            color=colour,
            ms=4 if few and np.size(x) < 100 else 1,
            lw=0.8,
            label=label,
            rasterized=not few,
        )


def mark_spacings(marks: Floats, unit: str) -> Plot:
    def draw(axes: "Axes", display: Display) -> None:
        axes.plot(display(marks[1:], unit), display(np.diff(marks), unit), ".-", color=BLUE, lw=0.8)
        axes.set(xlabel=display.label("Position along the line", unit), ylabel=display.label("Spacing", unit))
        axes.set_ylim(bottom=0)

    return Plot("marks", "The measured spacing of successive marks.", draw)


def profile(distance_px: Floats, grey: Floats, ticks_px: Floats) -> Plot:
    def draw(axes: "Axes", _: Display) -> None:
        axes.plot(distance_px, grey, color=BLUE, lw=1)
        axes.plot(ticks_px, np.interp(ticks_px, distance_px, grey), "|", color=ORANGE, ms=12, mew=1.5)
        axes.set(xlabel="Along the line (px)", ylabel="Grey level")

    return Plot("profile", "The grey levels along a counted line.", draw)
