"""Grains that differ in grey or in colour, with no line between them."""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import blur, disc, steepness
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.network import Network, reduced
from fractolab.imaging.grains.regions import Borders, basins, borders, merge, sums


def trace_steps(pixels: Array, inspected: Mask, zoom: float, strictness: float = 1.0) -> Network:
    """Merge patches of like colour. `strictness` multiplies the difference that tells two grains apart."""
    picture, inside = reduced(pixels, inspected, zoom)
    planes = [blur(cv2.medianBlur(plane, 3), 0.8) for plane in cv2.split(picture)]
    # A sharp step of one grey level, or of one level in each primary, has a strength of about 1.
    strength = 3 * _steepness(planes)
    texture = max(float(np.percentile(strength[inside], 25)), th.LEAST_TEXTURE)
    colours = np.column_stack([plane[inside] for plane in planes])
    spread, light = np.sqrt(colours.var(axis=0).mean()), np.percentile(colours.mean(axis=1), 95)
    plain_step = th.PLAIN_STEP * float(spread**th.SPREAD_WEIGHT * light ** (1 - th.SPREAD_WEIGHT))
    level = min(th.STEP_OVER_TEXTURE * texture, plain_step)
    level = max(level * strictness, th.LEAST_WALL)

    def firmness(between: Borders, totals: Array) -> Array:
        one, other = totals[between.first], totals[between.second]
        apart = np.sqrt(np.mean((one[:, 1:] / one[:, :1] - other[:, 1:] / other[:, :1]) ** 2, axis=1))
        # Uneven light makes large patches differ too, but leaves no step at their border.
        step = np.minimum(apart, th.BLURRED_STEP * between.evidence / between.length)
        size = np.minimum(np.minimum(one[:, 0], other[:, 0]) / th.SURE_PATCH_PX, 1)
        return np.asarray(step / level * np.sqrt(size))

    patches = basins(strength, inside)
    # Pixels on a step are a blend of two grains, and say little about either.
    weight = 1 / (1 + (strength / (th.BLEND * texture)) ** 2)
    totals = sums(patches, weight, *(weight * plane for plane in planes))
    names, between, _ = merge(borders(patches, strength), totals, firmness)
    labels, between = _without_slivers(names.astype(np.int32)[patches], between, strength)
    clarity = between.evidence.sum() / max(between.length.sum(), 1) / texture
    plain = sums(labels, inside, *planes)[1:]
    explained = np.sum(
        (plain[:, 1:] - plain[:, :1] * colours.mean(axis=0)) ** 2 / np.maximum(plain[:, :1], 1)
    )
    share = explained / max(colours.size * spread**2, 1)
    apart = np.sqrt(np.mean((colours - np.median(colours, axis=0)) ** 2, axis=1))
    has_matrix = np.percentile(apart, 100 * th.LARGEST_GRAIN) < th.MATRIX_SPREAD * spread
    figures = float(clarity), float(share), bool(has_matrix), _two_shades(colours)
    washed_out = plain_step < th.STEP_OVER_TEXTURE * texture and spread < th.WASHED_OUT * light
    return Network(labels, strength, between, zoom, level, *figures, washed_out=bool(washed_out))


def _without_slivers(labels: Array, between: Borders, strength: Array) -> tuple[Array, Borders]:
    """An etched line between tinted grains has a colour of its own. It is shared between its neighbours."""
    area = np.bincount(labels.ravel())
    outline = np.bincount(np.r_[between.first, between.second], np.tile(between.length, 2), area.size)
    thin = (2 * area < th.SLIVER_PX * outline) & (area > 0)
    lined = between.length[thin[between.first] | thin[between.second]].sum()
    if lined <= th.LINED * between.length.sum() or area[thin].sum() > th.MOST_SLIVERS * area[1:].sum():
        return labels, between
    # Mottled grains break into slivers too, but leave no plain grains between them.
    if np.median(strength[labels > 0]) * th.CLEAN_STEPS > between.evidence.sum() / between.length.sum():
        return labels, between
    nearest = ndimage.distance_transform_edt(thin[labels] | (labels == 0), return_indices=True)[1]
    labels = labels[*nearest] * (labels > 0)
    # The middle of a line is level, so its strength is that of its flanks.
    return labels, borders(labels, cv2.dilate(strength, disc(th.SLIVER_PX)))


def sharpness(pixels: Array, inspected: Mask, zoom: float) -> float:
    """How far the strongest steps flatten when their blur is doubled: 1 if they are broad, up to 2 if sharp."""
    picture, inside = reduced(pixels, inspected, zoom)
    fine, coarse = (_steepness(cv2.split(blur(picture, sigma_px))) for sigma_px in (1.0, 2.0))
    crests = inside & (coarse > np.percentile(coarse[inside], 90))
    crests &= fine >= 0.85 * cv2.dilate(fine, np.ones((3, 3), np.uint8))
    return float(np.median(fine[crests] / coarse[crests])) if crests.any() else 2.0


def _two_shades(colours: Array) -> float:
    grey = colours.mean(axis=1)
    dark = grey <= threshold_otsu(grey)
    within = sum(len(part) * part.var(axis=0).sum() for part in (colours[dark], colours[~dark]) if len(part))
    return float(1 - within / max(len(colours) * colours.var(axis=0).sum(), 1))


def _steepness(planes: Sequence[Array]) -> Array:
    return np.asarray(np.sqrt(np.add.reduce([steepness(plane) ** 2 for plane in planes]) / len(planes)))
