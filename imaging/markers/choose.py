"""Trace an image both ways, by an assumed shape and by local orientation, and keep the better of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np
from scipy.spatial import KDTree

from fractolab.checks import Floats
from fractolab.imaging.filters import sample
from fractolab.imaging.markers import thresholds as th
from fractolab.imaging.markers.flow.marks import Mark, Surface, follow_marks
from fractolab.imaging.markers.fronts.front import Front
from fractolab.imaging.markers.fronts.geometry import ellipse_of, natural_heading
from fractolab.imaging.markers.notes import BOTH_SIDES, FEW_ABREAST, LAST_FRONT, STRAIGHT
from fractolab.imaging.markers.tracing.lines import Line
from fractolab.imaging.markers.tracing.trace import Scene, trace
from fractolab.imaging.markers.tracing.verdict import Tracing
from fractolab.quality import Doubt


@dataclass(frozen=True)
class Traced:
    """The marks of a scene, the way to measure them, and what is in doubt."""

    marks: list[Mark]
    heading: Floats | None = None
    notes: list[Doubt] = field(default_factory=list)


def trace_marks(scene: Scene, origin: Floats, heading: Floats | None) -> Traced:
    """Programmed markers are clean curves, which a shape traces best. Service fractures seldom are."""
    best, *others = trace(scene, origin, heading)
    surface = Surface(scene.pixels, scene.valid)
    shaped = _marks_of(best, origin, surface) if best.convincing else []
    notes = []
    if shaped and heading is None:
        heading = natural_heading([Front(mark.points[mark.seen]) for mark in shaped], origin)
    if shaped and sum(t.convincing and not t.polar for t in (best, *others)) > 1 and not best.polar:
        notes.append(BOTH_SIDES)
    if shaped and _is_plain(best):
        return _ended(Traced(shaped, heading, notes), scene)
    followed, verdict = follow_marks(surface, origin, heading)
    sure = [mark for mark in followed if mark.sure]
    lines = shaped or _weak_series([best, *others], origin, surface)
    # A series that falls short by itself counts if the other way finds it too. Otherwise it gives candidates.
    trusted = shaped or 2 * sum(_share_near(mark, sure, surface) > th.BORNE_OUT for mark in lines) > len(
        lines
    )
    if series := _series(lines):
        more = _apart(followed, lines, surface)
        # Among the many marks of a service fracture, a few have one look by chance.
        if trusted and sum(mark.sure for mark in more) <= len(series):
            more = [replace(mark, sure=mark.sure and _belongs(mark, series, origin)) for mark in more]
            if heading is None:
                heading = natural_heading([Front(mark.points[mark.seen]) for mark in series], origin)
            return _ended(Traced(lines, heading, notes), scene, more)
        if not (shaped or sure):
            followed = [replace(mark, sure=False) for mark in (*lines, *more)]
    if len(sure) <= th.MORE_MARKS * len(shaped):
        spare = [replace(mark, sure=False) for mark in _apart(followed, shaped, surface)]
        return Traced([*shaped, *spare], _busiest(spare, origin) if heading is None else heading, notes)
    if not shaped:
        notes += {"straight": [STRAIGHT], "few": [FEW_ABREAST]}.get(verdict, [])
    # A shape bridges gaps better, so its lines stay unless they cut across the followed marks.
    shares = [_share_near(mark, sure, surface) for mark in shaped]
    shaped = [
        replace(mark, confidence=max(mark.confidence, th.DOUBTFUL))
        if share > th.BORNE_OUT
        else replace(mark, sure=mark.confidence >= th.DOUBTFUL)
        for mark, share in zip(shaped, shares, strict=True)
        if share > th.BORNE_OUT or (share < th.CUTS_ACROSS and mark.look)
    ]
    marks = [*shaped, *_apart(followed, shaped, surface)]
    return Traced(marks, _busiest(sure, origin) if heading is None else heading, notes)


def _marks_of(tracing: Tracing, origin: Floats, surface: Surface) -> list[Mark]:
    """Its lines from the origin outward, without rims and drawn lines."""
    marks = [
        Mark(_bridged(line, origin), line.seen, line.look, float(confidence))
        for line, confidence in zip(tracing.lines, tracing.confidences, strict=True)
    ]
    own = [mark for mark in marks if not surface.is_foreign(surface.track(mark))]
    # What is left when most lines were the rim had only the rim to vouch for it.
    return own if 2 * len(own) > len(marks) else []


def _series(marks: list[Mark]) -> list[Mark]:
    """The lines of a load programme: many, all dark or all bright, with at most a few steps in shade beyond them."""
    lines = list(takewhile(lambda mark: mark.look and mark.look == marks[0].look, marks))
    beyond = marks[len(lines) :]
    ends = len(beyond) <= th.MOST_ENDS and not any(mark.look for mark in beyond)
    return lines if len(lines) >= th.FEWEST_IN_SERIES and ends else []


def _weak_series(tracings: list[Tracing], origin: Floats, surface: Surface) -> list[Mark]:
    """The marks of the best supported tracing that has a series."""
    ranked = sorted(tracings, key=lambda tracing: -tracing.support)
    marks = (_marks_of(one, origin, surface) for one in ranked if one.plausible)
    return next(filter(_series, marks), [])


def _belongs(mark: Mark, series: list[Mark], origin: Floats) -> bool:
    """Whether a followed mark has the look of a series, and lies no further out than its next line would."""
    points = mark.points[mark.seen]
    before, last = (one.points for one in series[-2:])
    apart, nearest = KDTree(last).query(points)
    within = np.linalg.norm(points - origin, axis=1) < np.linalg.norm(last[nearest] - origin, axis=1)
    gap_px = np.median(KDTree(before).query(last)[0])
    return mark.look == series[0].look and bool(np.mean(within | (apart < th.NEXT_GAP * gap_px)) > 0.5)


def _ended(traced: Traced, scene: Scene, more: Sequence[Mark] = ()) -> Traced:
    """A step beyond a series of lines is where the fatigue crack ends. As a band, it would shift every date."""
    series = _series(traced.marks)
    if 0 < len(series) < len(traced.marks):
        # A test may end on a marker, whose line then lies on the step.
        *usual, last = (_height(mark, series[0].look, scene) for mark in traced.marks[: len(series) + 1])
        series = traced.marks[: len(series) + int(last > th.LINE_ON_STEP * np.median(usual))]
    ends = [replace(mark, sure=False) for mark in traced.marks[len(series) :]] if series else []
    marks = [*(series or traced.marks), *ends, *more]
    return replace(traced, marks=marks, notes=traced.notes + [LAST_FRONT] * bool(ends))


def _height(mark: Mark, look: int, scene: Scene) -> float:
    """How far a line of this look, on or close to a mark, stands out from the ground on both of its sides."""
    tangents = np.gradient(mark.points, axis=0)[mark.seen]
    normals = tangents[:, ::-1] * [1, -1] / (np.linalg.norm(tangents, axis=1, keepdims=True) + 1e-9)
    offsets = np.arange(-3 * th.BESIDE_PX, 3 * th.BESIDE_PX + 1)[:, None, None]
    profile = look * sample(scene.pixels, mark.points[mark.seen] + offsets * normals).mean(axis=1)
    return max(
        float(profile[k] - max(profile[:k].min(), profile[k + 1 :].min()))
        for k in range(2 * th.BESIDE_PX, 4 * th.BESIDE_PX + 1)
    )


def _is_plain(tracing: Tracing) -> bool:
    """Whether the lines are so clear and so alike that there is no more to find."""
    z = np.array([line.z for line in tracing.lines])
    alike = len({line.look for line in tracing.lines}) == 1
    return tracing.settled or bool(alike and z.size > 2 and np.median(z) > th.PLAIN_Z)


def _share_near(mark: Mark, others: list[Mark], surface: Surface) -> float:
    if not others:
        return 0.0
    curves = np.vstack(
        [
            surface.outward(np.interp(np.arange(0, 59, 0.2), np.arange(60), surface.track(o).points))
            for o in others
        ]
    )
    return float(np.mean(KDTree(curves).query(mark.points[mark.seen])[0] * surface.zoom < th.SAME_MARK_PX))


def _apart(marks: list[Mark], others: list[Mark], surface: Surface) -> list[Mark]:
    return [mark for mark in marks if _share_near(mark, others, surface) < 1 - th.BORNE_OUT]


def _busiest(marks: list[Mark], origin: Floats) -> Floats | None:
    """The way from the origin that meets the most marks, and meets them most squarely."""
    if not marks:
        return None
    met = np.zeros(360)
    for mark in marks:
        rays = (mark.points - origin) @ [1, 1j]
        square = np.abs(np.sin(np.angle(np.gradient(rays) * rays.conj()))) * np.where(mark.seen, 1, 0.5)
        degrees = np.degrees(np.unwrap(np.angle(rays)))
        order = np.argsort(degrees)
        crossed = np.arange(np.ceil(degrees.min()), degrees.max())
        met[crossed.astype(int) % 360] += np.interp(crossed, degrees[order], square[order])
    angle = np.radians(np.argmax(sum(np.roll(met, k) for k in range(-2, 3))))
    return np.array([np.cos(angle), np.sin(angle)])


def _bridged(line: Line, origin: Floats) -> Floats:
    """Where all that was seen of a line is a true ellipse, that bridges its gaps better than its neighbours do."""
    arc = line.points - origin
    form = ellipse_of(arc[line.seen])
    if form is None:
        return line.points
    fitted = arc / np.sqrt(((arc @ form) * arc).sum(axis=1, keepdims=True) + 1e-12)
    if np.median(np.linalg.norm(fitted - arc, axis=1)[line.seen]) > th.TRUE_ELLIPSE_PX:
        return line.points
    return np.asarray(origin + np.where(line.seen[:, None], arc, fitted))


def origin_of_marks(scene: Scene) -> tuple[Floats, Floats] | None:
    """A guess at the origin and the way of growth, from marks traced without either."""
    marks = [mark for mark in follow_marks(Surface(scene.pixels, scene.valid))[0] if mark.sure]
    if not marks:
        return None
    arcs = [mark.points[mark.seen] @ [1, 1j] for mark in marks]
    middle = np.mean([arc[len(arc) // 2] for arc in arcs])
    way = 1j * np.exp(0.5j * np.angle(sum((arc[-1] - arc[0]) ** 2 for arc in arcs)))
    # Fronts mostly bow away from their origin.
    bulge = sum(arc[len(arc) // 2] - (arc[0] + arc[-1]) / 2 for arc in arcs)
    way *= np.sign((bulge * way.conjugate()).real) or 1
    back = middle - way * np.arange(np.hypot(*scene.valid.shape))
    axis = np.c_[back.real, back.imag]
    shown = np.flatnonzero(sample(scene.valid.view(np.uint8), axis[None])[0])
    return axis[shown[-1] if shown.size else 0], np.array([way.real, way.imag])
