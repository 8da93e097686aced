"""Annealing twins: bands with two straight, parallel sides, which are parts of a grain rather than grains."""

import numpy as np

from fractolab.imaging.filters import distance_inside
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.network import Network
from fractolab.imaging.grains.regions import borders


def twin_share(network: Network, *, lines: bool) -> float:
    """The share of the borders' length that runs along such bands. `lines` says that lines were traced."""
    labels = network.labels
    y, x = np.indices(labels.shape, dtype=float)
    between = borders(labels, x)
    length = between.length
    if not length.size:
        return 0.0
    mean_y, xx, xy, yy = (borders(labels, part).evidence / length for part in (y, x * x, x * y, y * y))
    mean_x = between.evidence / length
    xx, xy, yy = xx - mean_x**2, xy - mean_x * mean_y, yy - mean_y**2
    # Doubling the angle makes the two ends of a line agree.
    direction = xx - yy + 2j * xy
    span_px = np.sqrt(6 * (xx + yy + abs(direction)).clip(0))
    stray_px = np.sqrt((xx + yy - abs(direction)).clip(0) / 2)
    straight = (span_px > th.TWIN_SIDE_PX) & (stray_px < th.TWIN_STRAY_PX + th.TWIN_STRAY * span_px)
    direction /= np.maximum(abs(direction), 1e-9)
    # Rolled grains have parallel sides too, but all in one direction.
    if abs(overall := np.average(direction, weights=length)) > th.ROLLED:
        straight &= (direction * np.conj(overall)).real < abs(overall) / 2
    regions, side = np.r_[between.first, between.second], np.tile(np.arange(length.size), 2)
    outline, twinned = np.bincount(regions, span_px[side]), np.zeros(length.size, bool)
    # The two longest sides of each region.
    order = np.lexsort((-span_px[side], regions))
    regions, side = regions[order], side[order]
    first = np.flatnonzero(np.r_[True, np.diff(regions) != 0][:-1] & (np.diff(regions) == 0))
    one, other = side[first], side[first + 1]
    band = straight[one] & straight[other]
    band &= abs(np.angle(direction[one] * np.conj(direction[other]), deg=True)) < 2 * th.TWIN_PARALLEL_DEG
    band &= span_px[one] + span_px[other] > th.TWIN_OUTLINE * outline[regions[first]]
    twinned[one[band]] = twinned[other[band]] = True
    if lines:
        # A narrow, shaded twin is traced as one line, which is far wider than an etched boundary.
        half_px = borders(labels, distance_inside(network.strength > network.level)).evidence / length
        usual_px = np.median(np.repeat(half_px, length.astype(int)))
        wide = (half_px > th.TWIN_WIDTH * usual_px) & (network.clarity > th.NOISY_LINES)
        twinned |= wide & (span_px > th.TWIN_SIDE_PX) & (stray_px < th.TWIN_STRAY_PX + half_px / 4)
    return float(length[twinned].sum() / length.sum())
