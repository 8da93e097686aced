"""How the ground inside an outline compares with the ground round it. Edges alone cannot tell that."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy import ndimage

from fractolab.checks import Array, Floats, Mask
from fractolab.imaging.filters import blur, distance_inside, grow, shrink
from fractolab.imaging.flaws import thresholds as th
from fractolab.imaging.flaws.window import Window, window_at


@dataclass(frozen=True, eq=False)
class Shades:
    """A `region` of a `window` that suits its size."""

    window: Window
    region: Mask

    @classmethod
    def of(cls, grey: Array, area: Mask, points_xy: Floats) -> "Shades":
        """The ground in and round an outline of the image."""
        size_px = np.sqrt(cv2.contourArea(points_xy.astype(np.float32)))
        step = max(size_px / th.SHADES_SIZE_PX, th.FINEST_STEP / 2)
        window = window_at(grey, area, points_xy.mean(axis=0), step)
        return cls(window, window.filled(points_xy) & window.seen)

    @cached_property
    def ground(self) -> float:
        """The grey level of the surroundings."""
        apart = distance_inside(~self.region)
        ring = self.window.values[(apart > th.RING_PX[0]) & (apart < th.RING_PX[1]) & self.window.seen]
        return float(np.median(ring if ring.size else self.window.values))

    def departure(self, part: Mask) -> float:
        """How much brighter than the surroundings the more marked side of a part is. Negative if darker."""
        offsets = self.window.values[part] - self.ground if part.any() else np.zeros(1)
        return float(max(np.quantile(offsets, [1 - th.MARKED, th.MARKED]), key=abs))

    def added(self, part_xy: Floats) -> tuple[float, float]:
        """Of what the region adds to a part: the share that is shaded as the part is, and the other way."""
        part = self.window.filled(part_xy) & self.window.seen
        rest, departure = self.region & ~grow(part, 1), self.departure(part)
        if not (rest.any() and departure):
            return 0.0, 0.0
        ratios = (self.window.values[rest] - self.ground) / departure
        return float(np.mean(ratios > th.SAME_SHADE)), float(np.mean(ratios < -th.OPPOSITE))

    @cached_property
    def alike(self) -> Mask:
        """The ground that has the region's own shade."""
        departure = self.departure(self.region)
        return np.asarray(
            ((self.window.values - self.ground) * departure > th.ALIKE * departure**2) & self.window.seen
        )

    def own_spot(self, point_xy: Floats) -> float:
        """The share of the region's like ground that joins a point. 1 if the point has another shade."""
        spots = cv2.connectedComponents((self.alike & self.region).view(np.uint8))[1]
        x, y = np.rint(self.window.from_image(point_xy)).astype(int).clip(0, len(spots) - 1)
        return float(np.mean(spots[spots > 0] == spots[y, x])) if spots[y, x] else 1.0

    def crowding(self) -> float:
        """The share of the surroundings that has the region's own shade."""
        apart = distance_inside(~self.region)
        ring = (apart > th.RING_PX[0]) & (apart < 2 * th.RING_PX[1]) & self.window.seen
        if not (ring.any() and self.region.any()):
            return 0.0
        # Where dimples fill the field, its median is their own shade, so the walls are the ground.
        own, around = np.median(self.window.values[self.region]), self.window.values[ring]
        walls = max(np.quantile(around, [1 - th.MARKED, th.MARKED]), key=lambda level: abs(level - own))
        return float(np.mean(abs(around - own) < th.CROWD_SHADE * abs(walls - own)))

    def runs_on(self) -> float:
        """The √area of all the like ground that joins the region, over its own."""
        # Opening cuts the threads that tie a flaw to shadows and cracks.
        broad = grow(shrink(self.alike, th.NECK_PX), th.NECK_PX)
        broad = shrink(grow(broad, th.WALL_PX), th.WALL_PX)
        joined = ndimage.binary_propagation(broad & self.region, mask=broad)
        return float(np.sqrt((joined | self.region).sum() / max(self.region.sum(), 1)))


def prominence(grey: Array, area: Mask, mask: Mask) -> float:
    """How far a flaw departs from its surroundings, over how far the field's relief of that size does."""
    size_px = float(np.sqrt(mask.sum()))
    y, x = np.argwhere(mask).mean(axis=0)
    window = window_at(grey, area, np.array([x, y]), size_px / th.FIELD_SIZE_PX, th.FIELD_PX)
    corners = cv2.convexHull(cv2.findNonZero(mask.view(np.uint8)))[:, 0].astype(float)
    hull = window.filled(corners)
    outside = window.seen & ~grow(hull, 1)
    weight = outside.astype(np.float32)
    ground = blur(window.values * weight, th.FIELD_SIZE_PX) / (blur(weight, th.FIELD_SIZE_PX) + 1e-6)
    relief = blur(abs(window.values - ground), th.FIELD_SIZE_PX / 4)
    if not (outside.any() and hull.any()):
        return np.inf
    return float(relief[hull].max() / (np.quantile(relief[outside], th.FIELD_QUANTILE) + 0.5))
