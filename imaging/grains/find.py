"""Grain size by lineal intercept."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import ndimage
from skimage.segmentation import find_boundaries

from fractolab.checks import Array, Mask, finite, one_of
from fractolab.errors import InputError
from fractolab.imaging.filters import grow, resize_mask
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.boundaries import Look, Tracing, trace
from fractolab.imaging.grains.network import is_network
from fractolab.imaging.grains.verdict import doubts_about
from fractolab.imaging.micrograph import Image, Micrograph, as_micrograph
from fractolab.imaging.objects.measure import as_labels, in_both_units, is_mask, measure_labels
from fractolab.imaging.objects.runs import spans_along, to_runs
from fractolab.imaging.specimen.mount import inspected_area
from fractolab.quality import Doubt, allowing

_TURNS_DEG = (0, 45, 90, 135)
_LINES = 200
_MOST_PIXELS = 50e6


@dataclass(frozen=True, eq=False)
class GrainSize:
    """The grains of one image. Lengths come in `_um` (NaN without a pixel size) and `_px`.

    Parameters
    ----------
    labels
        The number of each pixel's grain, and 0 elsewhere.
    inspected
        Where grains were sought.
    directions
        A row for the rolling direction and for 45°, 90° and 135° from it: `direction_deg`, `crossings`,
        `mean_intercept` and `astm_number`.
    intercepts
        The `direction_deg` and `length` of every whole chord.
    grains
        A row for each of the `labels`: `label`, `x_px`, `y_px`, `area_um2`, `area_px`, `touches_edge`, its
        `length` along the rolling direction and its `width` across it.
    mean_intercept_px
        The mean intercept over all four directions, in pixels.
    pixel_size_um
        The side of a pixel, in µm, or None if it is unknown.
    warnings
        The doubts about the result.
    boundaries
        The look that was traced, or None if the grains were painted.
    """

    labels: Array = field(repr=False)
    inspected: Mask = field(repr=False)
    directions: pd.DataFrame = field(repr=False)
    intercepts: pd.DataFrame = field(repr=False)
    grains: pd.DataFrame = field(repr=False)
    mean_intercept_px: float
    pixel_size_um: float | None
    warnings: tuple[str, ...] = ()
    boundaries: Look | None = None

    def summary(self) -> dict[str, float]:
        """`count`, `astm_number`, `elongation` (the intercept along over that across the rolling direction),
        and in both units `mean_intercept`, `intercept_along` and `intercept_across`.
        """
        along, across = (float(self.directions.mean_intercept_px[k]) for k in (0, 2))
        lengths = {
            "mean_intercept": self.mean_intercept_px,
            "intercept_along": along,
            "intercept_across": across,
        }
        number = float(_astm_number(self.mean_intercept_px, self.pixel_size_um))
        figures = {"count": len(self.grains), "astm_number": number, "elongation": along / across}
        return figures | in_both_units(lengths, self.pixel_size_um)


def find_grains(
    image: Image,
    *,
    pixel_size_um: float | None = None,
    boundaries: Literal["auto", "dark", "bright", "step"] = "dark",
    rolling_direction_deg: float = 0.0,
) -> GrainSize:
    """Outline the grains of an etched section, and measure them.

    Long, straight scratches are left out. Twins count as boundaries, with a doubt if there are many: repaint
    those, and use `measure_grains`.

    Parameters
    ----------
    image
        A micrograph, or an array of grey or RGB pixels.
    pixel_size_um
        The size of a pixel, in µm. It wins over the micrograph's own.
    boundaries
        "dark" or "bright" lines, or a "step" in grey or colour from one grain to the next. "auto" finds out
        which, as the command line and studies do by default.
    rolling_direction_deg
        In degrees, anticlockwise from +x on screen.

    Returns
    -------
    The grains, their mean intercepts, and any doubts. An image without a network of boundaries is refused.

    Examples
    --------
    >>> image = np.full((200, 200), 200, np.uint8)
    >>> image[20::40] = image[:, 20::40] = 20
    >>> find_grains(image, pixel_size_um=1).summary()["count"]
    36
    """
    one_of(boundaries, ("auto", "dark", "bright", "step"), "boundaries")
    finite(rolling_direction_deg, "rolling_direction_deg")
    micrograph = as_micrograph(image, pixel_size_um)
    if micrograph.pixels.size > _MOST_PIXELS:
        raise InputError("grains are measured on up to 50 megapixels. Crop the mosaic into fields.")
    inspected, notes, tracing = _trace_specimen(micrograph, boundaries)
    if not is_network(tracing.network):
        kind, remedy = f"{boundaries} ", "Try another kind of boundaries."
        if boundaries == "auto":
            kind, remedy = "grain ", "Etch the section more deeply, or paint the grains."
        raise InputError(f"no network of {kind}boundaries was found. {remedy}")
    result = _describe(micrograph, tracing.network.enlarged(inspected), inspected, rolling_direction_deg)
    return replace(result, warnings=notes + doubts_about(tracing) + result.warnings, boundaries=tracing.look)


def measure_grains(
    image: Image,
    labels: ArrayLike,
    *,
    pixel_size_um: float | None = None,
    rolling_direction_deg: float = 0.0,
    inspected: Mask | None = None,
) -> GrainSize:
    """Measure painted or corrected grains: a label each, or a mask that is False on the boundaries.

    Each connected patch is a grain, so a line of 0 painted across one divides it. Lines of 0 up to six
    pixels wide are shared between their neighbours; wider patches are left out, as a second phase.

    Parameters
    ----------
    image
        The micrograph, or array of pixels, that was painted on.
    labels
        Whole numbers or booleans, of the image's shape.
    pixel_size_um
        The size of a pixel, in µm. It wins over the micrograph's own.
    rolling_direction_deg
        In degrees, anticlockwise from +x on screen.
    inspected
        Where to measure. By default, everywhere but on the data bar.

    Returns
    -------
    The grains and their mean intercepts.

    Examples
    --------
    >>> labels = np.arange(1, 26).reshape(5, 5).repeat(20, axis=0).repeat(20, axis=1)
    >>> measure_grains(np.zeros((100, 100)), labels).grains.width_px.median().round().item()
    20.0
    """
    from skimage.measure import label

    finite(rolling_direction_deg, "rolling_direction_deg")
    micrograph = as_micrograph(image, pixel_size_um)
    area = inspected_area(micrograph, inspected, exclude_mount=False)[0]
    painted = as_labels(labels, area.shape) * area
    patches = label(painted, connectivity=1 if is_mask(painted) else 2)
    distance, nearest = ndimage.distance_transform_edt(patches == 0, return_indices=True)
    second_phase = (patches == 0) & ndimage.binary_dilation(distance > th.SECOND_PHASE_PX, iterations=4)
    return _describe(micrograph, patches[*nearest] * (area & ~second_phase), area, rolling_direction_deg)


def _trace_specimen(
    image: Micrograph, look: Look | Literal["auto"]
) -> tuple[Mask, tuple[Doubt, ...], Tracing]:
    """Thick boundaries and dark grains pass for a mount, so a mount is judged beside the grains."""
    inspected, notes = inspected_area(image)
    if not notes:
        return inspected, (), trace(image.pixels, image.colour, inspected, look)
    whole = trace(image.pixels, image.colour, image.valid, look)
    if is_network(whole.network) and not _is_mount(image.valid & ~inspected, inspected, whole):
        return image.valid, (), whole
    remarks = tuple(allowing("good", note) for note in notes)
    return inspected, remarks, trace(image.pixels, image.colour, inspected, look)


def _is_mount(mount: Mask, specimen: Mask, whole: Tracing) -> bool:
    """A mount is larger than a few grains, and either deep beside them or free of boundaries."""
    network = whole.network
    area, size_px = np.count_nonzero(mount), network.intercept_px
    if area < th.MOUNT_GRAINS * size_px**2:
        return False
    # Where grains differ in grey, a cluster of dark ones is deep too.
    if whole.look != "step" and area > th.MOUNT_DEPTH * size_px * np.count_nonzero(grow(mount, 1) & specimen):
        return True
    lines, beyond = find_boundaries(network.labels), resize_mask(mount, network.labels.shape)
    return bool(lines[beyond].mean() < th.MOUNT_BORDERS * lines[~beyond].mean())


def _astm_number(intercept_px: ArrayLike, pixel_size_um: float | None) -> Array:
    """G is 0 at a mean intercept of 320 µm, and rises by 2 each time that halves."""
    return np.asarray(2 * np.log2(320 / (np.asarray(intercept_px) * (pixel_size_um or np.nan))))


def _describe(image: Micrograph, labels: Array, inspected: Mask, rolling_deg: float) -> GrainSize:
    size_um, headings = image.pixel_size_um, (rolling_deg + np.array(_TURNS_DEG, float)) % 180
    totals, counts, chords = zip(*(_scan(labels, inspected, heading) for heading in headings), strict=True)
    if not min(counts):
        raise InputError("in some direction no grain boundary is crossed. Use a field with more grains.")
    means = np.divide(totals, counts)
    directions = pd.DataFrame(
        {"direction_deg": headings, "crossings": counts}
        | in_both_units({"mean_intercept": means}, size_um)
        | {"astm_number": _astm_number(means, size_um)}
    )
    intercepts = pd.DataFrame(
        {"direction_deg": np.repeat(headings, [part.size for part in chords])}
        | in_both_units({"length": np.concatenate(chords)}, size_um)
    )
    table, runs = measure_labels(labels, pixel_size_um=size_um, valid=inspected), to_runs(labels)[0]
    length, width = (
        np.ptp(spans_along(runs, len(table), rolling_deg + turn), axis=0) + 1 for turn in (0, 90)
    )
    grains = table[["label", "x_px", "y_px", "area_um2", "area_px", "touches_edge"]]
    grains = grains.assign(**in_both_units({"length": length, "width": width}, size_um))

    notes = []
    if len(grains) < th.ENOUGH_GRAINS:
        notes.append(
            Doubt(
                "few-grains",
                f"The field holds only {len(grains)} grains.",
                "Use a lower magnification, or more fields.",
                "check" if len(grains) < th.LEAST_GRAINS else "good",
            )
        )
    if means.min() < th.RESOLVED_PX:
        notes.append(
            Doubt(
                "grains-barely-resolved",
                "The grains are under 12 pixels across, so small ones are missed.",
                "Use a higher magnification.",
            )
        )
    mean_px = float(1 / np.mean(1 / means))
    return GrainSize(labels, inspected, directions, intercepts, grains, mean_px, size_um, tuple(notes))


def _scan(labels: Array, inspected: Mask, heading_deg: float) -> tuple[float, float, Array]:
    """Along parallel test lines: their length in grains, the crossings, and the whole chords."""
    dx, dy = np.cos(np.radians(heading_deg)), -np.sin(np.radians(heading_deg))
    # One sample in each row or column, whichever the lines cross faster.
    if abs(dy) > abs(dx):
        labels, inspected, dx, dy = labels.T, inspected.T, dy, dx
    height, width = labels.shape
    rise = np.rint(np.arange(width) * dy / dx).astype(int)
    rows = np.arange(-rise.max(), height - rise.min(), max(1, height // _LINES))[:, None] + rise
    where = np.clip(rows, 0, height - 1), np.arange(width)
    shown = (rows == where[0]) & inspected[where]
    line = np.pad(
        np.where(shown, labels[where].astype(np.int64), -1), ((0, 0), (1, 1)), constant_values=-1
    ).ravel()

    starts = np.r_[0, np.flatnonzero(np.diff(line)) + 1]
    grain, steps = line[starts], np.diff(starts, append=line.size)
    # A line that grazes a pixelated border leaves its grain and comes straight back.
    graze = np.r_[False, (grain[:-2] == grain[2:]) & (grain[2:] > 0) & (steps[1:-1] <= th.GRAZE_PX), False]
    kept = np.flatnonzero(~graze)
    kept = kept[np.r_[True, np.diff(grain[kept]) != 0]]
    grain, lengths = grain[kept], np.diff(starts[kept], append=line.size) / abs(dx)
    inside = np.flatnonzero(grain > 0)
    ends = (grain[inside - 1] >= 0).astype(int) + (grain[inside + 1] >= 0)
    return float(lengths[inside].sum()), float(ends.sum() / 2), lengths[inside[ends == 2]]
