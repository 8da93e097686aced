"""How sure a suggested origin is, from how well separate signs of it agree."""

import numpy as np

from fractolab.checks import Array, Floats, Mask
from fractolab.imaging.markers.origins import thresholds as th
from fractolab.imaging.markers.origins.locate import Located, locate_origin
from fractolab.quality import Doubt


def radius_of_doubt(pixels: Array, valid: Mask, origin_xy: Floats, *, guessed: bool) -> float:
    """The distance within which the true origin should lie, for one that was suggested from traced fronts.

    It is small only where radial marks meet at the same place. Fronts alone centre short of an origin at a
    surface, and may close round the last ligament instead.
    """
    side = float(np.sqrt(valid.sum()))
    radial = locate_origin(pixels, valid, by_fronts=False)
    if radial is not None and (apart := float(np.linalg.norm(radial.xy - origin_xy))) < th.AGREE * side:
        return apart + th.LEAST_RADIUS * side
    fronts = None if guessed else locate_origin(pixels, valid, by_fronts=True)
    if fronts is None:
        return float(np.hypot(*valid.shape))
    return float(np.linalg.norm(fronts.xy - origin_xy)) + th.FRONTS_RADIUS * side


def centre_of_grain(pixels: Array, valid: Mask) -> Floats | None:
    """The point that the grain wraps round, if there is one clear one."""
    found = locate_origin(pixels, valid, by_fronts=True)
    sharp = found is not None and found.radius_px < th.SURE_RADIUS * np.sqrt(valid.sum())
    return found.xy if found is not None and sharp and found.strength > th.SURE_STRENGTH else None


def from_radial_marks(pixels: Array, valid: Mask) -> tuple[Floats, float, list[Doubt]] | None:
    """An origin for a fracture without fronts, its radius of doubt, and the doubts that follow."""
    found, side = locate_origin(pixels, valid, by_fronts=False), float(np.sqrt(valid.sum()))
    if found is None or found.strength < th.LEAST_STRENGTH:
        return None
    fronts = locate_origin(pixels, valid, by_fronts=True)
    # Fronts crowd together at their ends as radial marks do at an origin, so where they show they decide.
    curved = fronts is not None and fronts.strength > th.FRONTS_SHOW * found.strength
    if fronts is not None and curved and np.linalg.norm(fronts.xy - found.xy) > th.AGREE * side:
        return _from_curved_grain(fronts, valid)
    if found.radius_px > th.MOST_RADIUS * side and not 0 < len(found.others_xy) <= th.FEW_OTHERS:
        return None
    cause = f"The origin is suggested by radial marks alone, and could be {found.radius_px:.0f} pixels out."
    if len(found.others_xy):
        places = "; ".join(f"{x:.0f},{y:.0f}" for x, y in found.others_xy[:3])
        cause += f" They also meet at {places}, so there may be several origins."
    sure = found.radius_px < th.SURE_RADIUS * side and found.strength > th.SURE_STRENGTH
    doubt = Doubt(
        "origin-from-radial-marks", cause, "Confirm it on the overlay.", "good" if sure else "check"
    )
    return found.xy, found.radius_px, [doubt]


def _from_curved_grain(fronts: Located, valid: Mask) -> tuple[Floats, float, list[Doubt]] | None:
    """The centre of marks too faint to trace, or the far side of the fracture if that centre is the last ligament."""
    side = float(np.sqrt(valid.sum()))
    if fronts.strength < th.SURE_STRENGTH or fronts.radius_px > th.CENTRED * side:
        return None
    if fronts.rougher > th.ROUGH_CENTRE:
        xy = (2 * fronts.middle_xy - fronts.xy).clip(0, np.subtract(valid.shape[::-1], 1))
        radius_px = max(float(np.linalg.norm(xy - fronts.middle_xy)), 2 * th.FRONTS_RADIUS * side)
        cause = "Faint marks curve round rough ground, which should be the last to break. The origin is put opposite"
    else:
        xy, radius_px = fronts.xy, fronts.radius_px + th.FRONTS_RADIUS * side
        cause = "The origin is put at the centre of marks that are too faint to trace"
    cause += f", and could be {radius_px:.0f} pixels out."
    return (
        xy,
        radius_px,
        [Doubt("origin-from-faint-marks", cause, "Confirm it on the image, and give the origin.")],
    )


def suggested(radius_px: float | None, deepest_px: float) -> Doubt:
    """What a suggested origin means for the depths that are measured from it."""
    cause = "The origin is a suggestion, and every depth rests on it."
    if radius_px is not None:
        cause += f" It could be {radius_px:.0f} pixels out."
    sure = radius_px is not None and radius_px < th.SURE_DEPTH * deepest_px
    return Doubt(
        "origin-suggested", cause, "Confirm it on the image, or give the origin.", "good" if sure else "check"
    )
