"""How far each pixel stands out as part of a dark line, at one zoom."""

from dataclasses import dataclass

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.cracks import thresholds as th
from fractolab.imaging.filters import blur, grow
from fractolab.imaging.tiles import read, tiles


@dataclass(frozen=True, eq=False)
class Relief:
    """The pixels of a reduced copy that may belong to a line, in reading order, and the surface round them.

    `score` is their darkness in standard deviations of the texture nearby, `depth` the share of the light that
    they lack, and `outline` the grey level half-way down. Those `on_rim` lie close to what is not inspected.

    `texture` is the field's typical standard deviation and
    `black` the darkness of a black line, both as logarithms. `lay` is the direction of any grinding marks, as a
    complex number of twice their angle, whose size runs from 0 (none) to 1.
    """

    shape: tuple[int, ...]
    row: Array
    column: Array
    score: Array
    depth: Array
    outline: Array
    on_rim: Mask
    texture: float
    black: float
    lay: complex


def relief(pixels: Array, inspected: Mask) -> Relief:
    """Survey an image tile by tile, keeping only the few pixels that stand out."""
    found, surfaces = [], []
    for tile in tiles(pixels.shape, th.TILE_PX):
        if not (inside := inspected[tile.window])[tile.inner].any():
            continue
        grey = blur(read(pixels, inspected, tile.window), th.SMOOTHING_PX)
        score, lacking, middle, surface = _darkness(grey, inside)
        deepest = cv2.dilate(lacking, np.ones((5, 5), np.uint8))
        on_rim = ~inside if inside.all() else grow(~inside, th.WIDEST_PX / 2)
        row, column = np.nonzero((score[tile.inner] > th.FAINTEST / th.OTHER_LEVEL) & inside[tile.inner])
        at = row + tile.inner[0].start, column + tile.inner[1].start
        depth = lacking[at] / (middle[at] + th.BLACK_OFFSET)
        outline = grey[at] + lacking[at] - deepest[at] / 2
        values = row + tile.core[0].start, column + tile.core[1].start, score[at], depth, outline, on_rim[at]
        core = lacking[at] >= th.OUTLINE * deepest[at]
        found.append([value[core] for value in values])
        surfaces.append(surface)
    columns = [np.concatenate(column) for column in zip(*found, strict=True)]
    order = np.lexsort((columns[1], columns[0]))
    texture, black, cosine, sine = np.median(surfaces, axis=0)
    row, column, score, depth, outline, on_rim = (values[order] for values in columns)
    return Relief(
        pixels.shape, row, column, score, depth, outline, on_rim, texture, black, complex(cosine, sine)
    )


def _darkness(grey: Array, inside: Mask) -> tuple[Array, Array, Array, tuple[float, ...]]:
    # Every other pixel gives the same median, four times as fast.
    sample, seen = grey[::2, ::2], inside[::2, ::2]
    middle = cv2.medianBlur(cv2.convertScaleAbs(sample), th.BACKGROUND_PX // 2 | 1).astype(np.float32)
    # Ratios of light do not change with the lighting.
    detail = np.log((middle + th.BLACK_OFFSET) / (sample + th.BLACK_OFFSET))
    some = np.flatnonzero(seen)[::5] if seen.any() else [0]
    light = float(np.median(middle.ravel()[some])) + th.BLACK_OFFSET
    typical = max(1.48 * float(np.median(np.abs(detail.ravel()[some]))), th.LEAST_NOISE / light)
    # Clipping keeps a crack from raising its own threshold.
    spread = np.maximum(1.3 * blur(np.minimum(np.abs(detail), 3 * typical), th.TEXTURE_PX / 2), 0.8 * typical)
    lay = _lay(np.clip(detail, -2 * typical, 2 * typical) * seen, seen.sum() * (th.LEAST_NOISE / light) ** 2)
    metal, texture = (cv2.resize(part, grey.shape[::-1]) for part in (middle, spread))

    # A line has metal on both sides. Beyond the image there is none, so a dark margin is no line.
    pad = th.WIDEST_PX
    padded = cv2.copyMakeBorder(grey, pad, pad, pad, pad, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((pad, pad), np.uint8))[pad:-pad, pad:-pad]
    lacking = np.minimum(metal, closed) - grey
    score = np.log(1 + lacking / (grey + th.BLACK_OFFSET)) / texture
    return score, lacking, metal, (typical, float(np.log(light / th.BLACK_OFFSET)), lay.real, lay.imag)


def _lay(detail: Array, rounding: float) -> complex:
    across, down = (cv2.Scharr(detail, cv2.CV_32F, x, 1 - x, scale=1 / 8).ravel() for x in (1, 0))
    energy = float(across @ across + down @ down)
    return complex(down @ down - across @ across, -2 * across @ down) / max(energy + rounding, 1e-12)
