"""Doubts about the largest particle of a field."""

import numpy as np

from fractolab.imaging.particles import thresholds as th
from fractolab.quality import Doubt


def unstable(largest_px: tuple[float, ...]) -> tuple[Doubt, ...]:
    """From the largest area as found, and then under other reasonable settings."""
    if not largest_px:
        return ()
    found, *others = np.sqrt(largest_px)
    low, high = min(others), max(others)
    doubts = []
    if high > max(th.STABLE_RATIO * found, th.SPECK_PX):
        doubts.append(
            Doubt(
                "larger-object-ignored",
                f"A fainter or looser object, with a √area of {high:.0f} px, nearly counted as "
                + (f"the largest particle, which has {found:.0f} px." if found else "a particle."),
                "Check the overlay. If it is one, paint it in, or give a lower minimum contrast.",
            )
        )
    if found > max(th.STABLE_RATIO * low, th.SPECK_PX):
        doubts.append(
            Doubt(
                "largest-uncertain",
                "The largest particle is faint, or is several that touch. With slightly stricter settings "
                + (f"the largest √area is {low:.0f} px and not {found:.0f}." if low else "none is found."),
                "Check the overlay, and repaint it if it is wrong.",
            )
        )
    return tuple(doubts)


def pockets_left_out(count: int, largest: bool) -> tuple[Doubt, ...]:
    """`largest` says that one of the pockets is clearly larger than every particle."""
    doubt = Doubt(
        "open-pockets-left-out",
        "Pockets that open to the specimen's surface were not counted as pores"
        + (", and one is larger than every particle." if largest else "."),
        "They can start cracks too. Measure them as pits in a section.",
        "check" if largest else "good",
    )
    return (doubt,) if count else ()
