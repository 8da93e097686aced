"""The original surface of a section: a line or arc, with a gentle curve laid over it.

Outlines are rows of (x, y). The metal lies to the right of one who follows them on screen.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev
from scipy import ndimage

from fractolab.checks import Array, Mask
from fractolab.imaging.pits.common.levelling import favour_ends, fit_level, rough_scores, spread
from fractolab.imaging.pits.common.thresholds import PROUD
from fractolab.imaging.pits.section import thresholds as th

STRAIGHT = 1e-9


@dataclass(frozen=True)
class Arc:
    """A frame along a circle through `origin`. Points are complex, and `tangent` is a unit number."""

    origin: complex
    tangent: complex
    curvature: float

    def coordinates(self, points: Array) -> tuple[Array, Array]:
        """The distance along the arc, and from it into the metal."""
        turned = 1 + 1j * self.curvature * (points - self.origin) / self.tangent
        return np.angle(turned) / self.curvature, (1 - np.abs(turned)) / self.curvature

    def point(self, along: Array, inward: Array) -> Array:
        turned = (1 - self.curvature * inward) * np.exp(1j * self.curvature * along)
        return np.asarray(self.origin + self.tangent * (turned - 1) / (1j * self.curvature))

    def centred_on(self, points: Array) -> "Arc":
        """The same circle, with its seam opposite the points."""
        turn = np.exp(1j * self.curvature * self.coordinates(points)[0]).mean()
        along = np.angle(turn) / self.curvature
        origin = complex(self.point(along, np.array(0.0)))
        return Arc(origin, self.tangent * np.exp(1j * np.angle(turn)), self.curvature)


@dataclass(frozen=True, eq=False)
class Face:
    """The surface lies `offset` inside the `arc` at each place `along` it."""

    arc: Arc
    along: Array
    offset: Array
    scatter_px: float
    intact_share: float

    def depth(self, points: Array) -> Array:
        """How far points lie below the surface, square to it."""
        along, inward = self.arc.coordinates(points)
        slope = np.interp(along, self.along, np.gradient(self.offset, self.along))
        return np.asarray(
            (inward - np.interp(along, self.along, self.offset)) / np.hypot(1, np.clip(slope, -1, 1))
        )

    def on_surface(self, points: Array) -> Mask:
        return np.asarray(np.abs(self.depth(points)) < max(1, th.ON_SURFACE * self.scatter_px))

    def enlarged(self, times: int) -> "Face":
        """The same face in an image of which each pixel is so many across."""
        if times == 1:
            return self
        curvature = STRAIGHT if self.arc.curvature == STRAIGHT else self.arc.curvature / times
        arc = Arc(times * self.arc.origin + (times - 1) * (0.5 + 0.5j), self.arc.tangent, curvature)
        along = np.arange(times * self.along[0] - times // 2, times * self.along[-1] + times // 2 + 1)
        offset = times * np.interp(along / times, self.along, self.offset)
        return Face(arc, along, offset, times * self.scatter_px, self.intact_share)

    @property
    def line(self) -> Array:
        return self.arc.point(self.along, self.offset)


def fit_faces(outline: Array, least_px: float) -> list[Face]:
    """The faces of one stretch of the metal's outline: more than one if it turns a corner."""
    closed = abs(outline[0] - outline[-1]) < 2
    faces = [_main_face(outline, closed)]
    on = np.flatnonzero(faces[0].on_surface(outline))
    if not on.size:
        return faces
    if closed:
        gap = np.argmax(np.diff(on, append=on[0] + outline.size))
        tails = [np.roll(outline, -on[gap])[: (on[(gap + 1) % on.size] - on[gap]) % outline.size]]
    else:
        tails = [outline[: on[0]], outline[on[-1] :]]
    while tails:
        tail = tails.pop()
        if tail.size < least_px:
            continue
        face = _refine(_best_arc(tail, curved=False, framed=False), tail, degrees=(1,))
        on = np.flatnonzero(face.on_surface(tail))
        # A pit's wall is neither so long, so straight nor so smooth, and has metal beyond its line.
        smooth = (
            face.scatter_px < th.CORNER_SCATTER * faces[0].scatter_px and face.intact_share > th.CORNER_INTACT
        )
        bounds = np.mean(face.depth(outline) < -3 - 3 * face.scatter_px) < th.CORNER_PROUD
        if smooth and bounds and on.size and face.intact_share * face.along.size > least_px:
            faces.append(face)
            tails += [tail[: on[0]], tail[on[-1] :]]
    return faces


def face_through(points: Array, outline: Array) -> Face:
    """The line through two points, or the smooth curve through more, drawn out to the outline's ends."""
    arc = _arc_through(points[0], points[points.size // 2], points[-1], curved=points.size > 2)
    arc = arc.centred_on(points)
    places, top = _skyline(arc, outline)
    along, inward = arc.coordinates(points)
    curve = chebyshev.Chebyshev.fit(along, inward, min(points.size - 2, 4))
    face = Face(arc, places, curve(np.clip(places, along.min(), along.max())), th.LEAST_SCATTER_PX, 1.0)
    return replace(face, intact_share=float(np.mean(np.abs(top - face.offset) < 2)))


def _main_face(outline: Array, closed: bool) -> Face:
    face = _refine(_best_arc(outline, curved=True, framed=not closed), outline)
    if face.intact_share < th.WELL_FITTED:
        # A burr near an end lifts that fit, but not one that treats both sides and all places alike.
        plain = _refine(_best_arc(outline, curved=True, framed=False), outline, (1, 2), framed=False)
        ends = plain.on_surface(outline[[2, -3]]).any()
        bulges = face.depth(outline[plain.on_surface(outline)]) > th.BULGE_SPREADS * plain.scatter_px
        rougher = th.PLAIN_SCATTER_UNDER_BULGE if bulges.any() else th.PLAIN_SCATTER
        if (
            ends
            and plain.intact_share > max(th.PLAIN_INTACT, face.intact_share)
            and plain.scatter_px < rougher * face.scatter_px
        ):
            face = plain
    if not closed and (lips := _lips_above(face, outline)) is not None:
        bridge = _bridge(lips, outline)
        # A burr makes a hollow under the hull too, but no smooth line rests on it.
        if all(
            np.mean(np.abs(bridge.depth(lip)) < np.clip(3 * bridge.scatter_px, 2, 5)) > th.LIPS_ON_BRIDGE
            for lip in lips
        ):
            return bridge
    return face


def _lips_above(face: Face, outline: Array) -> tuple[Array, Array] | None:
    """The outline on either side of a pit so wide that `face` has taken its floor for the surface."""
    below = _below_hull(outline)
    deepest = int(np.argmax(below))
    if (
        below[deepest] < max(th.WIDE_PIT_PX, th.WIDE_PIT_SPREADS * face.scatter_px)
        or face.depth(outline[deepest]) > below[deepest] / 2
    ):
        return None
    rim = np.flatnonzero(below < max(3, th.RIM_DEPTH * below[deepest]))
    lips = outline[: rim[rim < deepest][-1] + 1], outline[rim[rim > deepest][0] :]
    # A bore has no lips, and a wavy surface's own curve runs over them.
    followed = all(
        np.mean(np.abs(face.depth(lip)) < th.LIP_TOLERANCE * below[deepest] + 1) > th.LIPS_FOLLOWED
        for lip in lips
    )
    return (
        None
        if followed or min(lip.size for lip in lips) < max(th.LEAST_LIP_PX, th.LEAST_LIP * outline.size)
        else lips
    )


def _below_hull(outline: Array) -> Array:
    """How far each point lies under a string pulled taut over the mount's side of the outline."""
    below, spans = np.zeros(outline.size), [(0, outline.size - 1)]
    while spans:
        a, b = spans.pop()
        below[a:b] = ((outline[a:b] - outline[a]) * np.exp(-1j * np.angle(outline[b] - outline[a]))).imag
        if below[top := a + int(np.argmin(below[a:b]))] < -0.5:
            spans += [(a, top), (top, b)]
    return below


def _bridge(lips: tuple[Array, Array], outline: Array) -> Face:
    """The line or parabola that rests on both lips."""
    arc = _arc_through(lips[0].mean(), 0j, lips[1].mean(), curved=False)
    places, top = _skyline(arc, outline)
    along, inward = arc.coordinates(
        np.concatenate([lip[np.linspace(0, lip.size - 1, 200).astype(int)] for lip in lips])
    )
    level = fit_level(
        (chebyshev.chebvander(along / places.size, d) for d in (1, 2)), inward, th.LEAST_SCATTER_PX
    )
    offset = chebyshev.chebval(places / places.size, level.coefficients)
    return Face(
        arc,
        places,
        offset,
        level.scatter,
        float(np.mean(np.abs(top - offset) < max(1, th.ON_SURFACE * level.scatter))),
    )


def _arc_through(a: complex, b: complex, c: complex, *, curved: bool) -> Arc:
    if not curved:
        return Arc(a, (c - a) / abs(c - a), STRAIGHT)
    tangent = np.conj(1 / (b - a) + 1 / (c - b))
    curvature = 2 * np.sin(np.angle((c - b) / (b - a))) / abs(c - a)
    return Arc(b, tangent / abs(tangent), curvature if abs(curvature) > STRAIGHT else STRAIGHT)


def _best_arc(outline: Array, *, curved: bool, framed: bool) -> Arc:
    """With `framed`, the ends count most and metal seldom stands proud."""
    rng = np.random.default_rng(0)
    points = outline[favour_ends(outline.size, 700)] if framed else outline[:: 1 + outline.size // 700]
    arcs = []
    for trial in range(600 if curved else 200):
        a, b, c = points[np.sort(rng.choice(points.size, 3, replace=False))]
        if min(abs(b - a), abs(c - b), abs(c - a)) > 0.5:
            arcs.append(_arc_through(a, b, c, curved=curved and trial % 3 > 0))
    scores = rough_scores(
        np.array([arc.coordinates(points)[1] for arc in arcs]), 0.5, PROUD if framed else 0.5
    )
    scores -= th.ARC_HANDICAP * np.array([arc.curvature != STRAIGHT for arc in arcs])
    return arcs[int(np.argmax(scores))].centred_on(points)


def _skyline(arc: Arc, outline: Array) -> tuple[Array, Array]:
    """The outermost point of the outline at each pixel along the arc."""
    along, inward = arc.coordinates(outline)
    cell = np.rint(along - along.min()).astype(int)
    top = np.full(max(2, cell.max() + 1), np.inf)
    np.minimum.at(top, cell, inward)
    places, found = along.min() + np.arange(top.size), np.isfinite(top)
    return places, np.interp(places, places[found], top[found])


def _refine(
    arc: Arc, outline: Array, degrees: tuple[int, ...] = (1, 2, 3, 5, 8), *, framed: bool = True
) -> Face:
    places, top = _skyline(arc, outline)
    if np.ptp(places) * abs(arc.curvature) > th.FULL_CIRCLE * np.pi:
        angle = places * arc.curvature
        waves = [wave(k * angle) for k in (1, 2, 3) for wave in (np.cos, np.sin)]
        design, sizes = np.column_stack([np.ones(angle.size), *waves]), [3, 5, 7]
    else:
        design = chebyshev.chebvander(np.linspace(-1, 1, places.size), max(degrees))
        # A parabola corrects the arc's radius, so an arc gets it for nothing.
        sizes = [d + 1 for d in degrees if d > 1 or arc.curvature == STRAIGHT]
    some = favour_ends(places.size, 1500) if framed else np.arange(0, places.size, 1 + places.size // 1500)
    while True:
        designs = (design[some, :size] for size in sizes)
        level = fit_level(designs, top[some], th.LEAST_SCATTER_PX, PROUD if framed else 0.5)
        offset = design[:, : level.coefficients.size] @ level.coefficients
        # A curve that leaves its arc steeply is climbing a pit's wall.
        sizes = [size for size in sizes if size < level.coefficients.size]
        if not sizes or np.abs(np.diff(offset)).max() < th.STEEPEST_CURVE:
            break
    intact = np.abs(top - offset) < max(1, th.ON_SURFACE * level.scatter)
    weighted, weight = ndimage.gaussian_filter1d(
        [(top - offset) * intact, 1.0 * intact], max(10, places.size / 20)
    )
    offset += weighted / (weight + 0.05)
    least_px = max(th.LEAST_SCATTER_PX, level.scatter / 2)
    scatter_px = float(np.clip(spread((top - offset)[intact]), least_px, level.scatter))
    return Face(arc, places, offset, scatter_px, float(intact.mean()))
