"""A pixel classifier that learns from painted strokes, for images where grey level alone fails."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Mask, Progress, Seed, finite, positive
from fractolab.errors import InputError
from fractolab.imaging.filters import blur
from fractolab.imaging.micrograph import Image, Micrograph, as_micrograph
from fractolab.imaging.objects.measure import as_labels, is_mask
from fractolab.imaging.objects.runs import areas, connect, to_runs
from fractolab.imaging.segmentation.channel import choose_channel
from fractolab.imaging.segmentation.proposals import Proposal
from fractolab.imaging.segmentation.segment import RULES
from fractolab.imaging.specimen.mount import inspected_area
from fractolab.imaging.tiles import tiles
from fractolab.imaging.training import features
from fractolab.imaging.training import thresholds as th
from fractolab.imaging.training.examples import MATRIX, PARTICLE, sample_pixels, weigh
from fractolab.imaging.training.forest import Forest, checked_forest, grow_forest, vote
from fractolab.imaging.training.format1 import features as features_1
from fractolab.imaging.training.format1.classify import confidence_by_format_1
from fractolab.imaging.training.format1.contours import Matrix
from fractolab.imaging.training.reconcile import reconciled
from fractolab.quality import Doubt

# A file holds the place of its channel in this list, or -1 if it was trained on grey images.
_CHANNELS = ("grey", "red", "green", "blue", "brightest", "darkest")


@dataclass(frozen=True, eq=False)
class Segmenter:
    """A forest of decision trees from `train_segmenter`, for `find_particles`.

    Parameters
    ----------
    matrix_grey
        The darkest and the brightest typical grey of the images that it learnt from.
    pixel_size_um
        Their pixel size, in µm, if known.
    """

    _forest: Forest = field(repr=False)
    _sign: int = field(repr=False)
    # Only format 1 has these levels.
    _matrix: Matrix | None = field(repr=False)
    matrix_grey: tuple[float, float]
    pixel_size_um: float | None
    _channel: str | None = field(default=None, repr=False)
    # Whether the paint agreed with the automatic outlines. It is None before format 3.
    _agreed: bool | None = field(default=None, repr=False)
    _format: int = field(default=RULES, repr=False)

    def to_arrays(self) -> dict[str, Array]:
        """Plain numeric arrays, with a `format` number, as `numpy.savez` takes them."""
        channel = _CHANNELS.index(self._channel) if self._channel else -1
        own = {"channel": np.array(channel)} if self._matrix is None else {"levels": np.array(self._matrix)}
        if self._agreed is not None:
            own["agreed"] = np.array(int(self._agreed))
        return {
            "format": np.array(self._format),
            **{name: array.copy() for name, array in self._forest._asdict().items()},
            "sign": np.array(self._sign),
            **own,
            "matrix_grey": np.array(self.matrix_grey),
            "pixel_size_um": np.array([] if self.pixel_size_um is None else [self.pixel_size_um]),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, ArrayLike]) -> "Segmenter":
        """Rebuild a stored segmenter.

        Parameters
        ----------
        arrays
            What `to_arrays` gave, in this release or an earlier one.

        Returns
        -------
        The segmenter, which finds what it found then.
        """
        number = np.asarray(arrays.get("format", RULES)).tolist()
        if number not in range(1, RULES + 1):
            raise InputError(
                f"the segmenter has format {number}, but this version reads formats up to {RULES}. "
                "Update fractolab, or train it again."
            )
        first = number == 1
        names = (
            "format",
            "matrix_grey",
            "pixel_size_um",
            "sign",
            "levels" if first else "channel",
            *Forest._fields,
        )
        for name in names + ("agreed",) * (number >= 3):
            if name not in arrays:
                raise InputError(f"this is not a segmenter: it has no '{name}'. Choose a trained one.")
        _, grey, size, sign, own, *trees = (finite(arrays[name], name) for name in names)
        forest = checked_forest(Forest(*trees), features_1.COUNT if first else features.COUNT)
        if first:
            sound = own.shape == (len(Matrix._fields),) and bool((own > 0).all())
        else:
            sound = own.tolist() in range(-1, len(_CHANNELS))
        agreed = finite(arrays["agreed"], "agreed").tolist() if number >= 3 else None
        sound &= agreed in (None, 0, 1)
        if forest is None or not sound or sign.tolist() not in (-1, 1) or grey.shape != (2,) or size.size > 1:
            raise InputError("the segmenter is damaged: its arrays do not fit together. Train it again.")
        size_um = positive(size, "pixel_size_um").item() if size.size else None
        matrix = Matrix(*own.tolist()) if first else None
        channel = None if first or own < 0 else _CHANNELS[int(own)]
        greys = float(grey[0]), float(grey[1])
        agreed = None if agreed is None else bool(agreed)
        return cls(forest, int(sign), matrix, greys, size_um, channel, agreed, int(number))


def train_segmenter(
    examples: Iterable[tuple[Image, ArrayLike]], *, rng: Seed = 0, progress: Progress = None
) -> Segmenter:
    """Learn from pairs of an image and its paint: 1 on particles, 2 on the matrix, 0 where unpainted.

    A full mask (booleans, or 0 and 255) serves as paint too. Strokes teach most where they run up to
    a particle's edge from both sides, and over whatever might be mistaken for a particle.

    Parameters
    ----------
    examples
        Pairs of an image and its paint, all at one magnification. Colour is learnt if every image has it.
    rng
        The seed of the trees.
    progress
        Called with the share that is done.

    Returns
    -------
    The segmenter, for `find_particles`.

    Examples
    --------
    >>> image, paint = np.full((40, 40), 90, np.uint8), np.zeros((40, 40), int)
    >>> image[10:30, 10:30], paint[18:20], paint[18:20, 10:30] = 200, 2, 1
    >>> train_segmenter([(image, paint)]).to_arrays()["format"]
    array(4)
    """
    rng = np.random.default_rng(rng)
    pairs = [(as_micrograph(image), strokes) for image, strokes in examples]
    paints = [_checked_paint(strokes, image, k) for k, (image, strokes) in enumerate(pairs, start=1)]
    images = [image for image, _ in pairs]
    sign, channel = _painted_look(images, paints)
    sizes = [image.pixel_size_um for image in images if image.pixel_size_um is not None]
    if sizes and max(sizes) > th.MAGNIFICATION_RATIO * min(sizes):
        raise InputError("the images differ in magnification. Train a segmenter for each magnification.")
    samples, greys = [], []
    for done, (image, paint) in enumerate(zip(images, paints, strict=True)):
        if progress:
            progress(done / (len(paints) + 1))
        # The mount is no part of the matrix, unless it has been painted.
        area = inspected_area(image, bright_objects=sign > 0)[0]
        area = image.valid if np.count_nonzero(paint[~area] == PARTICLE) >= th.LEAST_PAINT else area
        scene = features.Scene(
            image if channel else replace(image, colour=None), area, sign, channel or "grey"
        )
        samples += sample_pixels(scene, paint, area, rng)
        greys.append(scene.grey)
    weighed, agreed = weigh(samples, rng)
    forest = grow_forest(*weighed, rng)
    if progress:
        progress(1.0)
    size_um = float(np.median(sizes)) if sizes else None
    return Segmenter(forest, sign, None, (min(greys), max(greys)), size_um, channel, agreed)


class Classified(NamedTuple):
    """The particles' pixels, the channel that was used, and any doubts.

    `sign` is -1 for dark particles and 1 for bright. It is None for format 1, whose results stand as they are.
    """

    proposal: Proposal
    channel: str | None
    sign: int | None
    doubts: tuple[Doubt, ...]


def classify(segmenter: Segmenter, image: Micrograph, inspected: Mask, progress: Progress) -> Classified:
    """Find the pixels of particles, and say if the image is unlike those that the segmenter learnt from."""
    forest, sign, channel = segmenter._forest, segmenter._sign, segmenter._channel
    if segmenter._matrix is not None:
        confidence, grey = confidence_by_format_1(
            forest, sign, segmenter._matrix, image.pixels, inspected, progress
        )
        return Classified(Proposal(confidence), None, None, _unlike(segmenter, image, grey))
    shown = image if channel else replace(image, colour=None)
    scene = features.Scene(
        shown,
        inspected,
        sign,
        channel or "grey",
        progress and (lambda done: progress(done / 3)),
        rules=segmenter._format,
    )
    confidence, pieces = np.zeros(inspected.shape, np.uint8), tiles(inspected.shape, th.TILE_PX)
    for done, tile in enumerate(pieces):
        if progress:
            progress(0.3 + 0.6 * done / len(pieces))
        layers = scene.features(tile.window)[:, *tile.inner]
        votes = vote(forest, layers.reshape(len(layers), -1), th.FIRST_TREES).reshape(layers.shape[1:])
        confidence[tile.core] = 255 * np.minimum(blur(votes, 0.7), 1) * inspected[tile.core]
    if segmenter._agreed or segmenter._format >= 4:
        voted = confidence.copy()
        for tile in tiles(inspected.shape):
            votes, automatic = voted[tile.window] / np.float32(255), scene.automatic(tile.window)
            share = reconciled(votes, automatic, agreed=bool(segmenter._agreed))
            confidence[tile.core] = 255 * share[tile.inner] * inspected[tile.core]
    largest = [areas(*connect(to_runs(confidence > 255 * share)[0])).max(initial=0) for share in th.VOTES]
    if scene.largest_px and th.SAME_AREA < scene.largest_px[0] / max(largest[0], 1) < 1 / th.SAME_AREA:
        # It is the same object, so it may as well be several that touch.
        largest.append(largest[0] * min(scene.largest_px) / scene.largest_px[0])
    confidence *= confidence > 255 * th.VOTES[0]
    used = channel if image.colour is not None else None
    doubts = _unlike(segmenter, image, scene.grey)
    if not confidence.any():
        # A few strokes are no proof that a rough field is clean.
        doubts += tuple(doubt for doubt in scene.doubts if doubt.code == "matrix-rough")
    return Classified(Proposal(confidence, tuple(largest)), used, sign, doubts)


def _unlike(segmenter: Segmenter, image: Micrograph, grey: float) -> tuple[Doubt, ...]:
    warnings, (darkest, brightest) = [], segmenter.matrix_grey
    if segmenter._matrix is None:
        alike = darkest / th.GREY_RATIO <= grey <= brightest * th.GREY_RATIO
    else:
        alike = darkest - th.GREY_MARGIN <= grey <= brightest + th.GREY_MARGIN
    if not alike:
        warnings.append(
            Doubt(
                "segmenter-other-brightness",
                "The image is brighter or darker than those the segmenter learnt from.",
                "Train on it too.",
            )
        )
    if segmenter._channel and image.colour is None:
        cause = "The segmenter learnt from colour images, but this one is grey."
        warnings.append(
            Doubt("segmenter-needs-colour", cause, "Use the colour image, or train on grey ones.")
        )
    learnt_um, size_um = segmenter.pixel_size_um, image.pixel_size_um
    most = th.MAGNIFICATION_RATIO if segmenter._matrix is None else th.MAGNIFICATION_RATIO_1
    if learnt_um and size_um and not 1 / most <= size_um / learnt_um <= most:
        warnings.append(
            Doubt(
                "segmenter-other-magnification",
                f"The segmenter learnt at {learnt_um:.3g} µm a pixel, but this image has {size_um:.3g}.",
                "Train one at this magnification.",
            )
        )
    return tuple(warnings)


def _checked_paint(strokes: ArrayLike, image: Micrograph, number: int) -> Array:
    paint = as_labels(strokes)
    if paint.shape != image.pixels.shape:
        raise InputError(f"the paint of image {number} has shape {paint.shape}, not {image.pixels.shape}.")
    if is_mask(paint):
        paint = np.where(paint, np.uint8(PARTICLE), np.uint8(MATRIX))
    if paint.max() > MATRIX:
        raise InputError(
            f"the paint of image {number} holds {paint.max()}. Use 1 on particles and 2 on the matrix."
        )
    if not image.valid.any():
        raise InputError(f"image {number} is wholly masked. Leave it out.")
    return np.asarray(paint * image.valid)


def _painted_look(images: list[Micrograph], paints: list[Array]) -> tuple[int, str | None]:
    """1 if the painted particles are brighter than the painted matrix, and else -1; and the channel to use."""
    painted = []
    for value, name in ((PARTICLE, "particles"), (MATRIX, "the matrix")):
        greys = [image.pixels[paint == value] for image, paint in zip(images, paints, strict=True)]
        if sum(grey.size for grey in greys) < th.LEAST_PAINT:
            raise InputError(
                f"too little paint on {name}. Paint at least {th.LEAST_PAINT} pixels with {value}."
            )
        painted.append(greys)
    # Exposures differ, so the two paints are compared within each image where that is possible.
    steps = [
        (particle.mean() - matrix.mean()) * min(particle.size, matrix.size)
        for particle, matrix in zip(*painted, strict=True)
        if particle.size and matrix.size
    ] or [np.concatenate(painted[0]).mean() - np.concatenate(painted[1]).mean()]
    sign = 1 if sum(steps) > 0 else -1
    names = [choose_channel(image, image.valid, sign)[0] for image in images]
    return sign, None if None in names else max(names, key=names.count)
