"""The region round a point that stands out best from its surroundings."""

import cv2
import numpy as np
from scipy import ndimage

from fractolab.checks import Array, Floats, Mask
from fractolab.imaging.filters import (
    blur,
    disc,
    distance_inside,
    fill_hidden,
    grow,
    rescale,
    shrink,
    steepness,
)
from fractolab.imaging.flaws import thresholds as th
from fractolab.imaging.flaws.candidates import contours, paths
from fractolab.imaging.flaws.choose import Judge
from fractolab.imaging.flaws.evidence import Outline, filled, judged
from fractolab.imaging.flaws.shades import Shades, prominence
from fractolab.imaging.flaws.window import windows
from fractolab.quality import Doubt

_REPAINT = "Check its outline, and repaint it if need be."


def region_at(
    pixels: Array, allowed: Mask, point: Floats, metal: Mask | None = None
) -> tuple[Mask, tuple[Doubt, ...]] | None:
    """Try outlines of every size round a point, and refine the clearest. None if nothing stands out.

    `metal` is where the specimen seems to be. A flaw may end there, or show an edge of its own beyond.
    """
    grey = fill_hidden(pixels.astype(np.float32), allowed)
    areas = [allowed] if metal is None else [allowed, allowed & metal]
    outlines = _outlines(grey, areas, point)
    judge = Judge(grey, areas[-1])
    best, doubts = judge.chosen(outlines), []
    if best is not None:
        # A second look from the middle makes the result the same wherever the click was.
        again = _outlines(grey, areas, best.points_xy.mean(axis=0), best.size)
        outlines += [one for one in again if one.depths(point[None])[0] > -th.NEAR * one.size]
        best = judge.chosen(outlines)
    if best is None:
        calm = _smoothness(grey, allowed)
        smooth = Judge(calm, areas[-1]).chosen(_outlines(calm, [areas[-1]], point))
        if smooth is not None and smooth.score > th.FAINT:
            cause = "The flaw was told by its smoothness alone, which places the outline only roughly."
            doubt = Doubt("flaw-told-by-smoothness", cause, _REPAINT)
            return filled(smooth.points_xy, grey.shape) & allowed, (doubt,)
    if best is None:
        return None

    def region_of(outline: Outline) -> Mask:
        mask = _refined(grey, outline) & allowed
        return mask & metal if metal is not None and not _edged_beyond(outline, metal) else mask

    pieces = region_of(best)
    if not pieces.any():
        return None
    mask = _piece_at(pieces, point)
    others = [pieces, *map(region_of, judge.rivals(best, outlines)[: th.MOST_RIVALS])]
    ratios = [np.sqrt(other.sum() / mask.sum()) for other in others if other.any()]
    if best.score < th.CLEAR:
        doubts.append(Doubt("flaw-faint", "The flaw stands out only weakly.", _REPAINT))
    elif ratio := next((one for one in ratios if max(one, 1 / one) > th.RIVAL_SIZE), None):
        cause = f"Another outline, {ratio:.1f} times as large, is nearly as clear."
        doubts.append(Doubt("flaw-ambiguous", cause, _REPAINT))
    if best.size < th.RESOLVED_PX:
        cause = f"The flaw is only {best.size:.0f} pixels across, which is too few to measure it well."
        doubts.append(Doubt("flaw-unresolved", cause, "Take a picture at a higher magnification."))
    return mask, (*doubts, *_region_doubts(grey, areas[-1], mask, point))


def _piece_at(mask: Mask, point: Floats) -> Mask:
    """The piece that holds the point, or else the largest. An outline round a cluster falls apart when refined."""
    pieces = cv2.connectedComponents(mask.view(np.uint8))[1]
    return np.asarray(
        pieces == (pieces[round(point[1]), round(point[0])] or np.bincount(pieces[mask]).argmax())
    )


def _region_doubts(grey: Array, area: Mask, mask: Mask, point: Floats) -> list[Doubt]:
    """What speaks against a region, however clear its edge."""
    border = max(cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0], key=len)
    size_px, doubts = np.sqrt(mask.sum()), []
    if cv2.pointPolygonTest(border, point.tolist(), True) + 0.5 < th.WELL_INSIDE * size_px:
        cause = "The point lies at the very edge of the outline, which may belong to something beside it."
        doubts.append(
            Doubt("flaw-beside-point", cause, "Check the outline, or give a point well inside the flaw.")
        )
    shades = Shades.of(grey, area, border[:, 0].astype(float))
    if shades.own_spot(point) < th.OWN_SPOT:
        cause = "The outline holds several spots, and the point lies in a lesser one."
        doubts.append(Doubt("flaw-cluster", cause, "Check that they act as one flaw, and repaint it if not."))
    if shades.runs_on() > th.RUNS_ON:
        cause = "Ground of the flaw's own shade runs on beyond the outline, so this may be only a part of it."
        doubts.append(Doubt("flaw-runs-on", cause, _REPAINT))
    if prominence(grey, area, mask) < th.PROMINENT or shades.crowding() > th.CROWDED:
        cause = (
            "It stands out no more than the relief round it, so it may be a dimple or a facet and no flaw."
        )
        doubts.append(
            Doubt("flaw-like-relief", cause, "Look at it closely before you take it for the origin.")
        )
    return doubts


def _outlines(values: Array, areas: list[Mask], point: Floats, size_px: float | None = None) -> list[Outline]:
    """All that are not too faint or too large; with a `size_px`, only from the windows that suit it."""
    found: list[Outline] = []
    for area in areas:
        for window in windows(values, area, point):
            if size_px and not th.RADII_PX[0] < size_px / window.step < 3 * th.RADII_PX[1]:
                continue
            tried = (judged(window, points) for points in (*contours(window), *paths(window)))
            found += [
                one for one in tried if one and (area is areas[-1] or not _borrows_edge(one, areas[-1]))
            ]
    largest = np.sqrt(th.MOST_SHARE * areas[0].sum())
    return [one for one in found if one.score > th.FAINT and one.size < largest]


def _borrows_edge(outline: Outline, metal: Mask) -> bool:
    """Whether an outline runs along the specimen's edge, whose step is no evidence of a flaw."""
    near = outline.points_xy[:, None] + th.REFINE_PX * outline.step * np.array(
        [(1, 0), (-1, 0), (0, 1), (0, -1)]
    )
    x, y = np.moveaxis(np.rint(near).astype(int).clip(0, np.array(metal.shape[::-1]) - 1), -1, 0)
    return bool(np.mean(metal[y, x].any(axis=1) & ~metal[y, x].all(axis=1)) > th.BORROWED)


def _edged_beyond(outline: Outline, metal: Mask) -> bool:
    """Whether a flaw shows an edge of its own beyond where the specimen seemed to end."""
    x, y = np.rint(outline.points_xy).astype(int).clip(0, np.array(metal.shape[::-1]) - 1).T
    beyond = outline.evidence[~metal[y, x]]
    return bool(beyond.size and np.isfinite(beyond).mean() > 0.5)


def _smoothness(grey: Array, allowed: Mask) -> Array:
    zoom = min(1.0, th.SMOOTHNESS_PX / np.sqrt(grey.size))
    slope = rescale(fill_hidden(steepness(blur(grey, 1.2)), shrink(allowed, 2)), zoom)
    # Closing bridges the calm between ridges, and leaves the border of a smooth patch in place.
    rough = cv2.morphologyEx(blur(slope, 1.0), cv2.MORPH_CLOSE, disc(5))
    return np.asarray(cv2.resize(-25 * np.log(blur(rough, 1.0) + 1), grey.shape[::-1]))


def _refined(grey: Array, outline: Outline) -> Mask:
    """Move the outline, by no more than a band, to half way between the levels on its two sides there."""
    band = max(1.0, th.REFINE_PX * outline.step)
    skirt = max(band, th.SKIRT * outline.size)
    low = np.maximum(outline.points_xy.min(axis=0) - 3 * skirt, 0).astype(int)
    high = (outline.points_xy.max(axis=0) + 3 * skirt).astype(int) + 1
    box = np.s_[low[1] : high[1], low[0] : high[0]]
    image = blur(grey[box], max(0.6, outline.step / 2))
    mask = filled(outline.points_xy - low, image.shape)
    trimmed = _moved(image, mask, skirt) & mask
    whole = np.zeros(grey.shape, bool)
    whole[box] = _moved(image, trimmed if trimmed.any() else mask, band)
    return whole


def _moved(image: Array, mask: Mask, band: float) -> Mask:
    depth = distance_inside(mask) - distance_inside(~mask)
    if not (abs(depth) <= 1).any():
        return mask
    inner, outer = (
        blur(image * ring, 2 * band) / (blur(ring.astype(np.float32), 2 * band) + 1e-6)
        for ring in ((depth > band / 2) & (depth <= 2 * band), (depth < -band / 2) & (depth >= -2 * band))
    )
    step = abs(inner - outer)
    free = (abs(depth) <= band) & (step > 0.3 * np.median(step[abs(depth) <= 1]))
    moved = np.where(free, abs(image - inner) < abs(image - outer), mask)
    moved = ndimage.binary_propagation(moved & mask, mask=grow(shrink(moved, 1), 1) | moved & mask)
    return np.asarray(ndimage.binary_fill_holes(moved))
