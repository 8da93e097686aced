"""Cracks on a hole wall or a face."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist

from fractolab.checks import Array, Mask, Progress, finite, not_negative, one_of
from fractolab.imaging.cracks import thresholds as th
from fractolab.imaging.cracks.again import LIKE_NETWORK, LIKE_SCRATCH, sifted
from fractolab.imaging.cracks.course import course
from fractolab.imaging.cracks.search import search
from fractolab.imaging.filters import grow, rescale, resize_mask
from fractolab.imaging.micrograph import Image, Micrograph, as_micrograph
from fractolab.imaging.objects.measure import as_labels, in_both_units, is_mask, measure_labels
from fractolab.imaging.objects.runs import connect, spans_along, to_labels, to_runs
from fractolab.imaging.specimen.mount import inspected_area
from fractolab.quality import Doubt, allowing, as_doubts

_TIPS = ["x1_px", "y1_px", "x2_px", "y2_px"]


@dataclass(frozen=True, eq=False)
class SurfaceCracks:
    """The cracks of one image. Lengths are whole surface lengths (2c), in `_um` and `_px`.

    Parameters
    ----------
    labels
        The number of each pixel's piece of crack, and 0 elsewhere.
    inspected
        Where cracks were sought.
    pieces
        A row for each of the `labels`: `label`, `crack` (the one it belongs to), `length`, `direction_deg`,
        `touches_edge` and the tips `x1_px`, `y1_px`, `x2_px`, `y2_px`.
    cracks
        A row for each set of pieces that are about to link, longest first: `crack`, `pieces` (how many),
        `length`, `touches_edge`, the outer tips, their middle `x_px` and `y_px`, and a `confidence` from 0 to
        1. That ranks cracks for review by how clearly they stand out, and is no probability.
    pixel_size_um
        The side of a pixel, in µm, or None if it is unknown.
    warnings
        The doubts about the result.
    """

    labels: Array = field(repr=False)
    inspected: Mask = field(repr=False)
    pieces: pd.DataFrame = field(repr=False)
    cracks: pd.DataFrame = field(repr=False)
    pixel_size_um: float | None
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, float]:
        """`count`, `inspected_area_mm2`, and the `longest` (NaN if none) and `total_length` in both units."""
        area_mm2 = np.count_nonzero(self.inspected) * ((self.pixel_size_um or np.nan) / 1000) ** 2
        lengths = {
            "longest": float(self.cracks.length_px.max()),
            "total_length": float(self.cracks.length_px.sum()),
        }
        return {"count": len(self.cracks), "inspected_area_mm2": float(area_mm2)} | in_both_units(
            lengths, self.pixel_size_um
        )


def find_surface_cracks(
    image: Image,
    *,
    pixel_size_um: float | None = None,
    phase: Literal["dark", "bright"] = "dark",
    load_direction_deg: float | None = None,
    link_ratio: float = 0.25,
    min_length_px: float = 20.0,
    progress: Progress = None,
) -> SurfaceCracks:
    """Find slender dark (or bright) marks, and join those about to link.

    Parameters
    ----------
    image
        A micrograph, or an array of grey or RGB pixels.
    pixel_size_um
        The size of a pixel, in µm. It wins over the micrograph's own.
    phase
        Whether the cracks are darker or brighter than the metal.
    load_direction_deg
        The direction of the load, in degrees anticlockwise from +x on screen.
        Lengths are then projected at right angles to the load, and marks
        within 30° of it are ignored as tool marks. Without it they run tip to tip.
    link_ratio
        Two cracks are joined if their gap is at most this times the sum of their half-lengths. Their plastic
        zones touch at a ratio of (stress / yield strength)² / 2; 0 joins none.
    min_length_px
        Marks that are shorter than this many pixels are left out.
    progress
        Called with the share of the work that is done.

    Returns
    -------
    The cracks, longest first, their pieces, and any doubts.

    Examples
    --------
    >>> image = np.full((80, 200), 180, np.uint8)
    >>> image[40:42, 20:80] = image[40:42, 90:170] = 40
    >>> find_surface_cracks(image).cracks.length_px.round(-1).tolist()
    [150.0]
    """
    micrograph = as_micrograph(image, pixel_size_um)
    one_of(phase, ("dark", "bright"), "phase")
    _check(load_direction_deg, link_ratio)
    not_negative(min_length_px, "min_length_px")
    inspected, warnings = _specimen(micrograph, phase == "bright")
    dark = 255 - micrograph.pixels if phase == "bright" else micrograph.pixels
    look = partial(search, inspected=inspected, least_px=min_length_px, load_deg=load_direction_deg)
    found = sifted(look(dark, progress=progress), dark, inspected, look)
    result = _describe(
        micrograph, found.labels, inspected, load_direction_deg, link_ratio, warnings + found.doubts
    )
    if progress:
        progress(1.0)
    return result


def measure_surface_cracks(
    image: Image,
    labels: ArrayLike,
    *,
    pixel_size_um: float | None = None,
    load_direction_deg: float | None = None,
    link_ratio: float = 0.25,
    inspected: Mask | None = None,
) -> SurfaceCracks:
    """Measure and join painted or corrected cracks: one label a piece, or a mask.

    Parameters
    ----------
    image
        The micrograph, or array of pixels, that was painted on.
    labels
        Whole numbers or booleans, of the image's shape.
    pixel_size_um, load_direction_deg, link_ratio
        As for `find_surface_cracks`, with the first in µm and the second in degrees.
    inspected
        Where to measure. By default, the specimen without its mount and the data bar.

    Returns
    -------
    The cracks, longest first, their pieces, and any doubts.

    Examples
    --------
    >>> drawn = np.eye(9, dtype=bool)
    >>> measure_surface_cracks(drawn, drawn, load_direction_deg=90).cracks.length_px.round().tolist()
    [9.0]
    """
    micrograph = as_micrograph(image, pixel_size_um)
    _check(load_direction_deg, link_ratio)
    area, warnings = inspected_area(micrograph, inspected)
    painted = as_labels(labels, area.shape) * area
    if is_mask(painted):
        runs, count = connect(to_runs(painted)[0])
        painted = to_labels(runs, np.ones(count, bool), area.shape)
    return _describe(
        micrograph, painted, area, load_direction_deg, link_ratio, warnings, inspected is not None
    )


def _specimen(image: Micrograph, bright: bool) -> tuple[Mask, tuple[Doubt, ...]]:
    """Where to look. A gaping crack that runs out of the field can pass for the mount."""
    inspected, notes = inspected_area(image, bright_objects=bright)
    if not notes:
        return inspected, ()
    small = rescale(image.pixels, th.GAPING_ZOOM)
    valid = resize_mask(image.valid, small.shape)
    mount = valid & ~resize_mask(inspected, small.shape)
    gaping = search(255 - small if bright else small, valid, th.REDUCED_LENGTH_PX, None).labels > 0
    # The rim of a true mount is far from filling it.
    if np.count_nonzero(gaping & mount) > th.CRACK_FOR_MOUNT * np.count_nonzero(mount):
        return image.valid, ()
    margin = np.count_nonzero(mount) < th.MARGIN * np.count_nonzero(valid)
    return inspected, tuple(allowing("good", note) if margin else note for note in notes)


def _check(load_direction_deg: float | None, link_ratio: float) -> None:
    not_negative(link_ratio, "link_ratio")
    finite(load_direction_deg or 0.0, "load_direction_deg")


def _describe(
    image: Micrograph,
    labels: Array,
    inspected: Mask,
    load_deg: float | None,
    link_ratio: float,
    notes: tuple[Doubt, ...],
    own_area: bool = False,
) -> SurfaceCracks:
    table = measure_labels(labels, valid=inspected)
    tips = table[_TIPS].to_numpy().reshape(-1, 2, 2)
    low, high = spans_along(to_runs(labels)[0], len(table), (load_deg or 0.0) + 90)
    length = np.hypot(*(tips[:, 0] - tips[:, 1]).T) + 1 if load_deg is None else high - low + 1
    count, group = _link(tips, link_ratio * length / 2)

    sizes, ends = np.zeros(count), np.zeros((count, 4))
    for k in range(count):
        points = tips[group == k].reshape(-1, 2)
        apart = pdist(points)
        ends[k] = points[np.array(np.triu_indices(len(points), 1))[:, apart.argmax()]].ravel()
        sizes[k] = 1 + (apart.max() if load_deg is None else high[group == k].max() - low[group == k].min())
    straight, sureness = _appearance(image.pixels, labels, inspected)
    order = np.argsort(-sizes, kind="stable")
    cut = np.bincount(group, table.touches_edge, count) > 0
    cracks = pd.DataFrame(
        {"crack": np.arange(1, count + 1), "pieces": np.bincount(group, minlength=count)[order]}
        | in_both_units({"length": sizes[order]}, image.pixel_size_um)
        | {"touches_edge": cut[order]}
        | dict(zip(_TIPS, ends[order].T, strict=True))
        | {"x_px": ends[order, ::2].mean(axis=1), "y_px": ends[order, 1::2].mean(axis=1)}
        | {
            "confidence": (np.bincount(group, sureness * length, count) / np.bincount(group, length, count))[
                order
            ]
        }
    )
    pieces = pd.DataFrame(
        {"label": table.label, "crack": np.argsort(order)[group] + 1}
        | in_both_units({"length": length}, image.pixel_size_um)
    ).join(table[["direction_deg", "touches_edge", *_TIPS]])
    # A crack that starts at the specimen's own edge is seen whole.
    leaves = (
        cut
        if own_area
        else np.bincount(group, _at_border(labels, image.valid, table.label.to_numpy()), count) > 0
    )
    if (leaves := leaves & cut).any():
        notes += (
            Doubt(
                "crack-cut",
                "A crack runs out of the inspected area, so its length is a lower bound.",
                "Take a field that shows both of its tips.",
                "check" if sizes[leaves].max() >= th.CUT_MATTERS * sizes.max() else "good",
            ),
        )
    if (straight & (length > th.SCRATCH_PX)).any():
        notes += (LIKE_SCRATCH,)
    if (table.feret_min_px > np.maximum(th.NETWORK_BREADTH * table.feret_max_px, th.NETWORK_PX)).any():
        notes += (LIKE_NETWORK,)
    return SurfaceCracks(labels, inspected, pieces, cracks, image.pixel_size_um, as_doubts(notes))


def _at_border(labels: Array, valid: Mask, names: Array) -> Mask:
    """Which pieces come close to the image's side or to a data bar."""
    return np.isin(names, labels[grow(np.pad(~valid, 1, constant_values=True), th.FRAME_PX)[1:-1, 1:-1]])


def _appearance(pixels: Array, labels: Array, inspected: Mask) -> tuple[Mask, Array]:
    """For each piece, whether it is as straight as a scratch, and how sure it is to be a crack (0 to 1)."""
    straight, sureness = [], []
    for name, box in enumerate(
        ndimage.find_objects(labels.astype(np.uint8) if labels.dtype == bool else labels), 1
    ):
        if box is None:
            continue
        window = tuple(slice(max(side.start - th.SURROUND_PX, 0), side.stop + th.SURROUND_PX) for side in box)
        own, grey = labels[window] == name, pixels[window]
        beside = grey[grow(own, th.SURROUND_PX) & ~grow(own, 1) & inspected[window]].astype(np.float32)
        y, x = np.nonzero(own)
        metal = np.median(beside) if beside.size else 0.0
        contrast = np.abs(grey[own] - metal) + 1e-3
        line = course(x, y, contrast)
        noise = max(1.48 * float(np.median(np.abs(beside - metal))) if beside.size else 0.0, th.LEAST_NOISE)
        crest = np.median(line.crest(contrast))
        odds = (crest / noise / th.EVEN_ODDS) ** 2 + (crest / max(metal, crest) / th.EVEN_DEPTH) ** 2
        odds *= line.length_px**2 / x.size / th.STUBBY
        straight.append(line.wander < th.RULED)
        sureness.append(odds / (1 + odds) * (th.STRAIGHT_CONFIDENCE if straight[-1] else 1))
    return np.array(straight, bool), np.array(sureness, float)


def _link(tips: Array, zone: Array) -> tuple[int, Array]:
    """Group the pieces where a tip's zone reaches that of another piece's chord."""
    start, chord = tips[:, 0], tips[:, 1] - tips[:, 0]
    linked = np.zeros((len(tips),) * 2, bool)
    for k, ends in enumerate(tips):
        offset = ends[:, None] - start
        share = np.clip((offset * chord).sum(axis=-1) / np.maximum((chord**2).sum(axis=-1), 1), 0, 1)
        gap = np.linalg.norm(offset - share[..., None] * chord, axis=-1).min(axis=0) - 1
        linked[k] = (gap <= zone[k] + zone) & (zone[k] > 0)
    count, group = connected_components(linked, directed=False)
    return count, group
