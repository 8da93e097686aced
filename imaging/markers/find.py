"""Find the marker bands or beach marks of an image."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Floats, Progress
from fractolab.errors import InputError
from fractolab.imaging.filters import rescale, resize_mask
from fractolab.imaging.markers import thresholds as th
from fractolab.imaging.markers.bands import MarkerBands, as_line, as_origin, path_from
from fractolab.imaging.markers.choose import origin_of_marks, trace_marks
from fractolab.imaging.markers.flow.marks import Mark
from fractolab.imaging.markers.fronts.front import Front
from fractolab.imaging.markers.fronts.geometry import crossing, crossing_of
from fractolab.imaging.markers.groups import groups_of
from fractolab.imaging.markers.notes import (
    EVENLY_SPACED,
    GUESSED_DIRECTION,
    OBLONG_PIXELS,
    ORIGIN_OUTSIDE,
    reduced,
)
from fractolab.imaging.markers.origins.suggest import Suggestion, suggest_origin
from fractolab.imaging.markers.origins.sureness import centre_of_grain, from_radial_marks, radius_of_doubt
from fractolab.imaging.markers.pairs import paired, pairs_of
from fractolab.imaging.markers.tracing.trace import Scene
from fractolab.imaging.micrograph import Image, Micrograph, as_micrograph

_MOST_PIXELS = 25_000_000
_LONGEST_PX = 12_000
_POINT_GAP_PX = 3.0
_NO_FRONTS = "no family of lines runs side by side in front of the origin"
_ONLY_CANDIDATES = "some lines run side by side, but too doubtfully to be taken for fronts"


def find_marker_bands(
    image: Image,
    *,
    origin_xy: ArrayLike | None = None,
    line_xy: ArrayLike | None = None,
    pixel_size_um: float | None = None,
    progress: Progress = None,
) -> MarkerBands:
    """Trace the bands of a fatigue crack, and measure their depths from its origin.

    Parameters
    ----------
    image
        A micrograph, or an array of pixels.
    origin_xy
        The origin, in pixels from the top left. It may lie outside the image. Without it, one is suggested.
    line_xy
        A point that the crack grew toward, or the bends of a line from the origin, in pixels. By default the
        line follows the axis of the fronts.
    pixel_size_um
        The size of a pixel, in µm, if the image does not give it.
    progress
        Called with the share of the work that is done.

    Returns
    -------
    The bands, with doubtful ones kept apart as `candidates`.

    Examples
    --------
    >>> from fractolab.imaging import simulate_marker_bands
    >>> made = simulate_marker_bands([50, 80, 120], shape=(160, 320), rng=1)
    >>> find_marker_bands(made.image, origin_xy=made.origin_xy).table().depth_px.round().tolist()
    [50.0, 80.0, 120.0]
    """
    micrograph = as_micrograph(image, pixel_size_um)
    shape = micrograph.pixels.shape
    origin = None if origin_xy is None else _within_reach(as_origin(origin_xy), shape)
    line = None if line_xy is None else as_line(line_xy)
    heading = None if origin is None or line is None else _heading(path_from(origin, line))
    empty = MarkerBands((), origin, line, micrograph.pixel_size_um)
    step = int(np.ceil(max(np.sqrt(micrograph.pixels.size / _MOST_PIXELS), max(shape) / _LONGEST_PX)))
    if min(shape) < 32 * step or not micrograph.valid.any():
        return replace(empty, reason="too little of the specimen shows to trace a band")
    notes = [reduced(step)] * (step > 1)
    if abs(micrograph.pixel_aspect - 1) > th.SQUARE_WITHIN:
        notes.append(OBLONG_PIXELS)
    whole = np.s_[: shape[0] // step * step, : shape[1] // step * step]
    pixels = rescale(micrograph.pixels[whole], 1 / step)
    scene = Scene.of(pixels, resize_mask(micrograph.valid[whole], pixels.shape))
    shift = (step - 1) / 2

    radius_px = None
    if origin is None:
        suggested = _suggested(scene, progress)
        if isinstance(suggested, str):
            return _without_fronts(replace(empty, reason=suggested), micrograph)
        origin, heading = step * suggested.xy + shift, suggested.heading
        radius_px = radius_of_doubt(micrograph.pixels, micrograph.valid, origin, guessed=heading is not None)
        radius_px = min(radius_px, step * suggested.radius_px)
        if heading is not None:
            notes.append(GUESSED_DIRECTION)
        if line is not None:
            heading = _heading(path_from(origin, line))
    outside = bool((origin < -0.5).any() or (origin > shape[::-1]).any())
    traced = trace_marks(scene, (origin - shift) / step, heading)
    if progress:
        progress(1.0)
    if not traced.marks or traced.heading is None:
        empty = replace(empty, reason=_NO_FRONTS)
        return _without_fronts(empty, micrograph) if origin_xy is None else empty
    marks = [replace(mark, points=step * mark.points + shift) for mark in traced.marks]
    if line is None:
        line = origin + 100 * traced.heading[None]
    path = path_from(origin, line)
    fronts = _fronts([mark for mark in marks if mark.sure], path, micrograph.pixels)
    bands = MarkerBands(
        fronts,
        origin,
        line,
        micrograph.pixel_size_um,
        origin_xy is None,
        reason="" if fronts else _ONLY_CANDIDATES,
        notes=[*notes, *traced.notes, *[ORIGIN_OUTSIDE] * outside, *[EVENLY_SPACED] * _is_even(fronts, path)],
        candidates=[_front(mark, path) for mark in marks if not mark.sure],
        origin_radius_px=radius_px,
    )
    # The line is kept, so that editing one front moves no other's depth.
    return bands if line_xy is not None else replace(bands, line_xy=bands.path_xy[1:])


def _suggested(scene: Scene, progress: Progress) -> Suggestion | str:
    """An origin and, where even that is a guess, the way that the crack grew. Or the reason why there is none."""
    suggested = suggest_origin(scene, progress, centre_of_grain(scene.pixels, scene.valid))
    if isinstance(suggested, str) and (guess := origin_of_marks(scene)):
        return Suggestion(*guess)
    return suggested


def _without_fronts(empty: MarkerBands, image: Micrograph) -> MarkerBands:
    """Radial marks may still show the origin."""
    if empty.line_xy is not None or (found := from_radial_marks(image.pixels, image.valid)) is None:
        return empty
    origin, radius_px, doubts = found
    return replace(
        empty,
        origin_xy=(origin[0], origin[1]),
        origin_suggested=True,
        origin_radius_px=radius_px,
        notes=tuple(doubts),
    )


def _within_reach(origin: Floats, shape: tuple[int, ...]) -> Floats:
    if np.abs(origin - origin.clip(0, shape[::-1])).max() > th.FURTHEST_ORIGIN * max(shape):
        raise InputError(
            f"the origin {origin[0]:g},{origin[1]:g} lies far outside the image, which is {shape[1]} by "
            f"{shape[0]} px. Give X,Y in pixels from the top left."
        )
    return origin


def _heading(path: Floats) -> Floats:
    way = max(path[1:] - path[0], key=lambda offset: float(offset @ offset))
    return np.asarray(way / np.linalg.norm(way))


def _depths(fronts: list[Front], path: Floats) -> Floats:
    return np.array(
        [np.nan if (met := crossing_of(front, path)) is None else met.depth_px for front in fronts]
    )


def _is_even(fronts: list[Front], path: Floats) -> bool:
    depths = _depths(fronts, path)
    gaps = np.diff(np.sort(depths[np.isfinite(depths)]))
    return gaps.size >= th.MANY_EVEN and bool(np.median(np.abs(gaps / np.median(gaps) - 1)) < th.EVEN_GAPS)


def _fronts(marks: list[Mark], path: Floats, pixels: Array) -> list[Front]:
    """A front for each single line, and for the last line of each group."""
    fronts = [_front(mark, path) for mark in marks]
    depths = _depths(fronts, path)
    order = np.argsort(depths)[: np.isfinite(depths).sum()]
    bands = [front for front, depth in zip(fronts, depths, strict=True) if np.isnan(depth)]
    looks = np.array([mark.look for mark in marks])[order]
    groups = groups_of(depths[order], looks)
    if len(groups) == len(order) and (pairs := pairs_of(depths[order], looks)):
        return bands + paired([fronts[k] for k in order], pairs, int(looks[pairs[0]]), path, pixels)
    for group in groups:
        members = order[list(group)]
        offsets = tuple(depths[members[-1]] - depths[members])
        bands.append(replace(fronts[members[-1]], line_offsets_px=offsets))
    return bands


def _front(mark: Mark, path: Floats) -> Front:
    """The mark from where it is first seen to where it is last, carried on to the path if that lies beyond."""
    needed = list(np.flatnonzero(mark.seen)[[0, -1]])
    if (met := crossing(mark.points, mark.seen, path)) is not None:
        nearest = np.linalg.norm(mark.points - met.xy, axis=1).argmin()
        needed += [max(nearest - 1, 0), min(nearest + 1, len(mark.points) - 1)]
    kept = np.arange(min(needed), max(needed) + 1)
    run = np.r_[0, np.cumsum(np.linalg.norm(np.diff(mark.points[kept], axis=0), axis=1))]
    kept = kept[np.union1d(np.unique(run // _POINT_GAP_PX, return_index=True)[1], [len(kept) - 1])]
    return Front(mark.points[kept], mark.seen[kept], mark.confidence)
