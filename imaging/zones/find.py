"""Outline the fatigue zone of a whole fracture, and say how sure that is."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Floats, Mask, finite
from fractolab.errors import InputError
from fractolab.imaging.filters import distance_inside
from fractolab.imaging.micrograph import Image, as_micrograph
from fractolab.imaging.zones import thresholds as th
from fractolab.imaging.zones.face import find_face
from fractolab.imaging.zones.front import Parting, find_front
from fractolab.imaging.zones.measure import (
    FATIGUE,
    FINAL,
    OFF,
    FractureZones,
    as_edge,
    as_zones,
    largest_part,
    measured,
    shown,
)
from fractolab.imaging.zones.shape import shape_of
from fractolab.quality import Doubt

_STROKES = "Draw a stroke in each zone, up to near the front, or correct the outline."


def find_zones(
    image: Image,
    *,
    fatigue_xy: ArrayLike | None = None,
    final_xy: ArrayLike | None = None,
    strokes: ArrayLike | None = None,
    outline_xy: ArrayLike | None = None,
    edge_xy: ArrayLike | None = None,
    notch_um: float = 0.0,
    pixel_size_um: float | None = None,
) -> FractureZones:
    """Outline the fatigue zone against the final fracture, and measure it.

    Without a stroke the smoother side of the clearest front is taken for fatigue, which is only a guess.

    Parameters
    ----------
    image
        A photograph of the whole fracture, taken square on.
    fatigue_xy, final_xy
        A point in each zone, or the bends of a stroke through it, as X,Y in pixels.
    strokes
        The same, painted: 1 in the fatigue zone, 2 in the final fracture, 3 off the fracture, and 0 elsewhere.
    outline_xy
        The corners of the fracture's outline, or five or more points round an elliptical one, in pixels.
        Give them if it is not found.
    edge_xy
        Two points in pixels on the line that depth is measured from, such as a notch's root. What lies behind it
        is left out.
    notch_um
        The length that the crack has at that line, in µm. It is added to the depth and to every length.
    pixel_size_um
        The size of a pixel in µm, if the image has none.

    Returns
    -------
    The zones with their sizes, and any doubts.

    Examples
    --------
    >>> from fractolab.imaging import simulate_fracture
    >>> made = simulate_fracture("through", depth_px=90, rng=1)
    >>> zones = find_zones(made.image, fatigue_xy=made.fatigue_xy, final_xy=made.final_xy)
    >>> round(zones.summary()["length_9_point_px"], -1)
    90.0
    """
    micrograph, edge = as_micrograph(image, pixel_size_um), as_edge(edge_xy)
    shape, picture = micrograph.valid.shape, micrograph.picture
    if min(shape) < th.LEAST_FACE_PX or micrograph.valid.sum() < th.LEAST_FACE_PX**2:
        raise InputError("too little of the fracture shows to tell its zones apart. Take a larger picture.")
    painted = np.zeros(shape, np.uint8) if strokes is None else as_zones(strokes, shape, "strokes")
    fatigue = (painted == FATIGUE) | _stroke(fatigue_xy, shape, "fatigue zone")
    final = (painted == FINAL) | _stroke(final_xy, shape, "final fracture")
    if (fatigue & final).any():
        raise InputError(
            "the strokes of the fatigue zone and the final fracture cross. Keep each in its own zone."
        )
    doubts = []
    if outline_xy is None:
        face, unsure = find_face(picture, shown(micrograph), (fatigue, final), painted == OFF)
        if unsure > th.UNSURE_FACE:
            cause = f"The outline of the fracture itself is unclear, by about {unsure:.0%} of its area."
            doubts.append(Doubt("outline-unclear", cause, "Check it on the overlay, and give it if need be."))
    else:
        face = _outlined(outline_xy, shape) & (painted != OFF)
    if edge is not None:
        face = _ahead(face, edge, final if final.any() else face)
    if any(stroke.any() and not (stroke & face).any() for stroke in (fatigue, final)):
        raise InputError("a stroke lies outside the fracture's outline, or behind its edge. Move it inside.")
    parting = find_front(picture, face, fatigue & face, final & face) if face.any() else None
    if parting is None or not 0 < parting.fatigue.sum() < face.sum():
        raise InputError(
            "no front was found that parts a fatigue zone from a final fracture. Draw one stroke in each, "
            "or paint the zones."
        )
    zones = measured(micrograph, parting.fatigue, face & ~parting.fatigue, edge, notch_um)
    if _along_outline(fatigue, face, zones.labels == FINAL) or _along_outline(final, face, parting.fatigue):
        cause = (
            "A stroke runs along the outline, far from the front that was found. Its zone may be thinner than "
            "that, or go on into shadow."
        )
        doubts.append(Doubt("stroke-at-outline", cause, _STROKES))
    if edge is None and zones._shape.grazes:
        cause = (
            "The fatigue zone only just reaches the surface, and its depth is measured from there. If it stops "
            "short, it is an embedded crack of less than half that depth."
        )
        doubts.append(
            Doubt("zone-grazes-surface", cause, "Check that place, and paint the zones if need be.")
        )
    doubts += _front_doubts(parting, edge, guided=bool(fatigue.any() and final.any()))
    return replace(zones, warnings=(*doubts, *zones.warnings))


def _along_outline(stroke: Mask, face: Mask, other_zone: Mask) -> bool:
    """Whether a stroke hugs the outline, far from the front. People draw in the middle of a zone."""
    if not stroke.any():
        return False
    inside_px, to_front_px = (np.median(distance_inside(part)[stroke]) for part in (face, ~other_zone))
    return bool(inside_px < min(th.AT_OUTLINE * np.sqrt(face.sum()), th.OFF_CENTRE * to_front_px))


def _front_doubts(parting: Parting, edge: Floats | None, guided: bool) -> list[Doubt]:
    doubts = []
    if not guided:
        cause = (
            "Without a stroke in each zone, a stain or a beach mark may have been taken for the last front."
        )
        doubts.append(
            Doubt("zones-guessed", cause, "Check the overlay, and give a point or a stroke in each.")
        )
    if parting.contrast < th.FAINT_FRONT or parting.distinct < th.DISTINCT:
        cause = "The fracture looks much the same on both sides of the front."
        doubts.append(Doubt("front-faint", cause, _STROKES, "check" if guided else "unusable"))
    if largest_part(parting.within & ~parting.rivals[0])[1] < th.ONE_CRACK:
        cause = "The final fracture was found in separate pieces, so one of them may be something else."
        doubts.append(Doubt("final-fracture-split", cause, _STROKES))
    return doubts + _other_fronts(parting, edge)


def _other_fronts(parting: Parting, edge: Floats | None) -> list[Doubt]:
    """A doubt if another front could be the last. Its range takes in fainter ones too, since the last may be faint."""
    sizes = []
    for zone, clearness in zip(parting.rivals, parting.clearness, strict=True):
        shape = shape_of(
            largest_part(zone)[0], parting.within & ~zone, None if edge is None else edge * parting.zoom
        )
        sizes += [(shape.depth, zone.sum() / parting.within.sum(), clearness)] if shape else []
    depths, shares, clear = np.array(sizes or [(1.0, 1.0, 1.0)]).T
    ratios, apart = depths / depths[0], abs(shares - shares[0])
    other = (abs(ratios - 1) > th.SAME_DEPTH) | (apart > th.SAME_SHARE)
    far_off = (ratios > th.FAR_DEPTH) | (ratios < 1 / th.FAR_DEPTH) | (apart > th.FAR_OFF_SHARE)
    if not (other & (clear == 1) | far_off & (clear > th.FAR_RIVAL)).any():
        return []
    cause = (
        f"Other fronts could be the last one. Those that were found give from {ratios.min():.0%} to "
        f"{ratios.max():.0%} of this depth, and area shares from {shares.min():.0%} to {shares.max():.0%}."
    )
    return [Doubt("front-ambiguous", cause, _STROKES)]


def _points(points_xy: ArrayLike, shape: tuple[int, ...], name: str) -> Floats:
    points = np.atleast_2d(finite(points_xy, name))
    if points.ndim != 2 or points.shape[1] != 2 or (points < -0.5).any() or (points > shape[::-1]).any():
        raise InputError(
            f"the points of the {name} must be X,Y inside the image, which is {shape[1]} by {shape[0]} pixels."
        )
    return points


def _stroke(points_xy: ArrayLike | None, shape: tuple[int, ...], name: str) -> Mask:
    drawn = np.zeros(shape, np.uint8)
    if points_xy is not None:
        points = np.rint(_points(points_xy, shape, name)).astype(np.int32).clip(0, np.array(shape[::-1]) - 1)
        cv2.polylines(drawn, [np.r_[points, points[-1:]].astype(np.int32)], False, 1)
    return drawn > 0


def _outlined(outline_xy: ArrayLike, shape: tuple[int, ...]) -> Mask:
    """A polygon, or the ellipse through its corners if they lie on one, as a few clicks round a shaft do."""
    points = _points(outline_xy, shape, "outline")
    if len(points) < 3 or not cv2.contourArea(points.astype(np.float32)):
        raise InputError("the outline needs three or more points, in their order round the fracture.")
    if len(points) >= 5 and cv2.isContourConvex(points.astype(np.float32)):
        centre, (width, height), degrees = cv2.fitEllipseDirect(points.astype(np.float32))
        turn = np.exp(1j * np.radians(degrees))
        offsets = (points - centre) @ [1, 1j] / turn
        if abs(np.hypot(offsets.real / width, offsets.imag / height) * 2 - 1).max() < th.ON_ELLIPSE:
            angles = np.linspace(0, 2 * np.pi, 180)
            ring = (width * np.cos(angles) + 1j * height * np.sin(angles)) * turn / 2
            points = np.column_stack([ring.real, ring.imag]) + centre
    return cv2.fillPoly(np.zeros(shape, np.uint8), [np.rint(16 * points).astype(np.int32)], 1, shift=4) > 0


def _ahead(face: Mask, edge: Floats, marked: Mask) -> Mask:
    """The part of the face on the side of the edge that holds most of what is `marked`."""
    (x, y), (dx, dy) = edge[0], edge[1] - edge[0]
    left = (np.arange(face.shape[1]) - x) * dy > (np.arange(face.shape[0])[:, None] - y) * dx
    return np.asarray(face & (left if 2 * (left & marked).sum() > marked.sum() else ~left))
