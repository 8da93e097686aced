"""Where the specimen ends behind a crack's first front, which is where most cracks begin."""

import cv2
import numpy as np
from scipy import ndimage

from fractolab.checks import Floats
from fractolab.imaging.filters import blur, grow, rescale, resize_mask, sample, shrink
from fractolab.imaging.markers.origins import thresholds as th
from fractolab.imaging.markers.tracing.thresholds import MARGIN_PX
from fractolab.imaging.markers.tracing.trace import Scene


def specimen_outline(scene: Scene) -> Floats | None:
    """The convex outline of the ground that has relief, if a blank backdrop of any shade lies round it."""
    zoom = min(1.0, th.OUTLINE_PX / np.sqrt(scene.valid.size))
    small = rescale(scene.pixels, zoom)
    shown = resize_mask(scene.valid, small.shape)
    relief = ndimage.median_filter(np.abs(blur(small, 0.8) - blur(small, 2.0)), 9)
    if not shown.any():
        return None
    rough = grow(shrink(shown & (relief > th.BACKDROP * np.quantile(relief[shown], 0.8)), 8), 5)
    found = cv2.findContours(rough.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    if not found:
        return None
    hull = cv2.convexHull(max(found, key=cv2.contourArea))
    fills = cv2.contourArea(hull) / small.size
    return (hull[:, 0] + 0.5) / zoom - 0.5 if th.FILLS[0] < fills < th.FILLS[1] else None


def surface_behind(scene: Scene, start: Floats, way: Floats) -> tuple[Floats, bool]:
    """Walk from `start` along `way` until the fracture ends. Also whether it does so before the picture does.

    The fracture ends at a step in shade that lasts, as at a backdrop or a notch, or where the ground turns blank.
    """
    size = np.subtract(scene.valid.shape[::-1], 1.0)
    walk = start + np.arange(np.hypot(*size))[:, None] * way
    walk = walk[: max(1, int(np.cumprod((walk == walk.clip(0, size)).all(axis=1)).sum()))].clip(0, size)
    shown = np.flatnonzero(sample(scene.valid.view(np.uint8), walk[None])[0])
    last = min(shown[-1] + MARGIN_PX if shown.size else 0, len(walk) - 1)
    aside = np.arange(-th.STRIP_PX, th.STRIP_PX + 1)[:, None] * way[::-1] * [1, -1]
    strip = sample(scene.pixels, (walk[: last + 1, None] + aside).clip(0, size))
    shade = np.median(strip, axis=1)
    rough = np.log(np.abs(strip[:, 3:] - strip[:, :-3]).mean(axis=1) + th.LEAST_ROUGH)

    def change(profile: Floats, reach: int) -> Floats:
        level = ndimage.median_filter(np.pad(profile, reach, mode="edge"), reach, mode="nearest")
        half = reach // 2 + 1
        return np.asarray(level[reach + half :][: len(profile)] - level[reach - half :][: len(profile)])

    step = np.minimum(*(np.abs(change(shade, reach)) for reach in th.END_REACHES_PX))
    ends = np.maximum(step / th.END_STEP, -change(rough, th.END_REACHES_PX[1]) / th.END_BLANK)
    # Beyond a stain the fracture goes on, as rough as before.
    beyond = np.cumsum(rough[::-1])[::-1] / np.arange(len(rough), 0, -1)
    ends *= (
        beyond < np.maximum.accumulate(ndimage.uniform_filter1d(rough, th.END_REACHES_PX[1])) - th.END_CALMER
    )
    ends[: th.END_REACHES_PX[0]] = ends[-MARGIN_PX:] = 0
    if not (ends > 1).any():
        return walk[last], bool(last < len(walk) - 2)
    # A stain or a broad mark makes a lesser step than the true end.
    first = int((ends > max(1, th.END_SHARE * ends.max())).argmax())
    steepest = np.abs(ndimage.gaussian_filter1d(shade, 1.5, order=1))[first : first + th.END_REACHES_PX[1]]
    return walk[first + int(steepest.argmax())], True
