"""Put a legend where it hides no data."""

import textwrap
from typing import TYPE_CHECKING, Final

import numpy as np

from fractolab.checks import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLACES: Final = ("upper left", "upper right", "lower right", "lower left")
_MARGIN_PT = 3  # about half a marker
_LETTERS_A_ROW = 70


def keep_clear(axes: "Axes") -> None:
    """Move the legend to a free corner, or below the axes if there is none. Bands and guides may lie under it."""
    legend, figure = axes.get_legend(), axes.figure
    if legend is None:
        return
    # The axes are not laid out yet, which is slow. They only grow by it, and the legend does not.
    points = _drawn(axes)
    for place in _PLACES:
        legend.set_loc(place)
        box = legend.get_window_extent().padded(_MARGIN_PT * figure.dpi / 72)
        if box.width < axes.bbox.width and not box.count_contains(points):
            return
    legend.remove()
    handles, labels = axes.get_legend_handles_labels()
    labels = [label if "$" in label else textwrap.fill(label, _LETTERS_A_ROW - 6) for label in labels]
    columns = max(1, _LETTERS_A_ROW // (max(map(len, labels)) + 6))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize="small", frameon=False)


def _drawn(axes: "Axes") -> Floats:
    """Points on every curve, marker and bar, in pixels."""
    from matplotlib.collections import LineCollection, PathCollection
    from matplotlib.path import Path

    axes.get_xlim(), axes.get_ylim()  # which settles the limits
    on_screen = axes.transData.transform
    parts: list[Floats] = [np.empty((0, 2))]
    curves: list[Floats] = []
    for line in (line for line in axes.lines if line.get_transform() == axes.transData):
        (parts if line.get_linestyle() == "None" else curves).append(on_screen(line.get_xydata()))
    for group in axes.collections:
        if isinstance(group, LineCollection) and group.get_transform() == axes.transData:
            curves += [on_screen(segment) for segment in group.get_segments() if len(segment)]
        elif isinstance(group, PathCollection):
            parts.append(on_screen(group.get_offsets()))
    curves += [
        np.asarray(bar.get_verts()) for bar in axes.patches if bar.get_data_transform() == axes.transData
    ]
    with np.errstate(invalid="ignore"):
        for curve in (curve for curve in curves if len(curve) > 1):
            parts.append(np.asarray(Path(curve).interpolated(1 + 200 // len(curve)).vertices))
    points = np.concatenate(parts)
    return np.asarray(points[np.isfinite(points).all(axis=1)], float)
