"""Looking for cracks of every width, by halving the image again and again."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fractolab.checks import Array, Mask, Progress
from fractolab.imaging.cracks import thresholds as th
from fractolab.imaging.cracks.course import course
from fractolab.imaging.cracks.marks import Mark, marks
from fractolab.imaging.cracks.relief import Relief, relief
from fractolab.quality import Doubt


class Trace(NamedTuple):
    """A mark in the image's own pixels."""

    row: Array
    column: Array
    length_px: float
    is_scratch: bool
    depth: float


@dataclass(frozen=True, eq=False)
class Search:
    """A label for each piece of crack, and what speaks against the longest.

    The longest is `length_px` long, and lacks the share `depth` of the light. `is_network` says that it branches
    as etched boundaries do, and `is_rough` that the surface would hide a tight crack.
    """

    labels: Array
    doubts: tuple[Doubt, ...]
    length_px: float
    depth: float
    is_network: bool
    is_rough: bool


def search(
    pixels: Array, inspected: Mask, least_px: float, load_deg: float | None, progress: Progress = None
) -> Search:
    """Find dark cracks, and see how far the longest moves under laxer and stricter levels."""
    reliefs = []
    for step, small, inside in _halvings(pixels, inspected):
        reliefs.append((step, relief(small, inside)))
        if progress:
            progress(0.9 * (1 - 0.25 / step**2))

    def traces(strictness: float, zooms: int | None = None) -> Iterator[Trace]:
        for step, surface in reliefs[:zooms]:
            for mark in marks(surface, strictness, least_px if step == 1 else th.REDUCED_LENGTH_PX):
                trace = _traced(mark, surface, step, pixels, inspected)
                if trace and trace.length_px >= least_px - 1 and _crosses_load(trace, load_deg):
                    yield trace

    lax, found, strict = (list(traces(th.OTHER_LEVEL**power)) for power in (-1, 0, 1))
    lax_px, found_px, strict_px = (
        max((one.length_px for one in some if not one.is_scratch), default=0.0)
        for some in (lax, found, strict)
    )
    doubts = [*_roughness(reliefs[0][1]), *_unsteadiness(lax_px, found_px, strict_px, least_px)]
    cracks = [one for one in found if not one.is_scratch]
    # A crack that a finer zoom sees as slender is slender, whatever a coarser one makes of it.
    if cracks and all(
        one.length_px**2 < th.STUBBY * one.row.size for one in cracks if one.length_px > 0.9 * found_px
    ):
        cause = "The longest mark is stubby enough to be a drawn-out particle or pore."
        doubts.append(Doubt("crack-like-particle", cause, "Check that it is a crack."))
    clear = cracks and found_px <= th.UNSTEADY * strict_px
    if clear and (faint := _companions(cracks, traces(th.BESIDE_CRACK, 1), inspected.shape)):
        cause = "The longest crack is faint. It was counted because a clear one lies in the same field."
        doubts.append(Doubt("crack-beside-clear-one", cause, "Check on the overlay that it is a crack."))
        cracks += faint
    scratch_px = max((one.length_px for one in found if one.is_scratch), default=0.0)
    lone = scratch_px < th.GRINDING_RUN * min(inspected.shape)
    if scratch_px and lone and not cracks:
        cause = "A faint, straight mark runs with the grinding. It was counted, as it is short for a scratch."
        cracks, doubts = found, [*doubts, Doubt("crack-like-grinding", cause, "Check that it is a crack.")]
    elif scratch_px > found_px:
        cause = "Shallow, straight marks that run with the grinding or polishing were not counted as cracks."
        matters = lone and scratch_px > th.UNSTEADY * found_px
        remedy = "They are short for scratches, so paint in any that is a crack." if matters else ""
        doubts.append(Doubt("scratches-left-out", cause, remedy, "check" if matters else "good"))
    labels, rough = _labelled(cracks, inspected.shape), th.CLEAR * reliefs[0][1].texture > th.ROUGH
    if not (longest := max(cracks, key=lambda one: one.length_px, default=None)):
        return Search(labels, tuple(doubts), 0.0, 0.0, is_network=False, is_rough=rough)
    # A halved copy pales a thin crack, so the finest view of it gives its depth.
    name = labels[longest.row[0], longest.column[0]]
    depth = max(one.depth for one in cracks if labels[one.row[0], one.column[0]] == name)
    return Search(labels, tuple(doubts), longest.length_px, depth, _is_network(longest), rough)


def _companions(cracks: list[Trace], faint: Iterable[Trace], shape: tuple[int, ...]) -> list[Trace]:
    """Cracks seldom come alone. Beside a clear one, a longer mark of its kind needs less proof."""
    longest, taken = max(cracks, key=lambda one: one.length_px), _labelled(cracks, shape)
    return [
        one
        for one in faint
        if one.length_px > th.UNSTEADY * longest.length_px
        and one.depth > th.LIKE_CRACK * longest.depth
        and not (one.is_scratch or taken[one.row, one.column].any() or _is_network(one))
    ]


def _is_network(trace: Trace) -> bool:
    """Whether a mark's lines add up to many times its length. A line has two sides to its outline."""
    drawn = _drawn(trace.row, trace.column)
    outlines = cv2.findContours(drawn, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    lines_px = sum(cv2.arcLength(outline, closed=True) for outline in outlines) / 2
    return lines_px > th.NETWORK_LINES * max(trace.length_px, th.NETWORK_PX)


def _drawn(row: Array, column: Array) -> Array:
    drawn = np.zeros((np.ptp(row) + 1, np.ptp(column) + 1), np.uint8)
    drawn[row - row.min(), column - column.min()] = 1
    return drawn


def _halvings(pixels: Array, inspected: Mask) -> Iterator[tuple[int, Array, Mask]]:
    step = 1
    while inspected.any():
        yield step, pixels, inspected
        height, width = (side // 2 for side in inspected.shape)
        if min(height, width) < th.LEAST_SIDE_PX:
            return
        even, step = np.s_[: 2 * height, : 2 * width], 2 * step
        pixels = cv2.resize(pixels[even], (width, height), interpolation=cv2.INTER_AREA)
        inspected = inspected[even][::2] & inspected[even][1::2]
        inspected = inspected[:, ::2] & inspected[:, 1::2]


def _traced(mark: Mark, surface: Relief, step: int, pixels: Array, inspected: Mask) -> Trace | None:
    """The mark at full size, unless it turns out to be a stain, or fine enough for a finer zoom to judge."""
    row, column = surface.row[mark.members], surface.column[mark.members]
    if step > 1:
        # Each coarse pixel, with a margin of half its size, keeps what is darker than half-way down.
        around = np.arange(-step // 2, step + step // 2)
        rows = np.clip(step * row[:, None, None] + around[:, None], 0, pixels.shape[0] - 1)
        columns = np.clip(step * column[:, None, None] + around, 0, pixels.shape[1] - 1)
        grey = pixels[rows, columns]
        dark = (grey < surface.outline[mark.members, None, None]) & inspected[rows, columns]
        row, column = np.divmod(np.unique((rows * pixels.shape[1] + columns)[dark]), pixels.shape[1])
        if not row.size:
            return None
        row, column = _without_beads_beyond(row, column)
    elif _is_row_of_specks(mark, surface, pixels):
        return None
    line = course(column, row, np.ones(row.size))
    width_px, unbroken = row.size / line.length_px, 2 * line.crest(line.along).size / line.length_px
    if step > 1 and (width_px < th.FILLS_PIXELS * step or unbroken < th.UNBROKEN):
        return None
    # Only a crack too tight to resolve is faint. An open one is as dark as a pore.
    stubby = line.length_px < 2 * th.SLENDERNESS * width_px
    if mark.depth < th.OPEN_DEPTH and width_px > th.RESOLVED_PX * (1 if stubby else 2):
        return None
    return Trace(row, column, line.length_px, mark.is_scratch, mark.depth)


def _without_beads_beyond(row: Array, column: Array) -> tuple[Array, Array]:
    """Halving runs a crack into the pores near its tips. At full size they are round, and stand apart."""
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(_drawn(row, column))
    long = (stats[:, 2] ** 2 + stats[:, 3] ** 2 > th.BEAD_ASPECT * stats[:, 4]) & (
        stats[:, 4] > th.BEAD_AREA * stats[1:, 4].max()
    )
    if not (body := long[pieces[row - row.min(), column - column.min()]]).any():
        return row, column
    along = ((column + 1j * row) / course(column[body], row[body], np.ones(body.sum())).heading).real
    kept = (along >= along[body].min()) & (along <= along[body].max())
    return row[kept], column[kept]


def _is_row_of_specks(mark: Mark, surface: Relief, pixels: Array) -> bool:
    """Smoothing runs specks together. Unsmoothed, a short crack is still mostly one piece."""
    row, column = surface.row[mark.members], surface.column[mark.members]
    if (length_px := np.hypot(np.ptp(row), np.ptp(column))) > 2 * th.REDUCED_LENGTH_PX:
        return False
    grey = pixels[row, column]
    dark = np.zeros((np.ptp(row) + 1, np.ptp(column) + 1), np.uint8)
    dark[row - row.min(), column - column.min()] = grey < surface.outline[mark.members]
    boxes = cv2.connectedComponentsWithStats(dark)[2][1:, 2:4]
    return bool(np.hypot(*boxes.T).max(initial=0) < th.LONGEST_PART * length_px)


def _crosses_load(trace: Trace, load_deg: float | None) -> bool:
    if load_deg is None:
        return True
    across = trace.column * np.sin(np.radians(load_deg)) + trace.row * np.cos(np.radians(load_deg))
    return bool(np.ptp(across) > th.ACROSS_LOAD * trace.length_px)


def _labelled(traces: list[Trace], shape: tuple[int, ...]) -> Array:
    """Traces that share a pixel are one crack, seen at two zooms."""
    labels = np.zeros(shape, np.uint16 if len(traces) < 2**16 else np.uint32)
    pairs = [(0, 0)]
    for name, trace in enumerate(traces, 1):
        pairs += [(name, other) for other in np.unique(labels[trace.row, trace.column]) if other]
        labels[trace.row, trace.column] = name
    links = coo_array((np.ones(len(pairs)), tuple(np.transpose(pairs))), (len(traces) + 1,) * 2)
    for name, trace in zip(connected_components(links, directed=False)[1][1:], traces, strict=True):
        labels[trace.row, trace.column] = name
    return labels


def _roughness(surface: Relief) -> Iterator[Doubt]:
    needed, remedy = th.CLEAR * surface.texture, "Check the overlay, and paint in what is missing."
    if needed > surface.black:
        cause = "The image is so dark or so rough that even a black crack would be missed, unless it gaped."
        yield Doubt("cracks-cannot-show", cause, "Take a brighter image, of a smoother surface.")
    elif needed > th.ROUGH:
        cause = "The surface is rough beside the cracks' contrast, so tight cracks and tips are missed."
        yield Doubt("surface-rough", cause, remedy, "good")


def _unsteadiness(lax_px: float, found_px: float, strict_px: float, least_px: float) -> Iterator[Doubt]:
    if (longer_px := max(lax_px, strict_px)) > th.UNSTEADY * max(found_px, least_px):
        yield Doubt(
            "crack-may-be-missed",
            f"A mark {longer_px:,.0f} pixels long is only just too faint to count as a crack.",
            "Look at the image, and paint the crack in if it is one.",
        )
    if found_px > th.UNSTEADY * min(lax_px, strict_px):
        yield Doubt(
            "crack-faint",
            "The longest crack, or a part of it, hardly stands out from the surface.",
            "Check on the overlay that it is a crack, and where it ends.",
        )
