"""A second search, where scratches or an etched structure have confused the first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.cracks import thresholds as th
from fractolab.imaging.cracks.scratches import find_scratches, wiped
from fractolab.imaging.cracks.search import Search
from fractolab.imaging.filters import grow
from fractolab.quality import Doubt

LIKE_SCRATCH = Doubt(
    "crack-like-scratch", "A long mark is as straight as a scratch.", "Check that it is a crack."
)
LIKE_NETWORK = Doubt(
    "crack-like-network", "A mark branches like a network of etched boundaries.", "Check that it is a crack."
)
_STRUCTURE = Doubt(
    "paler-marks-left-out",
    "The surface is covered in dark lines, such as etched boundaries, so only far darker marks were counted.",
    "Check the crack's tips on the overlay, or polish the etch off.",
)


def sifted(first: Search, dark: Array, inspected: Mask, search: Callable[[Array], Search]) -> Search:
    """Leave out look-alikes that are far paler than a crack. In `dark`, cracks are darker than the metal."""
    found = _without_scratches(first, dark, search)
    if found.is_network:
        return _darkest_only(dark, inspected, search) or _doubted(found, LIKE_NETWORK)
    if found.is_rough and not found.length_px:
        return _darkest_only(dark, inspected, search) or found
    return found


def _without_scratches(first: Search, dark: Array, search: Callable[[Array], Search]) -> Search:
    if first.length_px < th.SCRATCH_PX:
        return first
    scratches = [
        one for one in find_scratches(dark, first.labels > 0, th.SCRATCH_PX) if one.depth < th.RULED_CRACK
    ]
    if not scratches:
        return first
    second, longest_px = search(wiped(dark, scratches)), max(one.length_px for one in scratches)
    # With no darker mark beside it, a straight line may well be the crack.
    if second.depth < th.DARKER_CRACK * np.median([one.depth for one in scratches]):
        ruled_px = sum(one.length_px for one in scratches)
        return _doubted(first, LIKE_SCRATCH) if th.UNSTEADY * ruled_px > first.length_px else first
    doubt = Doubt(
        "ruled-marks-left-out",
        f"Straight marks up to {longest_px:,.0f} pixels long are much paler than the crack, and were left out "
        "as scratches.",
        "If one is a crack, paint it in.",
    )
    return _doubted(second, doubt)


def _darkest_only(dark: Array, inspected: Mask, search: Callable[[Array], Search]) -> Search | None:
    """Search what is darker than nearly all of the structure. A crack must be darker than the rest by far."""
    level = np.quantile(dark[inspected], th.DARKEST_SHARE).astype(dark.dtype)
    second = search(np.minimum(dark, level))
    if second.length_px < th.SCRATCH_PX or second.is_network:
        return None
    marked = second.labels > 0
    rest = dark[inspected & ~grow(marked, th.BRIDGE_PX)]
    if np.mean(rest <= np.quantile(dark[marked], 0.25)) > th.AS_DARK:
        return None
    return _doubted(second, _STRUCTURE)


def _doubted(found: Search, doubt: Doubt) -> Search:
    return replace(found, doubts=(*found.doubts, doubt))
