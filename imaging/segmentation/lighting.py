"""The grey level that the matrix would have at each place, were there no particles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import blur, centre_and_spread, fill_hidden, shrink
from fractolab.imaging.segmentation import thresholds as th
from fractolab.imaging.tiles import Window, enlarge, overview


@dataclass(frozen=True, eq=False)
class Lighting:
    """The matrix's grey level in blocks of `step` pixels."""

    grey: Array
    step: int

    @cached_property
    def median(self) -> float:
        return float(np.median(self.grey))

    def at(self, window: Window) -> Array:
        return enlarge(self.grey, self.step, window)


def fit_lighting(pixels: Array, inspected: Mask, sign: int = 0) -> Lighting:
    """Fit a bowl that no particle can bend, then let it follow the matrix more closely.

    Given the particles' `sign`, a close fit that has sunk into large ones is made again without them.
    """
    side = np.sqrt(pixels.size)
    step = int(np.clip(side / 250, 1, 20))
    grey, seen = overview(pixels, inspected, step)
    if not seen.any():
        return Lighting(np.full_like(grey, np.median(pixels[inspected])), step)
    bowl = _bowl(grey, seen)
    closer = _follow(grey, seen, bowl, min(side / th.CLOSE_FIT_DIVISOR, th.WIDEST_BLUR_PX) / step)
    # On a rough matrix the closer fit follows the texture and the particles' shadows, and gains little.
    before, after = (centre_and_spread((grey - light)[seen])[1] for light in (bowl, closer))
    if after < th.CLOSE_FIT_GAIN * before or before < th.SMOOTH_MATRIX:
        usual = max(float(np.median(closer[seen])), 1.0)
        sunk = sign * (closer - bowl) / usual * seen
        if after < th.SMOOTH_MATRIX or sunk.max() < th.SUNK_SHARE:
            return Lighting(closer, step)
        # The flaw has bent the bowl as well.
        seen = seen & (np.maximum(sunk, sign * (closer / usual - 1)) < th.SUNK_SHARE / 2)
        if not seen.any():
            return Lighting(closer, step)
        bowl = _bowl(grey, seen)
    return Lighting(_follow(grey, seen, bowl, side / th.LOOSE_FIT_DIVISOR / step), step)


def _follow(grey: Array, seen: Mask, light: Array, reach: float) -> Array:
    # The tolerance starts wide, to take in dark corners and the steps between a mosaic's frames.
    for slack in (0.08, 0.06, 0.04, 0.02, 0.01, 0.0):
        centre, spread = centre_and_spread((grey - light)[seen])
        matrix = seen & (
            abs(grey - light - centre) <= np.maximum(th.MATRIX_BAND * spread + 0.5, slack * light)
        )
        if shrink(matrix, 1).sum() > th.LEAST_MATRIX_SHARE * seen.sum():
            matrix = shrink(matrix, 1)
        weight = blur(matrix.astype(np.float32), reach)
        for _ in range(2):
            change = blur((grey - light) * matrix, reach) / np.maximum(weight, 1e-3)
            light = light + fill_hidden(
                change * (weight > th.LEAST_MATRIX_NEARBY), weight > th.LEAST_MATRIX_NEARBY
            )
    return light


def _bowl(grey: Array, seen: Mask) -> Array:
    y, x = np.meshgrid(*(np.linspace(-1, 1, n, dtype=np.float32) for n in grey.shape), indexing="ij")
    terms = np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)
    places = np.flatnonzero(seen)[:: 1 + seen.sum() // 10_000]
    design, values = terms.reshape(-1, 6)[places], grey.ravel()[places]
    misfit = values
    for _ in range(12):
        centre, spread = centre_and_spread(misfit)
        near = abs(misfit - centre) <= th.MATRIX_BAND * spread + 0.5
        fit = np.linalg.lstsq(design[near], values[near], rcond=1e-4)[0]
        misfit = values - design @ fit
    return np.asarray(np.clip(terms @ fit, 0, 255), np.float32)
