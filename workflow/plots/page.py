"""The look of every figure, and its rendering to PNG and SVG."""

import io
import warnings
from functools import cache
from typing import TYPE_CHECKING

from fractolab.workflow.common.display import Display, digits, printable
from fractolab.workflow.common.results import Plot
from fractolab.workflow.plots.legend import keep_clear

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Told apart with any colour vision, on white and on napari's dark theme.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#2b7bce", "#e07b00", "#1a9e77", "#b05fb8", "#8a919c"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GREY)
_SMALL_IN = 2.2  # a figure lower than this is one of the workbench, on a laptop
# For the scripts that matplotlib's own font lacks, on Windows, macOS and Linux.
_OTHER_SCRIPTS = (
    "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI",
    "Arial Unicode MS", "Hiragino Sans", "Noto Sans CJK JP", "Droid Sans Fallback",
)  # fmt: skip


def literal(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$").lstrip("_")


def finish(axes: "Axes", legend: bool = True) -> None:
    """Give drawn axes their grid, legend and plain tick labels."""
    from matplotlib import ticker

    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    small = axes.figure.bbox.height / axes.figure.dpi < _SMALL_IN
    if legend and len(axes.get_legend_handles_labels()[1]) > 1:
        if small:
            axes.legend(
                fontsize="small", framealpha=0.5, edgecolor="none", labelspacing=0.1, handlelength=1.4
            )
        else:
            axes.legend(fontsize="small", framealpha=0.75)
    if small:  # a label that is longer than its axis has room only below
        axes.set_ylabel(axes.get_ylabel(), loc="top", labelpad=1)
    plain = ticker.FuncFormatter(lambda value, _: _tick(value))
    for axis, (low, high) in ((axes.xaxis, sorted(axes.get_xlim())), (axes.yaxis, sorted(axes.get_ylim()))):
        if axis.get_scale() == "log" and (
            high < 150 * low or (low >= 1e-4 and high <= 1e6 and high < 1e4 * low)
        ):
            steps: tuple[float, ...] = (
                (1, 1.5, 2, 3, 4, 5, 7) if high < 5 * low else (1, 2, 5) if high < 150 * low else (1,)
            )
            if (
                axis is axes.xaxis and high >= 1e4 and 2.5 * low < high < 5 * low
            ):  # such long labels would touch
                steps = (1, 2, 3, 5)
            axis.set_major_locator(ticker.LogLocator(subs=steps))
            axis.set_major_formatter(plain)
            axis.set_minor_formatter(ticker.NullFormatter())
        elif type(axis.get_major_formatter()) is ticker.ScalarFormatter and 1e4 <= high < 1e10:
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(plain)


def _tick(value: float) -> str:
    number, _, power = digits(value, 6).partition("e")
    return rf"${number}{{\times}}10^{{{int(power)}}}$" if power else number


@cache
def _fonts() -> list[str]:
    from matplotlib import font_manager

    known = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in known)]


def render(plot: Plot, display: Display, caveat: str = "") -> dict[str, bytes]:
    """The figure as PNG and as SVG."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    files = {}
    look = rc_context({"font.size": 10, "font.family": _fonts(), "svg.hashsalt": "fractolab"})
    with look, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive", UserWarning)
        # Small, so that its letters can still be read at half the width of a page.
        figure = Figure(figsize=(4.64, 3.28), layout="constrained")
        axes = figure.add_subplot()
        plot.draw(axes, display)
        finish(axes)
        keep_clear(axes)
        axes.set_title(caveat.capitalize(), fontsize="small", loc="right")
        for kind, metadata in (("png", {"Software": None}), ("svg", {"Date": None, "Creator": None})):
            figure.savefig(buffer := io.BytesIO(), format=kind, dpi=200, metadata=metadata)
            figure.set_layout_engine("none")  # once is enough, and it is most of the cost
            files[kind] = buffer.getvalue()
    return files
