"""Weighing the trees' votes against the particles that are found without training.

The trees have seen a few strokes, and guess wildly on whatever those did not show. So they move outlines freely,
but need a clear majority to add or remove a whole object, and do not rejoin those that were cut apart.
"""

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.filters import blur
from fractolab.imaging.segmentation.outlines import between_labels
from fractolab.imaging.training import thresholds as th


def reconciled(votes: Array, automatic: Mask, *, agreed: bool) -> Array:
    """The share of particle in each pixel, from 0 to 1. What is overruled stays near a half, as a doubtful case.

    Unless the paint `agreed` with the automatic outlines, lying outside those counts against nothing.
    """
    half, lenient, strict = th.VOTES
    within = blur(automatic.astype(np.float32), 1)
    share = np.clip(votes + np.float32(th.AUTOMATIC_SAY) * (within - 0.5 if agreed else within / 2), 0, 1)

    labels = np.asarray(cv2.connectedComponents(automatic.view(np.uint8))[1], np.int32)
    own = labels[automatic]
    lost = (_means(own, share[automatic] > half) < th.LEAST_KEPT) & (
        _means(own, votes[automatic]) > th.REMOVING
    )
    share[automatic] = np.maximum(share[automatic], lost[own] * (half + strict) / 2)

    found = share > half
    own = np.asarray(cv2.connectedComponents(found.view(np.uint8))[1], np.int32)[found]
    stays = (_means(own, automatic[found]) > 0) | (
        _means(own, votes[found]) > (th.ADDING if agreed else strict)
    )
    share[found] = np.where(stays[own], share[found], (half + lenient) / 2)

    # A pixel that touches two automatic particles is where a bridge of blur was cut.
    np.minimum(share, (half + lenient) / 2, out=share, where=between_labels(labels))
    return np.asarray(share)


def _means(owner: Array, values: Array) -> Array:
    return np.asarray(np.bincount(owner, values, 1) / np.maximum(np.bincount(owner, minlength=1), 1))
