"""Suggest where a crack began, from the ridges that fan out of it and the fronts that wrap round it."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage, optimize

from fractolab.checks import Array, Floats, Progress
from fractolab.imaging.filters import blur, sample
from fractolab.imaging.markers.fronts.geometry import crossing, ellipse_of
from fractolab.imaging.markers.origins import thresholds as th
from fractolab.imaging.markers.origins.behind import specimen_outline, surface_behind
from fractolab.imaging.markers.tracing.thresholds import MARGIN_PX
from fractolab.imaging.markers.tracing.trace import Scene, trace
from fractolab.imaging.markers.tracing.verdict import Tracing

# Each row is a matrix that turns a point's offset from the origin into the normal of the grain there.
_RIDGES = np.array([[0.0, -1, 1, 0]])
_ELLIPSES = np.array([[k, 0, 0, 1] for k in (0.25, 0.5, 1, 2, 4)] + [[1, k, k, 1] for k in (-0.4, 0.4)])
_NO_FRONTS = "no family of fronts was found from any likely origin; if bands are visible, give the origin"
_OUTSIDE = "the fronts centre on a point outside the image; join the fields up to the origin, or give one"


@dataclass(frozen=True, eq=False)
class Suggestion:
    """An origin and, for open fronts, the way that the crack grew. The fronts put it within `radius_px`."""

    xy: Floats
    heading: Floats | None = None
    radius_px: float = np.inf


def suggest_origin(scene: Scene, progress: Progress, hint: Floats | None = None) -> Suggestion | str:
    """Trace from likely points, the `hint` first, and see where the fronts lead. Or the reason why they do not."""
    points, normals, weights = _orientations(scene)
    if len(points) < 8:
        return _NO_FRONTS
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.subtract(scene.valid.shape[::-1], 1.0)
    hub, share = _vote(points, normals, weights, size, _RIDGES)
    focus = hub if share > th.RIDGES_SHARE else None
    sides = np.array([[0.5, 1], [0, 0.5], [0.5, 0], [1, 0.5]])
    starts = [hub, _vote(points, normals, weights, size, _ELLIPSES)[0], *(low + sides * (high - low))]
    if focus is None:
        starts.append(starts.pop(0))
    if hint is not None and (hint == hint.clip(0, size)).all():
        starts.insert(int(focus is not None), hint)
    outline, usual = specimen_outline(scene), list(starts)
    if outline is not None:
        corners = cv2.boxPoints(cv2.minAreaRect(outline.astype(np.float32))).astype(float)
        starts[2:2] = list(((corners + np.roll(corners, 1, axis=0)) / 2).clip(0, size))
    most, open_ones = len(starts) + th.MORE_STARTS, []
    for done, start in enumerate(starts):
        if progress:
            progress(0.8 * done / most)
        best = trace(scene, start, None)[0]
        lined = sum(line.look != 0 for line in best.lines) >= th.FEWEST_LINES
        # The more starts are tried, the likelier one is to line up with the specimen's own sides.
        extra = not any(start is one for one in usual)
        if extra and not lined:
            continue
        found = _centred(scene, best, start, focus) if best.convincing else None
        # From an extra start, a last ligament is too often a hole or a stain to end the search.
        if found is not None and not (extra and (isinstance(found, str) or found.heading is not None)):
            return _on_specimen(found, outline)
        open_ones += [best] * best.convincing
        if lined and best.plausible and len(starts) < most:
            # Fronts that were traced from the wrong place still point back to a better one.
            back = _behind(scene, best).xy
            if np.linalg.norm(back - starts, axis=1).min() > th.RETRACE_PX:
                starts.insert(done + 1, back)
    guesses = [_behind(scene, one) for one in sorted(open_ones, key=_merit, reverse=True)]
    # Where the bow and the spacing of the fronts agree, the guess is the safer.
    return (
        _on_specimen(max(guesses, key=lambda one: one.radius_px < np.inf), outline) if guesses else _NO_FRONTS
    )


def _on_specimen(found: Suggestion | str, outline: Floats | None) -> Suggestion | str:
    """Short arcs can centre on the backdrop. The origin is then the nearest point of the specimen, and less sure."""
    if isinstance(found, str) or outline is None:
        return found
    if cv2.pointPolygonTest(outline.astype(np.float32), found.xy.tolist(), True) > -th.OFF_SPECIMEN_PX:
        return found
    sides = np.roll(outline, -1, axis=0) - outline
    along = ((found.xy - outline) * sides).sum(axis=1) / (sides**2).sum(axis=1)
    feet = outline + along.clip(0, 1)[:, None] * sides
    apart = np.linalg.norm(feet - found.xy, axis=1)
    return Suggestion(feet[apart.argmin()], found.heading, found.radius_px + float(apart.min()))


def _centred(scene: Scene, tracing: Tracing, start: Floats, focus: Floats | None) -> Suggestion | str | None:
    """The origin of fronts that are ellipses round one centre. None if they are not."""
    size, centre = np.subtract(scene.valid.shape[::-1], 1.0), _centre(tracing, start, focus)
    if centre is None:
        return None
    nearest = tracing
    if np.linalg.norm(centre - start) > th.RETRACE_PX:
        # Gaps are bridged better from nearer the true centre.
        again = trace(scene, centre.clip(0, size), None)[0]
        if again.convincing and (closer := _centre(again, centre, focus)) is not None:
            centre, nearest = closer, again
    if (edge := _opposite(scene, tracing, centre)) is not None:
        return Suggestion(*edge)
    if (np.abs(centre - centre.clip(0, size)) >= th.OUTSIDE * size).any():
        return _OUTSIDE
    return _within_first_front(scene, nearest, centre.clip(0, size))


def _within_first_front(scene: Scene, tracing: Tracing, centre: Floats) -> Suggestion:
    """Fronts that widen outward began inside the first of them, and at the surface if that one is open to it."""
    if len(tracing.lines) < th.FEWEST_WIDENING or _trend(tracing) < th.WIDENING:
        return Suggestion(centre)
    rays = [(line.points[line.seen] - centre) @ [1, 1j] for line in tracing.lines]
    first_px = min(float(np.abs(ray).max()) for ray in rays)
    opening = np.mean(np.exp(1j * np.angle(np.concatenate(rays))))
    if abs(opening) < th.OPEN:
        return Suggestion(centre, None, first_px)
    way = np.array([opening.real, opening.imag]) / abs(opening)
    start = (centre + min(first_px / 2, th.RUN_UP_PX) * way).clip(0, np.subtract(scene.valid.shape[::-1], 1))
    surface, seen = surface_behind(scene, start, -way)
    apart = float(np.linalg.norm(surface - centre))
    if apart < th.RETRACE_PX:
        return Suggestion(centre, None, apart + th.ALONG_SURFACE * float(np.sqrt(scene.valid.sum())))
    # A front lags at the surface, so its ellipse is centred a little inside.
    inside = seen and apart < first_px and (centre - surface) @ way > 0
    return Suggestion(surface if inside else centre, None, first_px)


def _behind(scene: Scene, tracing: Tracing) -> Suggestion:
    """The origin of open fronts: where their axis meets the surface, at the end that they grew from."""
    axis, way = _axis(scene, tracing)
    arcs = [line.points[line.seen] for line in tracing.lines]
    bow = sum(float((arc[len(arc) // 2] - (arc[0] + arc[-1]) / 2) @ way) for arc in arcs)
    bowed = abs(bow) > th.BOWED * sum(float(np.linalg.norm(arc[-1] - arc[0])) for arc in arcs)
    # Fronts mostly bow away from their origin, and mostly lie ever further apart.
    trend = _trend(tracing)
    way = way if (bow if bowed and abs(trend) < th.STEADY else trend) >= 0 else -way
    # A step may be the surface itself, so the walk starts at the first line.
    lines = [arc for arc, line in zip(arcs, tracing.lines, strict=True) if line.look] or arcs
    first = min(lines, key=lambda arc: float(arc[len(arc) // 2] @ way))
    start = axis[np.abs((axis - first[len(first) // 2]) @ way).argmin()]
    surface, seen = surface_behind(scene, start, -way)
    agreed = seen and bowed and len(arcs) >= th.FEWEST_WIDENING and trend * np.sign(bow) > th.WIDENING
    return Suggestion(
        surface, way, float(np.linalg.norm(first - surface, axis=1).max()) if agreed else np.inf
    )


def _merit(tracing: Tracing) -> float:
    """Support, and far more of it where spacing changes steadily as a crack's does and that of ridges does not."""
    return tracing.support * (0.02 + _trend(tracing) ** 4)


def _trend(tracing: Tracing) -> float:
    """The correlation of the gaps between lines with their order."""
    gaps = np.log(np.diff([line.row for line in tracing.lines]))
    return float(np.corrcoef(gaps, np.arange(gaps.size))[0, 1]) if gaps.size > 2 and gaps.std() > 0 else 0.0


def _orientations(scene: Scene) -> tuple[Floats, Array, Floats]:
    """Points on a grid, the unit normal of the grain at each as a complex number, and how clear that is."""
    pitch = max(4, round(np.sqrt(scene.valid.size / 1500)))
    y, x = pitch * np.array(np.nonzero(scene.valid[::pitch, ::pitch]))
    points, grains = np.c_[x, y].astype(float), []
    for level in scene.levels[:2] if len(points) else ():
        gx, gy = level.gradient
        a, b, energy = (
            sample(blur(part, 6), points[None] / level.step)[0]
            for part in (gx * gx - gy * gy, 2 * gx * gy, gx * gx + gy * gy)
        )
        grains.append((a + 1j * b) / (energy + 1e-3))
    grain = np.concatenate(grains or [np.empty(0)])
    return np.tile(points, (len(grains), 1)), np.exp(0.5j * np.angle(grain)), np.abs(grain) ** 2


def _vote(
    points: Floats, normals: Array, weights: Floats, size: Floats, forms: Floats
) -> tuple[Floats, float]:
    """The centre about which one of the `forms` best predicts the grain, and the share that it explains."""
    best, reach = size / 2, size / 2
    nx, ny = normals.real.astype(np.float32), normals.imag.astype(np.float32)
    for count, sharpness in ((21, 20), (7, 60), (7, 150), (7, 150)):
        steps = np.linspace(-1, 1, count)
        trials = (best + reach * np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)).clip(0, size)
        dx, dy = (points.T[:, None] - trials.T[:, :, None]).astype(np.float32)
        expected = ((a * dx + b * dy, c * dx + d * dy) for a, b, c, d in forms.tolist())
        scores = np.max(
            [
                np.exp(-sharpness * (x * ny - y * nx) ** 2 / (x * x + y * y + 1)) @ weights
                for x, y in expected
            ],
            axis=0,
        )
        best, reach = trials[scores.argmax()], 2.5 * reach / (count - 1)
    return best, float(scores.max() / (weights.sum() + 1e-9))


def _centre(tracing: Tracing, start: Floats, focus: Floats | None) -> Floats | None:
    """The common centre of the clearest fronts, if they are ellipses. The ridges' `focus` wins if it suits them."""
    clear = [
        line
        for line, c in zip(tracing.lines, tracing.confidences, strict=True)
        if c >= th.CLEAR_FRONT * tracing.confidences.max()
    ]
    arcs = [line.points[line.seen][:: max(1, line.seen.sum() // 60)] for line in clear]

    def misfits(centre: Floats) -> Floats:
        found = []
        for x, y in ((arc - centre).T for arc in arcs):
            terms = np.c_[x * x, x * y, y * y]
            a, b, c = fit = np.linalg.lstsq(terms, np.ones(len(x)))[0]
            found.append((terms @ fit - 1) / (np.hypot(2 * a * x + b * y, b * x + 2 * c * y) + 1e-12))
        return np.concatenate(found)

    def residuals(centre: Floats) -> Floats:
        # Short or wavy arcs leave the centre loose along their axis, so it is held lightly to the start.
        return np.concatenate([misfits(centre), th.HOLD_TO_START * (centre - start)])

    centre = optimize.least_squares(residuals, start, loss="soft_l1").x
    if focus is not None and np.std(misfits(focus)) < th.RIDGES_MISFIT * np.std(misfits(centre)) + 0.1:
        centre = focus
    fitting = np.mean([ellipse_of(arc - centre) is not None for arc in arcs])
    return np.asarray(centre) if fitting > th.ELLIPTICAL_SHARE else None


def _axis(scene: Scene, tracing: Tracing) -> tuple[Floats, Floats]:
    """Points a pixel apart across the specimen, through the middles of the fronts, and the way that they run."""
    arcs = [line.points[line.seen] for line in tracing.lines]
    middles = np.array([arc[len(arc) // 2] for arc in arcs])
    chord = np.sum([arc[-1] - arc[0] for arc in arcs], axis=0)
    way = np.array([chord[1], -chord[0]]) / (np.linalg.norm(chord) + 1e-9)
    way *= np.sign((middles[-1] - middles[0]) @ way) or 1
    reach = round(np.hypot(*scene.valid.shape))
    axis = np.median(middles, axis=0) + np.arange(-reach, reach)[:, None] * way
    shown = np.flatnonzero(sample(scene.valid.view(np.uint8), axis[None])[0])
    kept = slice(max(shown[0] - MARGIN_PX, 0), shown[-1] + MARGIN_PX + 1) if shown.size else slice(None)
    return axis[kept].clip(0, np.subtract(scene.valid.shape[::-1], 1)), way


def _opposite(scene: Scene, tracing: Tracing, centre: Floats) -> tuple[Floats, Floats] | None:
    """An origin and heading across from `centre`, if the fronts curve round the last ligament as in a bolt.

    A fatigue surface roughens as the crack grows, so a centre on rough ground is no origin. The first line
    beyond the smoothest ground is then taken for the edge of the section.
    """
    axis, way = _axis(scene, tracing)
    # Differences along the fronts measure the roughness without the bands themselves.
    strip = sample(scene.pixels, axis[:, None] + np.arange(-40, 41, 2)[:, None] * way[::-1] * [1, -1])
    rough = ndimage.gaussian_filter1d(np.log(np.abs(np.diff(strip, 2, axis=1)).mean(axis=1) + 0.5), 15)
    met = (crossing(line.points, line.seen, np.array([axis[0], axis[0] + way])) for line in tracing.lines)
    places = np.sort([round(one.depth_px) for one in met if one is not None and one.depth_px < len(axis) - 1])
    at = int(np.linalg.norm(axis - centre, axis=1).argmin())
    if places.size < 3 or not th.LIGAMENT_PX < at < places[-2] - th.LIGAMENT_PX:
        return None
    smoothest = at + int(rough[at : places[-2]].argmin())
    if rough[at - th.LIGAMENT_PX : at + th.LIGAMENT_PX].mean() < rough[smoothest] + th.LIGAMENT_ROUGHER:
        return None
    return axis[places[places > smoothest][0]], -way
