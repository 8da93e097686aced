"""What each way of finding particles gives for one tile."""

from typing import NamedTuple

import numpy as np

from fractolab.checks import Array
from fractolab.imaging.segmentation import thresholds as th


class Proposal(NamedTuple):
    """`confidence` runs from 1 to 255 on particles, and is 0 elsewhere.

    `largest_px` is the area of the largest particle, first as found and then under other reasonable settings.
    `stain_px` is that of the largest mark that was dropped as a stain.
    """

    confidence: Array
    largest_px: tuple[float, ...] = ()
    stain_px: float = 0.0


def confidence_of(score: Array) -> Array:
    """From a score that is 1 at the limit of acceptance, where the confidence is a half, to 8 bits."""
    odds = np.clip(score, 0, 100) ** th.CONFIDENCE_POWER
    return np.asarray(1.5 + 254 * odds / (1 + odds), np.uint8)
