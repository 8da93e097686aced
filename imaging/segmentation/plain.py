"""Particles on a polished matrix, where nothing but noise, scratches and stains competes with them."""

from functools import cache

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import disc, distance_inside, shrink, steepness
from fractolab.imaging.objects.runs import areas, connect, extents, paint, to_runs
from fractolab.imaging.objects.shapes import run_sums
from fractolab.imaging.segmentation import thresholds as th
from fractolab.imaging.segmentation.levels import Levels
from fractolab.imaging.segmentation.lines import is_scratch, is_streak, is_stringer
from fractolab.imaging.segmentation.proposals import Proposal, confidence_of
from fractolab.imaging.tiles import Window


def propose_plain(
    part: Array,
    seen: Mask,
    levels: Levels,
    room: float,
    rolling_deg: float,
    *,
    scratches: bool,
    smudges: bool,
    stains: bool,
    scratch_contrast: float,
) -> Proposal:
    """The particles of a blurred tile, in which the matrix is at zero.

    `room` is the contrast of black or white. With `scratches`, faint streaks across the rolling direction are dropped.
    With `smudges`, so are very faint marks that have no edge, and with `stains`, faint ones whose edge is far softer
    than the particles'. A streak about as strong as the `scratch_contrast` of erased lines is kept, but in doubt.
    """
    confidence = np.zeros(part.shape, np.uint8)
    if not (strong := part > levels.least).any():
        return Proposal(confidence, (0.0, 0.0, 0.0))
    scratch_limit, smudge_limit = th.SCRATCH_SHARE * room * scratches, th.SMUDGE_SHARE * room * smudges
    inside = half_height(part, levels) & seen
    runs, count = connect(to_runs(inside)[0])
    area = areas(runs, count)
    # A stain passes the least contrast only in a few specks.
    passing = np.bincount(runs.owner, run_sums(runs, strong), count)
    needed = th.STAIN_STRONG_SHARE * area * (area > th.SMALLEST_STAIN_PX)
    score = np.bincount(runs.owner, run_sums(runs, part), count) / area / (th.MEAN_OVER_PEAK * levels.least)
    keep, stain = passing > needed, passing <= needed
    paint(confidence, runs, confidence_of(np.maximum(score, 1)) * keep)

    top, bottom, left, right = extents(runs, count)
    first = np.unique(runs.owner, return_index=True)[1]
    means, unsure = score * th.MEAN_OVER_PEAK * levels.least, np.zeros(count, bool)

    def box_of(k: int, margin: int) -> Window:
        return np.s_[
            max(top[k] - margin, 0) : bottom[k] + margin + 1, max(left[k] - margin, 0) : right[k] + margin + 1
        ]

    def mask_of(k: int, box: Window) -> Mask:
        pieces = cv2.connectedComponents(inside[box].astype(np.uint8))[1]
        return np.asarray(
            pieces == pieces[runs.row[first[k]] - box[0].start, runs.first[first[k]] - box[1].start]
        )

    def edge_of(k: int) -> float:
        box = box_of(k, 3)
        return _edge_px(part[box], mask_of(k, box))

    @cache
    def focus_px() -> float:
        sharp = np.flatnonzero(means > th.STAIN_SHARE * room)
        edges = [edge_of(k) for k in sharp[np.argsort(means[sharp])][-th.MOST_SHARP :]]
        return float(np.median(edges)) if len(edges) >= th.LEAST_SHARP else np.nan

    stain_px = 0.0
    for k in np.flatnonzero((area > th.SMALLEST_STAIN_PX) & (passing > 0)).tolist():
        box, mean = box_of(k, 1), means[k]
        if stains and mean < th.STAIN_SHARE * room and (edge_px := edge_of(k)) > th.STAIN_EDGE_PX:
            if edge_px > th.STAIN_SOFTNESS * focus_px():
                own = mask_of(k, box)
                kept, stain_px = _on_stain(part[box], own, room), max(stain_px, float(area[k]))
                confidence[box][own], area[k], stain[k] = confidence[box][own] * kept[own], kept.sum(), False
                continue
            # With no particle to show the focus, only a very wide edge raises a doubt.
            unsure[k] = edge_px > th.DOUBTFUL_SOFTNESS * np.nan_to_num(focus_px(), nan=th.STAIN_EDGE_PX)
        if stains and mean < th.PARTICLE_ON_LINE * scratch_contrast:
            unsure[k] |= is_streak(mask_of(k, box))
        if mean > th.EVEN_SHARE * part[box].max() and mean > max(scratch_limit, smudge_limit):
            continue
        own = mask_of(k, box)
        if (mean <= scratch_limit and is_scratch(own, rolling_deg)) or (
            mean < smudge_limit and _is_smudge(part[box], own, rolling_deg)
        ):
            confidence[box][own], keep[k], stain[k] = 0, False, False
        elif (core := _without_halo(part[box], own, levels)) is not None:
            score[k], keep[k], stain[k] = (
                part[box][core].mean() / (th.MEAN_OVER_PEAK * levels.least),
                True,
                False,
            )
            confidence[box][own], area[k] = confidence_of(score[k : k + 1]) * core[own], core.sum()
            unsure[k] = False
    sure = keep & ~unsure & (score > th.SURE_SCORE * max(1, th.SURE_SHARE * room / levels.least))
    sizes = (area[keep], area[sure], area[keep | (stain & (passing > 0))])
    return Proposal(confidence, tuple(float(some.max(initial=0)) for some in sizes), stain_px)


def half_height(contrast: Array, levels: Levels) -> Mask:
    """The pixels past half the contrast nearby. Blur does not move that line, for faint phases or strong."""
    size = 2 * int(np.clip(round(levels.edge_px), 3, 20)) + 1
    # Averaging keeps noise from raising the peak.
    smooth, window = cv2.GaussianBlur(contrast, (3, 3), 0.5), np.ones((size, size), np.uint8)
    # A grey phase beside a black one is under half of that, but lies deep within the particle.
    deep = cv2.erode((smooth > levels.least).view(np.uint8), disc(size / 3)).view(bool)
    return np.asarray(
        deep | (contrast > np.maximum(cv2.dilate(smooth, window) - levels.spread, levels.least) / 2)
    )


def _edge_px(part: Array, own: Mask) -> float:
    """The width of an object's edge: its contrast, over the slope at half of that."""
    smooth = cv2.GaussianBlur(part, (0, 0), 1.0)
    face = float(np.percentile(smooth[own], 80))
    half = own & (smooth > face / 2)
    if not (rim := half & ~shrink(half, 1)).any():
        return 0.0
    return face / max(float(np.median(steepness(smooth)[rim])), th.LEAST_SLOPE)


def _on_stain(part: Array, own: Mask, room: float) -> Mask:
    """The particles that lie within a stain."""
    above = (part - np.percentile(part[own], 60)) * own
    return np.asarray(above > max(above.max() / 2, th.SCRATCH_SHARE * room))


def _is_smudge(part: Array, own: Mask, rolling_deg: float) -> bool:
    """Whether a mark fades away from its very middle. A particle has a floor, or else is a thin stringer."""
    if not (rim := own & ~shrink(own, 1)).any() or is_stringer(own, rolling_deg):
        return False
    fall = float(np.median(steepness(part)[rim]) * distance_inside(own).max())
    return bool(part[own].max() > th.SMUDGE_SOFTNESS * fall)


def _without_halo(part: Array, own: Mask, levels: Levels) -> Mask | None:
    """The core of an object whose outer part fades away, as a stain does. A second phase ends in an edge."""
    half = float(np.percentile(part[own], 95)) / 2
    slope, inner = steepness(cv2.GaussianBlur(part, (0, 0), 1.0)), own & (part > half)
    if half < levels.least or not inner.any() or inner.all():
        return None
    soft = slope < th.HALO_STEEPNESS * np.percentile(slope[inner & ~shrink(inner, 1)], 75)
    if (soft & ~inner)[own & ~shrink(own, 1)].mean() < th.HALO_RIM_SHARE:
        return None
    core = cv2.morphologyEx(inner.astype(np.uint8), cv2.MORPH_CLOSE, disc(1)) > 0
    return np.asarray(core & own) if (core & own).any() else None
