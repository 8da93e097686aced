"""Finding scratches by their straightness, and wiping them off an image."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from fractolab.checks import Array, Mask
from fractolab.imaging.cracks import thresholds as th

_ACROSS = np.arange(-th.STRIP_PX, th.STRIP_PX + 1)


@dataclass(frozen=True)
class Scratch:
    """A dark line as straight as if ruled. Points are x + iy, and `depth` is the share of the light it lacks."""

    start: complex
    end: complex
    depth: float

    @property
    def length_px(self) -> float:
        return abs(self.end - self.start)

    @property
    def heading(self) -> complex:
        return (self.end - self.start) / self.length_px

    def place(self, points: Array) -> Array:
        """Points as their distance along the line, plus i times their distance from it."""
        return np.asarray((points - self.start) / self.heading)


def find_scratches(grey: Array, marked: Mask, least_px: float) -> list[Scratch]:
    """The ruled lines that run through `marked` pixels for `least_px` or more, longest first."""
    least = round(least_px)
    tried = cv2.HoughLinesP(marked.astype(np.uint8), 1, np.pi / 720, least // 2, None, least, th.BRIDGE_PX)
    if tried is None:
        return []
    ends = tried.reshape(-1, 2, 2) @ np.array([1, 1j])
    ends = ends[np.argsort(-np.abs(ends[:, 0] - ends[:, 1]))[: th.MOST_SCRATCHES]]
    found: list[Scratch] = []
    for pair in ends:
        known = any(np.abs(one.place(pair).imag).max() < th.STRIP_PX / 2 for one in found)
        if not known and (scratch := _ruled(grey, Scratch(pair[0], pair[1], 0.0))):
            found.append(scratch)
    return found


def wiped(grey: Array, scratches: list[Scratch]) -> Array:
    """The image with each scratch's usual profile divided out. Whatever crosses a scratch is kept."""
    clean, reach = grey.astype(np.float32), np.hypot(*grey.shape)
    for scratch in scratches:
        # A scratch runs on beyond the part that was found. Past its true end, its profile is flat.
        along = np.arange(-reach, reach)
        line = scratch.start + along * scratch.heading
        along = along[_within(line, grey.shape)]
        light = _light(clean, scratch, along)
        usual = np.array([ndimage.median_filter(row, th.PROFILE_PX, mode="mirror") for row in light])
        around = np.arange(along[0] - th.STRIP_PX, along[-1] + th.STRIP_PX, 0.5)
        near = _strip(scratch, around, np.arange(1 - th.STRIP_PX, th.STRIP_PX - 0.5, 0.5)).round().ravel()
        near = near[_within(near, grey.shape)]
        place, at = scratch.place(near), (near.imag.astype(int), near.real.astype(int))
        share = ndimage.map_coordinates(
            usual, [place.imag + th.STRIP_PX, place.real - along[0]], mode="nearest"
        )
        clean[at] /= np.clip(share, 1 - th.DEEPER_STRETCH * scratch.depth, None).clip(0.05)
    return np.asarray(np.rint(clean.clip(0, 255)), grey.dtype)


def _within(points: Array, shape: tuple[int, ...]) -> Mask:
    x, y = points.real, points.imag
    return np.asarray((x > -0.5) & (x < shape[1] - 0.5) & (y > -0.5) & (y < shape[0] - 0.5))


def _strip(line: Scratch, along: Array, across: Array) -> Array:
    return np.asarray(line.start + (along + 1j * across[:, None]) * line.heading)


def _light(grey: Array, line: Scratch, along: Array) -> Array:
    """A strip along a line, a row for each distance from it, as a share of the light at the strip's sides."""
    points = _strip(line, along, _ACROSS)
    strip = ndimage.map_coordinates(grey, [points.imag, points.real], float, order=1, mode="nearest").clip(1)
    sides = [ndimage.median_filter(side, th.PROFILE_PX, mode="mirror") for side in strip[[0, -1]]]
    return np.asarray(strip / np.linspace(sides[0], sides[1], _ACROSS.size))


def _ruled(grey: Array, line: Scratch) -> Scratch | None:
    """The line moved on to the middle of its mark, if the mark keeps to it nearly all the way."""
    along = np.arange(line.length_px)
    light = ndimage.uniform_filter1d(_light(grey, line, along), 5, axis=1)[1:-1]
    weight = np.maximum(1 - light - (1 - light.min(axis=0)) / 2, 1e-6)
    middle = _ACROSS[1:-1] @ weight / weight.sum(axis=0)
    half = along.size // 2
    slope = np.median(middle[-half:] - middle[:half]) / (along.size - half)
    offset = np.median(middle - slope * along)
    kept = np.abs(middle - slope * along - offset) < th.OFF_RULE_PX
    depth = float(1 - np.median(light.min(axis=0)))
    if kept.mean() < th.ON_RULE or depth < th.LEAST_DEPTH:
        return None
    slope, offset = np.polyfit(along[kept], middle[kept], 1)
    shifts = 1j * line.heading * (offset + slope * np.array([0, line.length_px]))
    return Scratch(line.start + shifts[0], line.end + shifts[1], depth)
