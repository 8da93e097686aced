"""Broad flaws on a rough matrix, which the search pixel by pixel can lose.

The lighting may sink into a large pore, and a grey inclusion may be no darker than the etched lines round it.
Both are plain from afar. So reduced copies, with the fine structure filtered out, are searched for bodies that
end in a step on all sides. The fitted lighting plays no part.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import blur, fill_hidden, grow, shrink, steepness
from fractolab.imaging.objects.splitting import regions
from fractolab.imaging.segmentation import thresholds as th
from fractolab.imaging.segmentation.proposals import Proposal, confidence_of
from fractolab.imaging.segmentation.tree import build_tree
from fractolab.imaging.tiles import enlarge, overview, whole


class _Body(NamedTuple):
    """Where a body is on a reduced copy, the grey `level` of its outline, and its `score`, which is 1 at the limit."""

    own: Mask
    level: float
    score: float


def with_broad_flaws(
    found: Proposal, pixels: Array, seen: Mask, sign: int, min_contrast: float | None
) -> Proposal:
    """What was `found` in a tile, and the broad flaws of which that holds little or nothing."""
    # From here on, particles are bright and 255 is as far as they can go.
    signed = np.asarray(pixels if sign > 0 else 255 - pixels, np.float32)
    confidence, largest_px = found.confidence.copy(), found.largest_px
    for step in th.BROAD_STEPS:
        if min(seen.shape) < th.LEAST_COPY_PX * step:
            break
        held = overview(confidence > 0, seen, step)[0]
        for body in _bodies(*overview(signed, seen, step), held, min_contrast):
            own = _outlined(body, signed, step) & seen
            confidence[own] = confidence_of(np.array(body.score))
            if largest_px:
                area = float(own.sum())
                first, *others = (max(size, area) for size in largest_px)
                largest_px = (first, *(others if body.score > th.SURE_BROAD else largest_px[1:]))
    return Proposal(confidence, largest_px)


def _bodies(grey: Array, seen: Mask, held: Array, min_contrast: float | None) -> Iterator[_Body]:
    """The bodies of a reduced copy that stand out from all that is round them, and are not yet `held`."""
    if not seen.any():
        return
    smooth = _without_structure(fill_hidden(grey, seen), th.STRUCTURE_PX)
    labels = _stepped_regions(smooth, seen)
    for box, part in regions(labels, th.LEAST_BROAD_PX):
        if held[box][part].mean() > th.MOSTLY_HELD:
            continue
        own = np.zeros_like(seen)
        own[box] = part
        beyond = seen & ~grow(own, 2)
        if not (around := smooth[beyond & grow(own, th.STRUCTURE_PX)]).size:
            continue
        face, matrix = float(np.median(smooth[own])), float(np.median(around))
        contrast, room = face - matrix, 255 - matrix
        if contrast < (min_contrast or max(th.BROAD_SHARE * room, th.LEAST_CONTRAST / th.LEAST_SHARE)):
            continue
        # Other flaws are no part of the matrix's own variety, but other grains are.
        rest = beyond & (held < th.MOSTLY_HELD) & (smooth < matrix + th.NEARLY_BLACK * room)
        # Where cell walls crowd together the filter keeps them, and then a large cell's floor seems to stand out.
        if not rest.any() or np.mean(grey[rest] > face - contrast / 4) > th.MOST_ALIKE:
            continue
        low, high = np.percentile(smooth[rest], [50, th.VARIETY_PERCENTILE])
        variety = max(high - low, np.percentile(around, th.AROUND_PERCENTILE) - matrix, 1.0)
        # A chance patch of the matrix still has the matrix's structure in it.
        unevenness = max(float(grey[shrink(own, 1)].std()) / contrast, th.EVENEST_FACE)
        outlying = contrast / variety / th.BEYOND_VARIETY
        if min(outlying, score := outlying * th.EVEN_FACE / unevenness) > 1:
            yield _Body(own, (face + matrix) / 2, float(score))


def _stepped_regions(smooth: Array, seen: Mask) -> Array:
    """Labels of the regions with the steepest outlines, among those that are broad and end in a sharp step."""
    tree = build_tree(np.clip(smooth, 1, 255).astype(np.uint8) * seen)
    area = tree.inside(np.ones_like(smooth))
    log_slope, length = tree.along(np.log(steepness(smooth) + th.LEAST_SLOPE), seen)
    slope = np.exp(log_slope)
    # An outline lies half way up its step.
    rise = 2 * (tree.inside(smooth) / area - tree.along(smooth, seen)[0])
    fit = (
        (area >= th.LEAST_BROAD_PX) & (area < th.MOST_SHARE * seen.sum()) & (rise < th.BROAD_EDGE_PX * slope)
    )
    # What the border mostly bounds is shading or a mount, and a thin region is structure.
    fit &= (length > th.LEAST_OUTLINE * np.sqrt(area)) & (4 * area / length > th.STRUCTURE_PX)
    chosen = tree.choose(slope * area**th.WHOLE_POWER * (fit & (rise > th.LEAST_CONTRAST)))
    return np.asarray(np.unique(np.r_[-1, chosen], return_inverse=True)[1][1:][tree.node])


def _outlined(body: _Body, signed: Array, step: int) -> Mask:
    """A body at full size. The reduced copy rounded its corners off, so the rim is decided afresh."""
    inner, outer = (
        enlarge(mask.astype(np.float32), step, whole(signed.shape)) > 0.5
        for mask in (shrink(body.own, 2), grow(body.own, 1))
    )
    own = inner | (outer & (_without_structure(signed, 5) > body.level))
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(own.view(np.uint8))
    return np.asarray(own & (pieces == 1 + stats[1:, cv2.CC_STAT_AREA].argmax())) if own.any() else own


def _without_structure(grey: Array, size_px: int) -> Array:
    return blur(cv2.medianBlur(np.rint(grey).astype(np.uint8), size_px).astype(np.float32), 0.7)
