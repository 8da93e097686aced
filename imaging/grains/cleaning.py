"""Taking off what would pass for boundaries: the mottle of a dark constituent, and scratches."""

import cv2
import numpy as np
from skimage.filters import threshold_otsu
from skimage.segmentation import find_boundaries

from fractolab.checks import Array, Mask
from fractolab.imaging.cracks.scratches import Scratch, find_scratches
from fractolab.imaging.filters import blur, grow, resize_mask, shrink, steepness
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.network import Network, reduced


def mottled_patches(grey: Array, inspected: Mask) -> Mask | None:
    """Wide, dark patches that are far rougher than the grains between them, as pearlite is beside ferrite."""
    small, inside = reduced(grey, inspected, min(1.0, float(np.sqrt(th.SURVEY_PIXELS / grey.size))))
    smooth = blur(small, th.MOTTLE_PX)
    if not inside.any() or not np.ptp(smooth[inside]):
        return None
    below = smooth < threshold_otsu(smooth[inside][:: 1 + smooth.size // 200_000])
    dark, bright = (shrink(side, th.WIDEST_PX) & inside for side in (below, ~below))
    if min(dark.sum(), bright.sum()) < th.LEAST_CONSTITUENT * inside.sum():
        return None
    # Uneven light parts a field into dark and bright too, but by less, and with no step between.
    step = float(np.median(smooth[bright]) - np.median(smooth[dark]))
    edge = grow(dark, th.WIDEST_PX + 1) & ~below
    if step < th.DARK_CONSTITUENT * np.median(smooth[bright]) or not edge.any():
        return None
    if step > th.CONSTITUENT_EDGE_PX * np.median(steepness(smooth)[edge]):
        return None
    detail = np.abs(blur(small, 0.8) - smooth)
    if np.median(detail[dark]) < th.MOTTLED * max(float(np.median(detail[bright])), th.LEAST_TEXTURE):
        return None
    return resize_mask(grow(dark, th.WIDEST_PX), grey.shape) & inspected


def flattened(pixels: Array, patches: Mask) -> Array:
    """Grey or colour pixels, with the patches all of their one typical shade."""
    flat = pixels.copy()
    flat[patches] = np.median(pixels[patches], axis=0)
    return flat


def scratches_in(network: Network, dark: Array, inspected: Mask) -> tuple[list[Scratch], float]:
    """The ruled lines that run through many grains, and their share of the borders' length."""
    traced = (network.strength > network.level) & grow(find_boundaries(network.labels), 1)
    marked = cv2.resize(traced.view(np.uint8), dark.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0
    least_px = max(th.SCRATCH_INTERCEPTS * network.intercept_px, th.SCRATCH_RUN * min(dark.shape))
    # The specimen's own edge is straight too.
    found = find_scratches(dark, marked & shrink(inspected, th.WIDEST_PX), least_px)
    found = [one for one in found if _grains_beside(one, network) >= th.SCRATCH_GRAINS]
    across, down = (cv2.Sobel(network.strength, cv2.CV_32F, x, 1 - x).ravel() for x in (1, 0))
    # Doubling the angle makes the two ends of a line agree.
    rolled = complex(down @ down - across @ across, -2 * across @ down)
    if abs(rolled) > th.ROLLED * (across @ across + down @ down):
        found = [one for one in found if (one.heading**2 * rolled.conjugate()).real < th.ALONG * abs(rolled)]
    steps = sum(abs((one.end - one.start).real) + abs((one.end - one.start).imag) for one in found)
    return found, float(steps * network.zoom / max(network.borders.length.sum(), 1))


def _grains_beside(line: Scratch, network: Network) -> int:
    """How many regions a line passes, on the side that has fewer."""
    points = np.linspace(line.start, line.end, 100) * network.zoom
    counts = []
    for side in (1j, -1j):
        beside = np.rint(points + side * th.BESIDE_PX * line.heading)
        y = beside.imag.astype(int).clip(0, network.labels.shape[0] - 1)
        x = beside.real.astype(int).clip(0, network.labels.shape[1] - 1)
        counts.append(np.count_nonzero(np.bincount(network.labels[y, x]) > 2))
    return int(min(counts))
