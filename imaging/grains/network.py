"""A network of boundaries, as traced on a reduced copy of the image."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import fill_hidden, rescale
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.regions import Borders


@dataclass(frozen=True, eq=False)
class Network:
    """`labels` and the boundaries' `strength` are `zoom` times the image's size.

    `level` is the strength that a boundary had to reach, and `clarity` the strength on the borders over that within
    the grains. `support` is the share of the borders that lies on a visible line or, where grains differ in colour,
    the share of the image's variance that lies between grains. `has_matrix` is whether one colour fills most of it, and
    `two_shades` the share of the variance that two shades would explain. `strictness` is the level over the usual one.
    `washed_out` says that mottled grains differ by only a small part of the light.
    """

    labels: Array
    strength: Array
    borders: Borders
    zoom: float
    level: float
    clarity: float
    support: float
    has_matrix: bool = False
    two_shades: float = 0.0
    strictness: float = 1.0
    washed_out: bool = False

    @property
    def intercept_px(self) -> float:
        """The mean intercept along rows and columns, in the image's own pixels."""
        return float(2 * np.count_nonzero(self.labels) / max(self.borders.length.sum(), 1) / self.zoom)

    def enlarged(self, inspected: Mask) -> Array:
        """The labels at the image's own size, with borders that follow the boundaries rather than coarse pixels."""
        if self.labels.shape == inspected.shape:
            return self.labels
        size, labels = inspected.shape[::-1], self.labels
        if not labels.all():
            labels = labels[*ndimage.distance_transform_edt(labels == 0, return_indices=True)[1]]
        return np.asarray(_smoothly_resized(labels, size) * inspected)


def is_network(network: Network) -> bool:
    """Grains fill the field and meet in threes. Particles are islands, and noise leaves no clear borders."""
    between = network.borders
    if not between.length.size:
        return False
    areas = np.bincount(network.labels.ravel())[1:]
    neighbours = np.bincount(np.r_[between.first, between.second])
    islands = np.minimum(neighbours[between.first], neighbours[between.second]) <= 2
    return bool(
        network.clarity >= th.LEAST_CLARITY
        and network.support >= th.LEAST_SUPPORT
        and np.percentile(network.strength, 99) >= 2 * th.LEAST_WALL
        and not network.has_matrix
        and areas.max() <= th.LARGEST_GRAIN * areas.sum()
        and between.length[islands].sum() <= th.MOST_ISLANDS * between.length.sum()
    )


def reduced(pixels: Array, inspected: Mask, zoom: float) -> tuple[Array, Mask]:
    """Grey or colour pixels as floats with the hidden parts filled in, and the inspected area, at a zoom."""
    small = rescale(pixels, zoom).astype(np.float32)
    if inspected.all():
        return small, np.ones(small.shape[:2], bool)
    inside = rescale(inspected.astype(np.uint8) * 255, zoom) == 255
    if small.ndim == 2:
        return fill_hidden(small, inside), inside
    return np.dstack([fill_hidden(plane, inside) for plane in cv2.split(small)]), inside


def _smoothly_resized(labels: Array, size: tuple[int, ...]) -> Array:
    """Each grain is interpolated as a share, and the greatest share wins."""
    zoom = np.divide(size, labels.shape[::-1])
    result = cv2.resize(labels.astype(np.int32), size, interpolation=cv2.INTER_NEAREST_EXACT)
    for name, box in enumerate(ndimage.find_objects(labels), 1):
        if box is None:
            continue
        start = np.maximum([box[1].start - 2, box[0].start - 2], 0)
        share = (labels[start[1] : box[0].stop + 2, start[0] : box[1].stop + 2] == name).astype(np.float32)
        left, top = corner = np.ceil(start * zoom).astype(int)
        right, bottom = np.floor((start + share.shape[::-1]) * zoom + 1e-6).astype(int)
        shift = (corner + 0.5) / zoom - 0.5 - start
        window = result[top:bottom, left:right]
        share = cv2.warpAffine(
            share,
            np.column_stack([np.diag(1 / zoom), shift]),
            window.shape[::-1],
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )
        window[share > 0.5] = name
    return result
