"""The chance of initiation in a stressed area, which may not hold a grain of the worst size."""

from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fractolab.checks import Floats, not_negative, positive, require
from fractolab.errors import InputError
from fractolab.growth.initiation.model import Initiation
from fractolab.quality import Doubt

FEWEST_WIDTHS, FEWEST_GRAINS = 5, 10


@runtime_checkable
class Widths(Protocol):
    """A distribution of grain widths in µm, by number. Unlike a `Distribution`, it need not have a `cdf`."""

    def ppf(self, probability: Floats, /) -> float | Floats: ...


@dataclass(frozen=True, eq=False)
class InitiationProbability:
    """The `probability` that some grain has cracked by each count of `cycles`, among `grains` with a particle.

    `median_cycles` is infinite if the probability never reaches a half.
    """

    cycles: Floats = field(repr=False)
    probability: Floats = field(repr=False)
    median_cycles: float
    grains: float
    warnings: tuple[Doubt, ...]

    def table(self) -> pd.DataFrame:
        """A row for each count of cycles."""
        return pd.DataFrame({"cycles": self.cycles, "probability": self.probability})


def initiation_probability(
    initiation: Initiation,
    grain_widths_um: ArrayLike | Widths,
    *,
    area_mm2: float,
    particle_share: float = 1.0,
    cycles: ArrayLike | None = None,
) -> InitiationProbability:
    """Fill an evenly stressed area with grains, and find the chance that one of them has cracked.

    Parameters
    ----------
    initiation
        The result of `initiation_life`, for five or more grain widths.
    grain_widths_um
        Ten or more measured widths, or a distribution of them by number, in µm. A grain covers the circle of
        its width.
    area_mm2
        The stressed area, in mm².
    particle_share
        The share of the grains that hold a cracked particle.
    cycles
        The counts of cycles to give the chance at. By default they span its rise.

    Returns
    -------
    The probability at each count of cycles, and the median cycles to initiation.

    Examples
    --------
    >>> from scipy.stats import lognorm
    >>> from fractolab.growth import ILLUSTRATIVE_2219, initiation_life
    >>> lives = initiation_life(ILLUSTRATIVE_2219, [-288, 288], np.geomspace(10, 600, 50))
    >>> small, large = (initiation_probability(lives, lognorm(0.5, scale=53), area_mm2=a) for a in (0.01, 10))
    >>> small.median_cycles > large.median_cycles
    True
    """
    tried, count = initiation.grain_width_um, initiation.grain_width_um.size
    require(
        count >= FEWEST_WIDTHS, count, f"the number of grain widths modelled must be at least {FEWEST_WIDTHS}"
    )
    require(0 < particle_share <= 1, particle_share, "particle_share must be above 0 and at most 1")
    widths, shares = _population(grain_widths_um)
    grains = float(positive(area_mm2, "area_mm2") * 1e6 / (np.pi / 4 * widths**2 @ shares) * particle_share)
    # Speeds, unlike lives, can be interpolated beside a grain that never cracks.
    with np.errstate(divide="ignore"):
        lives = 1 / np.interp(np.log(widths), np.log(tried), 1 / initiation.grain_cycles)
    order = np.argsort(lives)[: np.isfinite(lives).sum()]
    lives, cracked = lives[order], np.r_[0, grains * np.cumsum(shares[order])]
    if cycles is None:
        last = lives[min(int(np.searchsorted(cracked[1:], 7)), lives.size - 1)] if lives.size else 0
        cycles = np.geomspace(0.9 * lives[0], 1.1 * last, 200) if lives.size else []
    counts = np.ravel(not_negative(cycles, "cycles"))
    probability = -np.expm1(-cracked[np.searchsorted(lives, counts, side="right")])
    median = float(np.r_[lives, np.inf][np.searchsorted(cracked[1:], np.log(2))])

    wider, narrower = shares[widths > tried[-1]].sum(), shares[widths < tried[0]].sum()
    cautions = {
        Doubt(
            "grains-wider",
            f"About {grains * wider:.2g} grains in the area are wider than the {tried[-1]:g} µm modelled, "
            "and are given that width's life.",
            "Model wider grains.",
        ): grains * wider > 0.05,
        Doubt(
            "grains-narrower",
            f"{narrower:.0%} of the grains are narrower than the {tried[0]:g} µm modelled, and are given "
            "that width's life.",
            "Model narrower grains.",
            "good",
        ): narrower > 0.05,
        Doubt(
            "largest-grains-missing",
            f"The area holds about {grains:,.0f} grains but only {widths.size} were measured, so the "
            "largest are probably missing.",
            "Fit a distribution to the widths.",
        ): not isinstance(grain_widths_um, Widths)
        and grains > widths.size
        and widths.max() < initiation.critical_grain_um,
    }
    warnings = (*initiation.warnings, *(text for text, applies in cautions.items() if applies))
    return InitiationProbability(counts, probability, median, grains, warnings)


def _population(given: ArrayLike | Widths) -> tuple[Floats, Floats]:
    """Widths, and the share of all grains that each stands for."""
    if isinstance(given, Widths):
        # Even steps in the log odds reach the rare large grains, which a large area does hold.
        odds = np.linspace(-12, 23, 3501)
        widths = np.asarray(given.ppf(1 / (1 + np.exp(-odds))), dtype=np.float64)
        shares = np.where(widths > 0, 1 / np.cosh(odds / 2) ** 2, 0)
        if not np.isfinite(widths).all() or not shares.any():
            raise InputError("the distribution of grain widths gives no usable sizes. Check its parameters.")
        return widths[shares > 0], shares[shares > 0] / shares.sum()
    widths = np.ravel(positive(given, "grain_widths_um"))
    require(
        widths.size >= FEWEST_GRAINS, widths.size, f"the number of grains must be at least {FEWEST_GRAINS}"
    )
    return widths, np.full(widths.size, 1 / widths.size)
