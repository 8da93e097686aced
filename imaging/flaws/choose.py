"""Which of many outlines is the flaw, and whether another could be."""

from dataclasses import dataclass

import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.flaws import thresholds as th
from fractolab.imaging.flaws.evidence import Outline, overall
from fractolab.imaging.flaws.shades import Shades


@dataclass(frozen=True, eq=False)
class Judge:
    """Weighs outlines against the `grey` levels of the `area` that is specimen."""

    grey: Array
    area: Mask

    def chosen(self, outlines: list[Outline]) -> Outline | None:
        """The clearest outline, or the whole of which that is a part, or the flaw at its heart."""
        ranked = sorted(outlines, key=lambda one: -one.score)
        if not ranked:
            return None
        if heart := next((one for one in ranked if _is_heart(ranked[0], one)), None):
            return heart
        return next((one for one in ranked if self._is_whole(ranked[0], one)), ranked[0])

    def rivals(self, best: Outline, outlines: list[Outline]) -> list[Outline]:
        """The outlines of quite another size that are nearly as clear, other than parts of the best."""
        return [
            one
            for one in sorted(outlines, key=lambda one: -one.score)
            if abs(np.log(one.size / best.size)) > np.log(th.RIVAL_SIZE) and self._is_rival(best, one)
        ]

    def _is_rival(self, best: Outline, other: Outline) -> bool:
        near = other.score > th.RIVAL * best.score
        if other.size < best.size:
            # A clear part is the likelier flaw if all else is hardly shaded, as between the spots of a cluster.
            # So is a fainter one in the middle, as an inclusion lies in the dark area that grew round it.
            least = th.HEART_RIVAL * best.score if _lies_inside(best, other) else np.inf
            least = min(least, max(th.CLEAR, th.PART_RIVAL * best.score))
            clear = other.score > least and other.size > th.RESOLVED_PX
            return (near or clear) and sum(self._adds(other, best)) < th.SOLID
        added = _added(best, other) if other.size > th.WHOLE_SIZE * best.size else 0.0
        if near or (added > th.WHOLE_RIVAL and _contrast(added) > th.HALO * _contrast(best.score)):
            return True
        if not added > th.FAINT:
            return False
        alike, opposite = self._adds(best, other)
        return alike + (added > th.WHOLE_RIVAL) * opposite > th.MOSTLY

    def _is_whole(self, part: Outline, whole: Outline) -> bool:
        """It must add ground that is unlike the surroundings, and show an edge round that or end at the surface."""
        added = _added(part, whole)
        clear = whole.score > th.RIVAL * part.score if np.isnan(added) else added > th.CLEAR
        return clear and sum(self._adds(part, whole)) > th.SOLID

    def _adds(self, part: Outline, whole: Outline) -> tuple[float, float]:
        return Shades.of(self.grey, self.area, whole.points_xy).added(part.points_xy)


def _contrast(evidence: float) -> float:
    return evidence / (1 - evidence)


def _lies_inside(outer: Outline, inner: Outline, margin: float = 0.0) -> bool:
    """Whether a much smaller outline keeps clear of another all round, by a share of that one's size."""
    smaller = th.WHOLE_SIZE * inner.size < outer.size
    return bool(smaller and outer.depths(inner.points_xy[::4]).min() > margin * outer.size)


def _is_heart(eye: Outline, flaw: Outline) -> bool:
    """A fish-eye can be clearer than the flaw in its middle, but the point was put in the flaw."""
    clear = flaw.score > max(th.CLEAR, th.HEART * eye.score) and flaw.size > th.RESOLVED_PX
    return clear and eye.size > th.MOST_WHOLE * flaw.size and _lies_inside(eye, flaw, th.HEART_MARGIN)


def _holds(whole: Outline, part: Outline) -> bool:
    return bool(np.mean(whole.depths(part.points_xy[::4]) > -th.NEAR * part.size) >= 0.9)


def _added(part: Outline, whole: Outline) -> float:
    """The evidence for what a larger outline adds to one that it holds. NaN if too little of that shows."""
    if not (th.SAME_SIZE < whole.size / part.size < th.MOST_WHOLE and _holds(whole, part)):
        return 0.0
    own = whole.evidence[part.depths(whole.points_xy) < -th.NEAR * part.size]
    return overall(own) * whole.plausible if np.isfinite(own).sum() > len(whole.evidence) / 5 else np.nan
