"""Whether traced lines are crack fronts.

Dimples, facets and river marks all have long edges, and a supple curve can always be threaded through a
few. Fronts differ in that they run right across the surface, and repeat one look and one shape.
"""

from dataclasses import dataclass

import numpy as np

from fractolab.checks import Floats, Mask
from fractolab.imaging.filters import sample
from fractolab.imaging.markers.fronts.geometry import ellipse_of
from fractolab.imaging.markers.tracing import thresholds as th
from fractolab.imaging.markers.tracing.family import side_by_side
from fractolab.imaging.markers.tracing.frames import Frame
from fractolab.imaging.markers.tracing.lines import Line


@dataclass(frozen=True)
class Tracing:
    """The lines of one frame that may be fronts. `support` is what the others lend to the best of them."""

    lines: list[Line]
    confidences: Floats
    support: float = 0.0
    polar: bool = False
    elliptical: bool = False

    @property
    def plausible(self) -> bool:
        """Whether it is worth following up, though it may not convince by itself."""
        return self.support > th.WEAK_SUPPORT

    @property
    def convincing(self) -> bool:
        """Whether the lines are taken for fronts."""
        return self.support >= th.LEAST_SUPPORT

    @property
    def settled(self) -> bool:
        """Whether they are such clear ellipses that no other shape need be tried."""
        return self.elliptical and self.support >= 2 * th.LEAST_SUPPORT


def judge(lines: list[Line], valid: Mask, frame: Frame, origin: Floats) -> Tracing:
    """Weigh the lines of one frame, and drop strays."""
    if not lines:
        return Tracing([], np.empty(0))
    z = np.array([line.z for line in lines])
    spans = np.array([_span(line, valid, frame, origin) for line in lines])
    sweeps = np.array([_sweep_deg(line, origin) if frame.polar else 0 for line in lines])
    bowed = np.array([not frame.polar and _is_bowed(line) for line in lines])
    weights = np.clip(
        z - np.select([sweeps > 0, bowed], [th.LEAST_Z, th.LEAST_BOWED_Z], th.LEAST_FREE_Z), 0, th.MOST_WEIGHT
    )
    weights *= np.clip((spans - th.WEIGHED_SPAN) / 0.3, 0, 1)
    alike = _alike(lines, frame, origin)
    looks = np.array([line.look for line in lines])
    support = (alike * np.minimum.outer(weights, weights) * np.where(looks[:, None] == looks, 1, 0.3)).sum(
        axis=1
    )
    # One line is enough if it is unmistakable.
    alone = ((z > th.LONE_ELLIPSE_Z) & (sweeps > th.LONE_SWEEP_DEG)) | (
        (z > th.LONE_OPEN_Z) & (spans > th.LONE_SPAN) & (not frame.polar)
    )
    support = np.maximum(support, th.LEAST_SUPPORT * alone)
    usual = looks == looks[support.argmax()]
    fellows = (alike * (weights > th.FELLOW_WEIGHT)).max(axis=1)
    kept = (
        alone
        | ((spans > th.KEPT_SPAN) & (fellows > th.KEPT_LIKENESS) & (usual | (z > th.LEAST_FREE_Z)))
        | ((z > th.STRAY_Z) & (spans > th.STRAY_SPAN))
    )
    confidences = (1 - np.exp((4 - z) / 4)) * np.minimum(spans / 0.6, 1)
    return Tracing(
        [lines[k] for k in np.flatnonzero(kept)],
        confidences[kept],
        float(support.max()),
        frame.polar,
        bool(np.mean(sweeps > 0) > th.ELLIPTICAL_SHARE),
    )


def _span(line: Line, valid: Mask, frame: Frame, origin: Floats) -> float:
    """The length seen, over that of a third of a circle about the origin or of a chord across the picture."""
    points = line.points[line.seen]
    if frame.polar:
        radius = float(np.median(np.linalg.norm(points - origin, axis=1)))
        whole, pitch, most = origin + radius * frame.ray, 2 * np.pi * radius / len(frame.ray), 2 * radius
    else:
        whole = frame.base + np.median((points - origin) @ frame.ray[0]) * frame.ray
        pitch, most = float(np.linalg.norm(frame.base[1] - frame.base[0])), np.inf
    in_view = pitch * np.count_nonzero(sample(valid.view(np.uint8), whole[None]))
    # The far corner of a picture has room for only a short arc, which proves little.
    least = min(0.6 * most, 0.6 * min(valid.shape))
    # A short straight river mark fills a wide angle if the origin is beside it, but does not wrap round.
    narrow, long = np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(points.T, bias=True))))
    if frame.polar and narrow < th.STRAIGHT * long:
        least = min(valid.shape)
    return float(line.seen_px / min(max(min(in_view, most), least), th.LONG_PX))


def _sweep_deg(line: Line, origin: Floats) -> float:
    """The angle over which a line was seen, if it is an ellipse about the origin; otherwise zero."""
    arc = line.points - origin
    form = ellipse_of(arc[line.seen])
    if form is None or np.linalg.cond(form) > th.MOST_ELONGATED:
        return 0.0
    return float(np.degrees(np.abs(np.diff(np.unwrap(np.arctan2(*arc.T)))) @ line.seen[1:]))


def _is_bowed(line: Line) -> bool:
    """Whether a line curves one way throughout, and by far more than it wanders."""
    points = line.points[line.seen] - line.points[line.seen].mean(axis=0)
    if len(points) < 8:
        return False
    along, across = np.linalg.svd(points, full_matrices=False)[2] @ points.T
    terms = np.vander(along / (np.abs(along).max() + 1e-9), 3)
    wander = np.std(across - terms @ np.linalg.lstsq(terms, across)[0])
    return bool(np.std(across) > max(th.LEAST_BOW * np.ptp(along), th.BOW_OVER_WANDER * wander))


def _alike(lines: list[Line], frame: Frame, origin: Floats) -> Floats:
    """From 0 to 1 for each pair: how far they run side by side, and how well one's shape predicts the other's."""
    offsets = np.array([line.points[::4] for line in lines]) - origin
    # Fronts round an origin are enlargements of one another, and open fronts are shifted copies.
    reach = np.log(np.linalg.norm(offsets, axis=2) + 1) if frame.polar else offsets @ frame.ray[0]
    gap, scatter, overlap = side_by_side(reach, np.array([line.seen[::4] for line in lines]))
    allowed = (
        th.ALIKE_LOG + th.ALIKE_LOG_GROWTH * np.minimum(gap, 0.7)
        if frame.polar
        else th.ALIKE_PX + th.ALIKE_GROWTH * np.minimum(gap, 70)
    )
    alike = np.exp(-0.5 * (scatter / allowed) ** 2) * np.clip((overlap - th.LEAST_OVERLAP) / 0.3, 0, 1)
    np.fill_diagonal(alike, 0)
    return np.asarray(alike)
