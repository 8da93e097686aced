"""Decide which of the surveyed ridges, if any, are striations, and how sure that is."""

from dataclasses import dataclass, replace

import numpy as np

from fractolab.imaging.striations import thresholds as th
from fractolab.imaging.striations.gaps import Gaps, join
from fractolab.imaging.striations.patches import Patch, direction_of, patches_of
from fractolab.imaging.striations.pooling import pooled
from fractolab.imaging.striations.sequences import programmed
from fractolab.imaging.striations.survey import Family

_NO_RUN = "no run of parallel, evenly spaced ridges was found"
_MACHINED = "they are as regular as machining grooves, and fill the field"
_LITTLE_GROUND = "they cover little ground, as cleavage steps do"
_UNEVEN = "they are hardly more evenly spaced than rub marks or an etched structure"


@dataclass(frozen=True)
class Verdict:
    """The accepted patches with their gaps, the largest first, or the `reason` why there are none.

    Beside patches, a `reason` says what else they may be. `scale_error` is the relative standard error
    that comes from the choice of scale: how much the spacing depends on whether faint ridges count.
    """

    patches: tuple[tuple[Patch, Gaps], ...] = ()
    scale_error: float = 0.0
    reason: str = ""


def judge(families: list[Family], field_px: int) -> Verdict:
    """Pool the best-supported scale that passes for striations, in a field of `field_px` pixels."""
    if not families:
        return Verdict(reason="the image or region is too small to hold a run of striations")
    families = [family for family in families if family.contrast > th.LEAST_CONTRAST]
    verdict = _best_pool(families, field_px)
    band = None if verdict.reason == _MACHINED else programmed(families)
    if band is None or _refusal(band, families):
        return verdict
    pooled_px = sum(gaps.area_px for _, gaps in verdict.patches)
    if not verdict.reason and pooled_px > th.SEQUENCE_OUTDONE * band.gaps.area_px and _is_even(verdict):
        agree = band.offset(verdict.patches[0][0].spacing_px) < th.SEQUENCE_AGREES
        return verdict if agree else replace(verdict, reason="some of them may be two striations or more")
    patches = patches_of(band.gaps)
    largest, share = Family(band.period_px, patches[0][1]), band.gaps.area_px / field_px
    return Verdict(tuple(patches), th.SEQUENCE_ERROR, _look_alike(band, largest, share, families))


def _is_even(verdict: Verdict) -> bool:
    gaps = verdict.patches[0][1]
    return gaps.mean(gaps.unevenness) < th.PERIODIC


def _best_pool(families: list[Family], field_px: int) -> Verdict:
    tried_px: list[float] = []
    reasons: list[str] = []
    doubtful = None
    for family in sorted(families, key=lambda family: -family.score):
        if family.cells < th.LEAST_CELLS / 2 or any(family.offset(px) < th.POOL_FULL for px in tried_px):
            continue
        pool = pooled(families, family.spacing_px)
        tried_px += [family.spacing_px, pool.spacing_px]
        share = pool.gaps.area_px / field_px
        if reason := _refusal(pool, families):
            if not reasons and _like_fronts(pool, share, families):
                doubtful = Verdict(tuple(patches_of(pool.gaps)), th.MOST_SCALE_ERROR, _UNEVEN)
            reasons.append(reason)
            continue
        patches = patches_of(pool.gaps)
        largest = Family(pool.period_px, patches[0][1])
        # The larger the field, the more small patches line up in it by chance.
        scattered = share < th.TINY_SHARE or pool.alignment < th.ONE_DIRECTION
        if largest.cells < (th.FULL_EVIDENCE if scattered else th.LEAST_CELLS):
            if not reasons and _even_scraps(pool, share):
                doubtful = Verdict(tuple(patches), th.MOST_SCALE_ERROR, _LITTLE_GROUND)
            reasons.append("the parallel marks lie in scraps too small to be told from chance")
            continue
        doubt = _look_alike(pool, largest, share, families)
        if reasons and not doubt:
            doubt = "uneven marks of another spacing cover more of the field"
        return Verdict(tuple(patches), min(_scale_error(pool, families), th.MOST_SCALE_ERROR), doubt)
    if doubtful and doubtful.patches:
        return doubtful
    return Verdict(reason=reasons[0] if reasons else _NO_RUN)


def _like_fronts(pool: Family, share: float, families: list[Family]) -> bool:
    """Whether marks too uneven to accept still cross much of the field in parallel, as crack fronts do."""
    if pool.cells < th.SURE_CELLS or pool.spacing_px < th.RESOLVED_PX:
        return False
    far = _other_scales(pool, families)
    parallel = pool.alignment > th.FRONTS_ALIGNMENT and pool.fan_deg < th.FRONTS_FAN_DEG
    return parallel and far < 1 and bool(share > np.interp(far, (0, 1), th.FRONTS_SHARE))


def _even_scraps(pool: Family, share: float) -> bool:
    """Whether scraps agree too well, in spacing and in direction, to be chance."""
    return share > th.SMALL_SHARE and pool.unevenness < th.REGULAR and pool.alignment > th.SCRAPS_ALIGNMENT


def _refusal(pool: Family, families: list[Family]) -> str:
    """Why `pool` is not taken for striations, or nothing if it may be."""
    if pool.cells < th.LEAST_CELLS:
        return _NO_RUN
    if pool.spacing_px < th.LEAST_SPACING_PX:
        return "the ridges are under 3 px apart; image the field at a higher magnification"
    # The fewer the ridges, the more even they must be to rule out chance.
    if pool.unevenness > np.interp(pool.cells, th.EVIDENCE_CELLS, th.EVIDENCE_UNEVENNESS):
        return "the parallel marks are too few and too unevenly spaced to be told from river or rub marks"
    if pool.unevenness > th.REGULAR and _other_scales(pool, families) > th.FAR_BAND_AREA:
        return "the parallel marks have no one spacing, as rub marks and scratches have none"
    if pool.unevenness > th.EVEN and (
        pool.alignment < th.UNEVEN_ALIGNMENT or pool.fan_deg > th.UNEVEN_FAN_DEG
    ):
        return "the parallel marks keep neither one spacing nor one direction, like river marks"
    return ""


def _look_alike(pool: Family, largest: Family, share: float, families: list[Family]) -> str:
    """Why a person should judge `pool` on the overlay, or nothing if it is plainly striated."""
    if pool.alignment < th.ONE_DIRECTION or _has_colonies(largest, families):
        return "they face many ways, as the lamellae of pearlite do"
    if pool.unevenness < th.MACHINED_UNEVENNESS and share > th.MACHINED_SHARE:
        return _MACHINED
    off_axis_deg = abs((direction_of(pool.gaps.mean_axis) + 45) % 90 - 45)
    # A few ridges cannot show that they bow.
    if off_axis_deg < th.RULED_TURN_DEG and (
        pool.alignment > th.RULED_ALIGNMENT or pool.cells < th.FULL_EVIDENCE
    ):
        return "they run straight along the rows or columns, as scan lines and the seams of a mosaic do"
    if share < th.SMALL_SHARE or largest.cells < th.SURE_CELLS:
        return _LITTLE_GROUND
    if pool.unevenness < th.STRAIGHT_UNEVENNESS and pool.alignment > th.STRAIGHT_ALIGNMENT:
        return "they are as straight and as regular as machining grooves, or electrical interference"
    lone = _other_scales(pool, families) < th.LONE_FAR_AREA
    most = (
        th.LONE_UNEVENNESS if lone else np.interp(pool.cells, th.EVIDENCE_CELLS[1:3], (th.FEW_EVEN, th.EVEN))
    )
    return _UNEVEN if pool.unevenness > most else ""


def _has_colonies(main: Family, families: list[Family]) -> bool:
    """Whether the strong ridges of `main` have neighbours as strong and as even that run across them."""
    if main.contrast < th.ETCHED_CONTRAST:
        return False
    gaps = join([family.gaps for family in families if family.offset(main.spacing_px) < th.FACET_RANGE])
    gaps = gaps.where((gaps.contrast > main.contrast / 2) & (gaps.unevenness < th.COLONY_UNEVENNESS))
    across = (gaps.axis / main.gaps.mean_axis).real * main.alignment < th.COLONY_ACROSS
    return gaps.where(across).area_px > th.COLONY_SHARE * gaps.area_px


def _other_scales(pool: Family, families: list[Family]) -> float:
    """The area of far finer and far coarser ridges that run the same way, over the pool's own.

    Noise takes on the period of whatever band it is seen through, so that one band is as good as another.
    """
    far = [f for f in families if th.FAR_BAND_FROM < f.offset(pool.spacing_px) < th.FAR_BAND_TO]
    far = [family for family in far if family.unevenness > th.PERIODIC]
    axis = pool.gaps.mean_axis / pool.alignment
    return sum(f.gaps.area_px * max(0, (f.gaps.mean_axis / axis).real) for f in far) / pool.gaps.area_px


def _scale_error(pool: Family, families: list[Family]) -> float:
    """Half the scatter of the spacings that the bands around the pool give alone."""
    near = [family for family in families if family.offset(pool.spacing_px) < th.FAR_BAND_FROM] or [pool]
    squares = [family.offset(pool.spacing_px) ** 2 for family in near]
    return float(np.sqrt(np.average(squares, weights=[family.score for family in near]))) / 2
