"""The last front of the fatigue crack: the arc across which the look of the fracture changes most."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.spatial import KDTree

from fractolab.checks import Array, Floats, Mask
from fractolab.imaging.filters import blur, distance_inside, rescale, resize_mask, shrink
from fractolab.imaging.zones import thresholds as th
from fractolab.imaging.zones.looks import ROUGH, looks, whitening
from fractolab.imaging.zones.placing import band, refined, settled, shade_across


@dataclass(frozen=True, eq=False)
class Parting:
    """The `fatigue` zone. `rivals` are those of the clearest arcs, best first, on the face `within` reduced by `zoom`.

    Their `clearness` is 1 if they are about as clear as the best, and less for fainter fronts elsewhere.
    `contrast` is the step across the front, in units of the changes that come by chance. `distinct` is the
    difference between the whole zones in those units, times the square root of the smaller one's share.
    """

    fatigue: Mask
    rivals: list[Mask]
    clearness: Floats
    contrast: float
    distinct: float
    within: Mask
    zoom: float


@dataclass(frozen=True, eq=False)
class _Samples:
    """Places on the face, in units of its width from its middle, with their looks and how far those
    are to be trusted; and places on each stroke. `leaning` is positive where a place looks like the final stroke."""

    points: Array
    values: Array
    rough: Array
    trust: Array
    leaning: Array
    fatigue: Array
    final: Array


def find_front(picture: Array, face: Mask, fatigue: Mask, final: Mask) -> Parting | None:
    """Part the face between the strokes. Without any, the smoother side is fatigue. None if no arc parts them."""
    zoom = min(1.0, th.FRONT_PX / np.sqrt(face.sum()))
    small = rescale(picture, zoom)
    within = resize_mask(face, small.shape[:2])
    side = float(np.sqrt(within.sum()))
    inner = shrink(np.pad(within, 1), th.MARGIN * side)[1:-1, 1:-1]
    if inner.sum() < th.LEAST_FACE_PX**2:
        return None
    maps, weight = looks(small, inner), inner.astype(np.float32)
    sigma_px = min(6.0, th.POOLED * side)
    pooled = blur(maps * weight[..., None], sigma_px) / (blur(weight, sigma_px)[..., None] + np.float32(1e-4))
    white = whitening(pooled, inner, max(2, round(2 * th.BAND * side))) * np.array(th.WEIGHTS, np.float32)
    # Near the outline lie shadows, glints and rubbed edges.
    trust = (distance_inside(np.pad(within, 1))[1:-1, 1:-1] / np.float32(th.RIM * side)).clip(max=1) ** 2
    middle, pitch = np.argwhere(within).mean(axis=0)[::-1], max(1, round(side / th.SAMPLES_ACROSS))

    def placed(xy: Array) -> Array:
        return np.asarray((xy - middle) / side, np.float32)

    y, x = pitch * np.array(np.nonzero(inner[::pitch, ::pitch]))
    strokes = [(np.argwhere(mask)[:, ::-1] + 0.5) * zoom - 0.5 for mask in (fatigue, final)]
    values = (pooled[y, x] - np.median(pooled[y, x], axis=0)) @ white
    values /= np.hypot(1, np.linalg.norm(values, axis=1, keepdims=True) / np.float32(th.OUTLYING))
    points, leaning, trust = placed(np.column_stack([x, y])), np.zeros(len(x), np.float32), trust[y, x]
    marked = [placed(xy[:: 1 + len(xy) // th.STROKE_POINTS]) for xy in strokes]
    if all(map(len, marked)):
        under = [np.asarray(KDTree(xy).query(points)[0]) for xy in marked]
        trust = np.maximum(trust, 1 - np.minimum(under[0], under[1]) / th.RIM).astype(np.float32)
        unlike = [
            KDTree(values[apart <= apart.min() + th.BAND / 2]).query(values)[0] + 0.2 for apart in under
        ]
        leaning = (trust * (unlike[0] - unlike[1]) / (unlike[0] + unlike[1])).astype(np.float32)
    values -= np.average(values, axis=0, weights=trust)
    rough = pooled[y, x, ROUGH].mean(axis=1)
    samples = _Samples(points, values, rough, trust, leaning / (abs(leaning).sum() + 1e-6), *marked)
    arcs, scores, starts = _search(samples)
    if not scores[0] > 0:
        return None
    grid = placed(np.indices(within.shape)[::-1].reshape(2, -1).T)
    # A front that rests on shade alone, or on roughness alone, may be a stain or a rubbed patch.
    weighed = (np.repeat(np.array([th.OTHER_WEIGHT**power, 1], np.float32), 3) for power in (-1, 1))
    others = [_bettered(arcs[::2], replace(samples, values=values * weights))[0][:1] for weights in weighed]
    far, far_scores = _far_from(arcs[0], starts, samples)
    clear = far_scores > th.FAR_LISTED * scores[0]
    near = np.concatenate([arcs[scores > th.RIVAL * scores[0]], *others])
    clearness = np.r_[np.ones(len(near)), (far_scores[clear] / scores[0]).clip(max=th.RIVAL)]
    near = np.concatenate([near, far[clear]])
    # The rim is trusted at last, to settle the ends of the front.
    whole = replace(samples, values=values - values.mean(axis=0), trust=np.ones_like(trust))
    near = _bettered(near, whole, th.POLISH, ranked=False)[0]
    signs = _sides(near, samples)
    fields = [
        side * sign * _distances(arc[None], grid).reshape(within.shape)
        for arc, sign in zip(near, signs, strict=True)
    ]
    shade = shade_across(fields[0], maps, inner, side)
    beyond = refined(fields[0], shade, inner, side)
    at = beyond[y, x] / side
    step = _step(at[None], samples.values, samples.trust)[0][0]
    beyond = settled(beyond, shade, within)
    zone = (cv2.resize(beyond, face.shape[::-1]) < 0) | fatigue
    rivals = [within & (settled(field, shade, within) < 0) for field in fields]
    contrast, distinct = float(np.linalg.norm(step)), _distinct(at > 0, samples)
    return Parting(zone & ~final & face, rivals, clearness, contrast, distinct, within, zoom)


def _distinct(beyond: Mask, samples: _Samples) -> float:
    """A small patch differs from the rest by chance, and the more so the smaller it is."""
    weights = [samples.trust * part + 1e-9 for part in (beyond, ~beyond)]
    one, other = (np.average(samples.values, axis=0, weights=part) for part in weights)
    return float(np.linalg.norm(one - other) * np.sqrt(min(beyond.mean(), 1 - beyond.mean())))


def _distances(arcs: Array, points: Array) -> Array:
    """About how far each point lies outside each ellipse.

    An arc is an apex (x, y), the direction in which it faces, its curvature there, and the square of the
    ratio of its axes. So straight fronts and closed ones are of one family.
    """
    x, y, angle, bend, oblong = arcs.astype(np.float32).T[:, :, None]
    dx, dy = points[:, 0] - x, points[:, 1] - y
    ahead, aside = dx * np.cos(angle) + dy * np.sin(angle), dy * np.cos(angle) - dx * np.sin(angle)
    bend = abs(bend)
    deep = bend * np.exp(oblong.clip(-th.MOST_OBLONG, th.MOST_OBLONG))
    level = ahead + (bend * aside**2 + deep * ahead**2) / 2
    slope = (bend * aside) ** 2 + (1 + deep * ahead) ** 2
    return np.asarray(2 * level / (np.sqrt(slope) + np.sqrt(abs(slope - 2 * bend * level)) + 1e-6))


def _step(distances: Array, values: Array, trust: Array) -> tuple[Array, Array]:
    """The change of look across each arc, and its length, which counts for less where it hugs the outline."""
    weights = band(distances)
    extent, weights = weights.sum(axis=1) + 1e-3, weights * trust
    outer = weights * (distances > 0)
    inner = weights - outer
    counts = [part.sum(axis=1, keepdims=True) + np.float32(1e-3) for part in (outer, inner)]
    length = np.minimum(*counts)[:, 0]
    step = outer @ values / counts[0] - inner @ values / counts[1]
    return step, length / len(values) * (2 * length / extent) ** th.HUGGING


def _sides(arcs: Array, samples: _Samples) -> Array:
    """1 where the fatigue zone is the inside of an arc, and -1 where it is the outside."""
    if len(samples.fatigue) or len(samples.final):
        outside = [
            np.sign(_distances(arcs, points)).sum(axis=1) / max(len(points), 1)
            for points in (samples.final, samples.fatigue)
        ]
        return np.where(outside[0] >= outside[1], 1, -1)
    return np.where(
        (_distances(arcs, samples.points) > 0) @ (samples.rough - samples.rough.mean()) > 0, 1, -1
    )


def _astray(arcs: Array, samples: _Samples) -> Floats:
    """The share of the strokes that lies on the wrong side of each arc, whichever way round suits it."""
    strokes = [(points, way) for points, way in ((samples.fatigue, 1), (samples.final, -1)) if len(points)]
    wrong = sum(
        ((way * _distances(arcs, points) > 0).mean(axis=1) for points, way in strokes), np.zeros(len(arcs))
    )
    return np.asarray(np.minimum(wrong, len(strokes) - wrong))


def _scores(arcs: Array, samples: _Samples) -> Floats:
    """A front is a long step, with like ground behind each side of it."""
    astray = _astray(arcs, samples)
    scores, fit = -astray, astray < th.ASTRAY
    distances = _distances(arcs[fit], samples.points)
    step, length = _step(distances, samples.values, samples.trust)
    outside = (distances > 0) * samples.trust
    share = (outside.sum(axis=1) / samples.trust.sum()).clip(1e-4, 1 - 1e-4)
    whole = outside @ samples.values / (samples.trust.sum() * share * (1 - share))[:, None]
    agreed = np.sqrt(np.maximum((step * whole).sum(axis=1), 0))
    strength = np.sqrt(agreed * np.linalg.norm(step, axis=1)) * length**th.LENGTH_POWER
    strength *= np.exp(th.LIKE_STROKES * (np.sign(distances) @ samples.leaning) * _sides(arcs[fit], samples))
    least = th.LEAST_SHARE if len(samples.fatigue) + len(samples.final) else th.LEAST_GUESSED
    scores[fit] = strength * (abs((distances > 0).mean(axis=1) - 0.5) < 0.5 - least) * (1 - astray[fit])
    return scores


def _search(samples: _Samples) -> tuple[Array, Floats, Array]:
    """Arcs at random, then the best few bettered by ever smaller moves; their scores; and all starts. Best first."""
    rng, count = np.random.default_rng(0), th.TRIALS
    arcs = np.column_stack(
        [
            samples.points[rng.integers(len(samples.points), size=count)],
            rng.uniform(0, 2 * np.pi, count),
            np.exp(rng.uniform(np.log(th.BENDS[0]), np.log(th.BENDS[1]), count)),
            rng.normal(0, th.MOST_OBLONG / 3, count),
        ]
    )
    arcs = arcs[np.argsort(_astray(arcs, samples), kind="stable")[: th.SCORED]]
    scores = np.concatenate([_scores(part, samples) for part in np.array_split(arcs, th.SCORED // 200)])
    arcs = arcs[np.argsort(-scores)[: th.SCORED // 4]]
    # A long front scores little until it fits well, so each size of zone gets its share of the starts.
    inside = (_distances(arcs, samples.points) < 0).mean(axis=1)
    share = np.where(_sides(arcs, samples) > 0, inside, 1 - inside)
    kinds = 2 * np.digitize(share, np.quantile(share, np.arange(1, th.SIZES) / th.SIZES)) + (share == inside)
    starts = np.concatenate([arcs[kinds == kind][: th.STARTS] for kind in np.unique(kinds)])
    starts = _bettered(starts, samples, rounds=th.FIRST_ROUNDS)[0]
    return *_bettered(starts[: th.KEPT], samples), starts


def _far_from(best: Array, starts: Array, samples: _Samples) -> tuple[Array, Floats]:
    """The best arcs that part the face quite otherwise. The best few of all tend to follow one and the same front."""
    arcs = np.r_[best[None], starts]
    zones = _distances(arcs, samples.points) * _sides(arcs, samples)[:, None] < 0
    kept = [0]
    for k in range(1, len(arcs)):
        if len(kept) <= th.FAR_KEPT and (zones[kept] ^ zones[k]).mean(axis=1).min() > th.FAR_SHARE:
            kept.append(k)
    return _bettered(arcs[kept[1:]], samples, th.FAR_MOVES) if kept[1:] else (arcs[:0], np.empty(0))


def _bettered(
    arcs: Array, samples: _Samples, start: float = 1.0, ranked: bool = True, rounds: int = th.ROUNDS
) -> tuple[Array, Floats]:
    rng, arcs, scores = np.random.default_rng(1), arcs.copy(), _scores(arcs, samples)
    for reach in start * np.geomspace(1, 0.08, th.ROUNDS)[:rounds]:
        moves = reach * rng.normal(0, th.MOVES, (len(arcs), th.CHILDREN, 5))
        moves[..., 3] *= 0.3 + abs(arcs[:, None, 3])
        tried = arcs[:, None] + moves
        found = _scores(tried.reshape(-1, 5), samples).reshape(len(arcs), -1)
        better = found.max(axis=1) > scores
        arcs[better] = tried[np.arange(len(arcs)), found.argmax(axis=1)][better]
        scores = np.maximum(scores, found.max(axis=1))
    order = np.argsort(-scores) if ranked else np.arange(len(arcs))
    return arcs[order], scores[order]
