"""Taking scratches and etched boundaries out of an image, and leaving the particles that lie on them."""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import blur, disc, distance_inside, grow, shrink
from fractolab.imaging.objects.splitting import regions
from fractolab.imaging.segmentation import thresholds as th
from fractolab.imaging.segmentation.levels import Contrast, Levels
from fractolab.imaging.tiles import Window
from fractolab.quality import Doubt


class Lines:
    """Erases scratches and etched boundaries from tiles, and keeps count of them.

    `scratch_contrast` is that of the stronger ones so far, and `room` that of black or white.
    """

    def __init__(
        self, levels: Levels, room: float, size_px: int, rolling_deg: float, *, remove: bool
    ) -> None:
        self._levels, self._room, self._rolling_deg, self._remove = levels, room, rolling_deg, remove
        self._length_px = float(
            np.clip(th.LINE_LENGTH * np.sqrt(size_px), th.SHORTEST_LINE_PX, th.LONGEST_LINE_PX)
        )
        self._erased_px = self._deep_px = 0
        # The area and the direction of the largest erased mark that may be a stringer.
        self._stringer = (0.0, 0.0)
        self.scratch_contrast = 0.0

    def erased(self, contrast: Contrast, window: Window, blur_px: float, centre: float) -> Array:
        """A blurred tile without its lines, in which the matrix is at zero."""
        seen = contrast.inspected[window]
        part = (blur(contrast.at(window), blur_px) - centre) * seen
        if not self._remove:
            return part
        rest, erased = erase_lines(part, self._levels, self._length_px, self._rolling_deg)
        self._erased_px += (count := int(erased.sum()))
        if count > self._length_px:
            self.scratch_contrast = max(self.scratch_contrast, float(np.percentile(part[erased], 90)))
        if (deep := erased & (part > th.CRACK_SHARE * self._room)).any():
            stats = cv2.connectedComponentsWithStats(grow(deep, 2).view(np.uint8))[2][1:]
            self._deep_px = max(self._deep_px, int(np.hypot(stats[:, 2], stats[:, 3]).max()))
        if count:
            self._stringer = max([self._stringer, *self._stringers(part, erased, seen)])
        return rest

    def _stringers(self, part: Array, erased: Mask, seen: Mask) -> Iterator[tuple[float, float]]:
        """The erased streaks that are strong, and lie alone within the field."""
        # A scratch is erased in pieces, so it is followed on through its faint stretches and the particles on it.
        marked = erased | _marked(blur(part, 0.8), self._levels)
        labels = cv2.connectedComponents(grow(marked, 1).view(np.uint8))[1]
        for box, own in regions(labels, self._length_px):
            mark = own & erased[box]
            if mark.sum() < self._length_px or np.median(part[box][mark]) < th.STRINGER_SHARE * self._room:
                continue
            slenderness, direction_deg = _axis(mark)
            if slenderness > th.STRINGER_VARIANCES and shrink(np.pad(seen[box], 1), 1)[1:-1, 1:-1][own].all():
                yield float(mark.sum()), direction_deg

    def doubts(self, largest_px: float) -> list[Doubt]:
        """What was erased, beside the area of the largest particle that is left."""
        doubts = []
        if self._erased_px > self._length_px / 2:
            doubts.append(
                Doubt(
                    "lines-ignored",
                    "Long thin marks were taken for scratches or etched boundaries, and ignored.",
                    "If they are cracks or stringers, turn off the removal of lines.",
                    "check" if self._deep_px > self._length_px / 2 else "good",
                )
            )
        area_px, direction_deg = self._stringer
        if area_px > largest_px:
            doubts.append(
                Doubt(
                    "stringer-ignored",
                    "A straight streak that is larger than every particle was taken for a scratch, since it "
                    "does not lie in the rolling direction.",
                    f"If it is a stringer, give a rolling direction of {round(direction_deg) % 180}°.",
                )
            )
        return doubts


def erase_lines(contrast: Array, levels: Levels, length_px: float, rolling_deg: float) -> tuple[Array, Mask]:
    """The contrast without the thin marks longer than `length_px`, and where strong ones were erased."""
    radius = float(np.clip(levels.edge_px, 3, 6))
    smooth = blur(contrast, 0.8)
    marked = _marked(smooth, levels)
    outlines = cv2.findContours(marked.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    # Most fields have no mark that long, and this is far quicker to see than which marks are thin.
    if not any(math.hypot(*cv2.boundingRect(outline)[2:]) > length_px for outline in outlines):
        return contrast, np.zeros_like(marked)
    opened = cv2.morphologyEx(contrast, cv2.MORPH_OPEN, disc(radius))
    body = marked & (opened > cv2.dilate(smooth, disc(radius)) / 2)
    # The ragged rim of a large pore or a crack is thin too, but keeps close to the body.
    thin = marked & ~grow(body, radius + 1)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(marked.astype(np.uint8))
    thin_area = np.bincount(labels[thin], minlength=count)
    long = (np.hypot(stats[:, 2], stats[:, 3]) > length_px) & (thin_area > th.LINE_WIDTH_PX * length_px)

    result = contrast.copy()
    for label in np.flatnonzero(long):
        left, top, width, height, area = stats[label]
        box = np.s_[top : top + height, left : left + width]
        region = labels[box] == label
        free = region & thin[box]
        spans = height == contrast.shape[0] or width == contrast.shape[1]
        if thin_area[label] < th.LEAST_THIN_SHARE * area or (not spans and is_stringer(region, rolling_deg)):
            continue
        crest = np.percentile(cv2.dilate(contrast[box], disc(radius))[free], 85)
        # One deep scratch may stand above the rest of its network.
        local = np.clip(_along_lines(contrast[box]), crest, 2 * crest)
        stronger = grow(contrast[box] > th.PARTICLE_ON_LINE * local + 2 * levels.spread, 1)
        # Where lines meet they are thick, but no stronger than elsewhere.
        solid = grow(opened[box] > np.minimum(local, max(levels.typical / 2, th.SOLID_ON_LINE)), radius)
        broad = cv2.morphologyEx(opened[box], cv2.MORPH_OPEN, disc(2 * radius))
        # The specks in a stain or round a pit are thin too, but lie in a broad patch.
        wide_px = th.PATCH_RADII * radius
        patch = (distance_inside(np.pad(region, 1)) > wide_px)[1:-1, 1:-1]
        patch = distance_inside(~patch) <= wide_px if patch.any() else patch
        np.copyto(result[box], np.where(solid, opened[box], broad), where=region & ~stronger & ~patch)
    return result, (contrast > levels.least) & (result < contrast / 2)


def _marked(smooth: Array, levels: Levels) -> Mask:
    return np.asarray(smooth > max(th.LINE_SPREADS * levels.spread, th.LINE_CONTRAST * levels.least))


def _along_lines(contrast: Array) -> Array:
    """The greatest contrast that holds along some straight stretch of 41 pixels through each pixel."""
    wide = cv2.dilate(np.clip(contrast, 0, 255).astype(np.uint8), np.ones((3, 3), np.uint8))
    best = np.zeros_like(wide)
    for turn in np.linspace(0, np.pi, 30, endpoint=False):
        x, y = round(20 * np.cos(turn)), round(20 * np.sin(turn))
        stretch = cv2.line(np.zeros((41, 41), np.uint8), (20 - x, 20 - y), (20 + x, 20 + y), 1)
        np.maximum(best, cv2.morphologyEx(wide, cv2.MORPH_OPEN, stretch), out=best)
    return best.astype(np.float32)


def is_scratch(region: Mask, rolling_deg: float) -> bool:
    """Whether a mark is a streak across the rolling direction."""
    slenderness, along = _streak(region, rolling_deg)
    return slenderness > th.SCRATCH_VARIANCES and not along


def is_stringer(region: Mask, rolling_deg: float) -> bool:
    """A straight streak along the rolling direction may be the field's largest inclusion."""
    slenderness, along = _streak(region, rolling_deg)
    return slenderness > th.STRINGER_VARIANCES and along


def _streak(region: Mask, rolling_deg: float) -> tuple[float, bool]:
    """A mark's variance along over that across, and whether it lies in the rolling direction."""
    slenderness, direction_deg = _axis(region)
    return slenderness, abs((direction_deg - rolling_deg + 90) % 180 - 90) < th.STRINGER_DEG


def _axis(region: Mask) -> tuple[float, float]:
    """A mark's variance along over that across, and its direction in degrees."""
    y, x = np.nonzero(region)
    variances, axes = np.linalg.eigh(np.cov(x, -y))
    direction_deg = np.degrees(np.arctan2(axes[1, 1], axes[0, 1]))
    return float(variances[1] / max(variances[0], 1e-6)), float(direction_deg)


def is_streak(region: Mask) -> bool:
    """Whether a mark is straight and slender, in any direction."""
    return _axis(region)[0] > th.STRINGER_VARIANCES
