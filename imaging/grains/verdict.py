"""How far to trust a traced network of boundaries."""

from collections.abc import Iterator

import cv2
import numpy as np

from fractolab.imaging.filters import blur
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.boundaries import Tracing
from fractolab.imaging.grains.network import Network
from fractolab.imaging.grains.twins import twin_share
from fractolab.quality import Doubt

_REPAINT = "Check the overlay, and repaint what is wrong."


def doubts_about(tracing: Tracing) -> tuple[Doubt, ...]:
    """What speaks against the mean intercept of a network."""
    network, lines, doubts = tracing.network, tracing.look != "step", []
    if lines and network.support < th.UNBRIDGED:
        doubts.append(
            Doubt(
                "boundaries-bridged",
                f"{1 - network.support:.0%} of the boundaries' length is bridged across gaps. Others are "
                "probably missed, which makes the grains seem larger.",
                "Paint in the missing boundaries, or etch the section more deeply.",
                "check" if network.support < th.WELL_SEEN else "good",
            )
        )
    if network.clarity < (th.CLEAR_LINES if lines else th.CLEAR_STEPS):
        cause = "The boundaries are hardly stronger than the grains' texture."
        doubts.append(Doubt("boundaries-faint", cause, _REPAINT))
    if (swing := max(tracing.strict_px, tracing.lax_px) / min(tracing.strict_px, tracing.lax_px)) > th.STEADY:
        doubts.append(
            Doubt(
                "grain-size-unsteady",
                "Many boundaries are borderline: counting a few more or fewer moves the mean intercept by "
                f"about {np.sqrt(swing) - 1:.0%} either way.",
                _REPAINT,
                "check" if swing > (th.UNSTEADY_LINES if lines else th.UNSTEADY_STEPS) else "good",
            )
        )
    in_colonies, overall = _parallel(network)
    if in_colonies > th.SOME_LAMELLAE or overall > th.ALL_PARALLEL:
        doubts.append(
            Doubt(
                "lamellae-not-grains",
                "Many of the boundaries run side by side, as lamellae, laths, twins or grooves do. The spaces "
                "between those are not grains.",
                "Use a magnification too low to resolve them, or paint the grains.",
                "unusable" if in_colonies > th.MOSTLY_LAMELLAE else "check",
            )
        )
    elif (twins := twin_share(network, lines=lines)) > th.TWINNED:
        doubts.append(
            Doubt(
                "twins-counted",
                f"At least {twins:.0%} of the boundaries run along straight bands, as those of twins do. They were "
                "counted, which makes the grains seem smaller.",
                "To leave twins out, paint over them, or use an etch that does not show them.",
            )
        )
    doubts += _of_cleaning(tracing)
    if network.two_shades > th.TWO_PHASES:
        cause = "The image has only two shades, so these may be two phases rather than single grains."
        doubts.append(Doubt("grains-like-two-phases", cause, _REPAINT))
    if network.washed_out:
        cause = "The grains are mottled and their tints are pale, so neighbours may have been merged."
        doubts.append(Doubt("tints-pale", cause, "Check the overlay. Take the image with more contrast."))
    if tracing.lines_too:
        doubts.append(
            Doubt(
                "boundary-look-unclear",
                "The grains were told apart by their grey or colour, but the image also shows a network of lines.",
                "Check the overlay. If the lines are the boundaries, say whether they are dark or bright.",
            )
        )
    if not lines:
        cause = (
            "Neighbours of one grey level or colour cannot be told apart, which makes the grains seem larger."
        )
        doubts.append(Doubt("grains-told-by-grey", cause, quality="good"))
    return tuple(doubts)


def _of_cleaning(tracing: Tracing) -> Iterator[Doubt]:
    if tracing.only_scratches:
        yield Doubt(
            "scratches-not-grains",
            "Most of the lines run straight through the field, as scratches do and grain boundaries do not.",
            "Polish and etch the section again.",
        )
    elif tracing.scratched:
        yield Doubt(
            "scratches-wiped",
            f"{tracing.scratched:.0%} of the lines run straight through many grains, and were left out as scratches.",
            "Check on the overlay that no others were counted.",
            "check" if tracing.scratched > th.MUCH_SCRATCHED else "good",
        )
    if tracing.mottled:
        yield Doubt(
            "dark-constituent",
            f"A dark, mottled constituent such as pearlite fills {tracing.mottled:.0%} of the field. Each patch of it "
            "counts as one grain, which makes the grains seem larger.",
            "To size the other constituent alone, erase the patches.",
            "check" if tracing.mottled > th.MUCH_CONSTITUENT else "good",
        )


def _parallel(network: Network) -> tuple[float, float]:
    """The share of the boundaries that lies in parallel bundles, and how parallel all are (from 0 to 1).

    Rolled grains are parallel too, but all in one direction. Each colony of lamellae has its own.
    """
    across, down = (cv2.Sobel(network.strength, cv2.CV_32F, x, 1 - x) for x in (1, 0))
    reach_px = network.intercept_px * network.zoom
    # Doubling the angle makes the two sides of a line agree.
    cosine, sine, energy = (
        blur(part, reach_px) for part in (across**2 - down**2, 2 * across * down, across**2 + down**2)
    )
    where = (network.strength > network.level) & (network.labels > 0)
    if not where.any():
        return 0.0, 0.0
    local = (cosine[where] + 1j * sine[where]) / (energy[where] + 1e-6)
    bundled = (abs(local) > th.BUNDLED) & (abs(local - local.mean()) > th.OWN_DIRECTION)
    return float(bundled.mean()), float(abs(local.mean()))
