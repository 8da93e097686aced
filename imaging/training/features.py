"""What a segmenter sees round each pixel. A change here, or in the automatic search, needs a new format number.

Levels are shares of the matrix's own, so that what is learnt carries over to a field that is lit differently.
"""

import cv2
import numpy as np

from fractolab.checks import Array, Mask, Progress
from fractolab.imaging.colour import channel_of, matrix_colour
from fractolab.imaging.filters import blur, disc, distance_inside
from fractolab.imaging.micrograph import Micrograph
from fractolab.imaging.segmentation.segment import RULES, Search, segment_particles
from fractolab.imaging.tiles import Window

COUNT = 28
# The layer that is positive within the automatic outlines.
AUTOMATIC = 0
_REACH_PX = 6
_HALF = 128


def pixels_in(image: Micrograph, channel: str) -> Array:
    """One channel of a colour image, or a grey image itself."""
    if image.colour is None or channel == "grey":
        return image.pixels
    return channel_of(image.colour, channel, image.valid)


class Scene:
    """An image with its lighting, and with the particles that are found without training."""

    def __init__(
        self,
        image: Micrograph,
        inspected: Mask,
        sign: int,
        channel: str,
        progress: Progress = None,
        *,
        rules: int = RULES,
    ) -> None:
        found = segment_particles(
            pixels_in(image, channel),
            inspected,
            Search(sign, optical=image.colour is not None, doubtful=True, rules=rules),
            progress,
        )
        self._confidence, self._contrast = found.proposal.confidence, found.contrast
        self.doubts = found.doubts
        self.largest_px = found.proposal.largest_px
        self.grey = self._contrast.lighting.median
        self._room = max(self.grey if sign < 0 else 255 - self.grey, 10.0)
        self._spread = max(found.spread, 1.0)
        self._colour = image.colour
        self._tint = None if image.colour is None else matrix_colour(image.colour, inspected)

    def automatic(self, window: Window) -> Mask:
        """The particles that are found without training."""
        return np.asarray(self._confidence[window] >= _HALF)

    def features(self, window: Window) -> Array:
        """`COUNT` images: of the automatic outlines, of level, slope and texture, and of colour."""
        confidence, level = self._confidence[window], self._contrast.at(window) / np.float32(self._room)
        layers = [_depth(self.automatic(window)), _depth(confidence > 0)]
        share = confidence.astype(np.float32) / 255
        layers += [cv2.dilate(share, disc(2)), blur(share, 2), blur(share, 6)]
        # The slope's direction counts, since an SEM lights relief from one side.
        layers += _gradient(layers[3])
        fine, middle, coarse = (blur(level, scale) for scale in (0.8, 2, 5))
        slopes = [cv2.magnitude(*_gradient(smooth)) for smooth in (fine, middle)]
        layers += [
            fine,
            middle,
            coarse,
            fine * np.float32(self._room / self._spread),
            *slopes,
            *_gradient(middle),
        ]
        layers += [fine - middle, middle - coarse, middle - blur(level, 15)]
        high, low = cv2.dilate(fine, disc(3)), cv2.erode(fine, disc(3))
        layers += [high, low, (fine - low) / (high - low + 0.02), cv2.dilate(low, disc(3))]
        ripple = abs(level - fine)
        layers += [
            np.log(blur(part, scale) + 0.002) for part, scale in ((ripple, 2), (ripple, 5), (slopes[0], 3))
        ]
        return np.array(layers + self._hues(window, level.shape), np.float32)

    def _hues(self, window: Window, shape: tuple[int, ...]) -> list[Array]:
        """How far each primary's share of the light is from the matrix's."""
        if self._colour is None or self._tint is None:
            return [np.zeros(shape, np.float32)] * 3
        # The offset keeps the hue of black from being all noise.
        primaries = [blur(part.astype(np.float32), 1.2) + 10 for part in cv2.split(self._colour[window])]
        total, usual = primaries[0] + primaries[1] + primaries[2], (self._tint + 10) / (self._tint + 10).sum()
        return [part / total - np.float32(own) for part, own in zip(primaries, usual, strict=True)]


def _gradient(image: Array) -> list[Array]:
    return [cv2.Sobel(image, cv2.CV_32F, x, 1 - x, ksize=1) for x in (0, 1)]


def _depth(inside: Mask) -> Array:
    """The distance from the nearest outline, which is positive within it."""
    inward, outward = (np.minimum(distance_inside(side), _REACH_PX) for side in (inside, ~inside))
    return np.asarray(inward - outward)
