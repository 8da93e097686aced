"""The result of a fit: return levels with their intervals, and the tables behind its plots."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fractolab.checks import Array, Mask, finite, require
from fractolab.quality import Doubt
from fractolab.sizing.fits.sample import Sample
from fractolab.sizing.models.distribution import SizeDistribution
from fractolab.sizing.models.families import FAMILIES, quiet, xi_range

# Beyond so many times the material inspected, models that fit equally well differ by more than their bands.
FAR_BEYOND = 100


@dataclass(frozen=True)
class ReturnLevel:
    """An extreme size with its confidence interval, in the unit of the fitted values.

    Attributes
    ----------
    size
        The best estimate.
    low, high
        The limits of its interval, at the confidence of the fit.
    warnings
        The doubts about this result.
    """

    size: float
    low: float
    high: float
    warnings: tuple[Doubt, ...] = ()


@dataclass(frozen=True, eq=False)
class SizeFit:
    """A fitted distribution and the evidence for it, as `fit_sizes` and `fit_binned` return it.

    Attributes
    ----------
    distribution
        The distribution that fits best.
    method
        "likelihood" or "l-moments".
    interval
        How the intervals were found: "profile" or "bootstrap".
    confidence
        The confidence of the intervals.
    count, censored
        How many values were fitted, and how many of those are bounds.
    tail_share
        Their share of the values given, which is less than 1 only for peaks over a threshold.
    log_likelihood, aicc
        Measures of the fit. Among models of the same values, a lower `aicc` is better.
    test, statistic, p_value
        The name of the test of fit, if one applies, and its outcome. A `p_value` under 0.05 speaks against
        the model.
    outliers
        Values that the model hardly explains. They stay in the fit.
    warnings
        The doubts about this result.
    """

    distribution: SizeDistribution
    method: str
    interval: str
    confidence: float
    count: int
    censored: int
    tail_share: float
    log_likelihood: float | None
    aicc: float | None
    test: str | None
    statistic: float | None
    p_value: float | None
    outliers: tuple[float, ...]
    warnings: tuple[Doubt, ...]
    _sample: Sample = field(repr=False)
    _flagged: Mask = field(repr=False)
    _plausible: Array = field(repr=False)

    def return_level(self, period: float = 1000) -> ReturnLevel:
        """Find the size that is exceeded once in so many values.

        Parameters
        ----------
        period
            The number of values, which are fields in a fit of block maxima.

        Returns
        -------
        The size and its interval, in the unit of the fitted values.
        """
        least = 1 / self.tail_share
        require(
            finite(period, "the return period") > least, period, f"the return period must exceed {least:g}"
        )
        return self._level(np.log1p(-least / period))

    def largest_in(self, area_mm2: float, *, probability: float = 0.5) -> ReturnLevel:
        """Find the size of the largest flaw to expect in an area.

        Parameters
        ----------
        area_mm2
            The area, in mm². The fit must have a base area.
        probability
            The chance that the largest flaw stays under the size.

        Returns
        -------
        The size and its interval, in the unit of the fitted values.
        """
        chance = finite(probability, "probability")
        require((chance > 0) & (chance < 1), chance, "probability must lie between 0 and 1")
        return self._level(np.log(chance) / self.distribution.for_area(area_mm2).blocks)

    def points(self) -> pd.DataFrame:
        """The observations of a probability plot, smallest first.

        Columns: `size`, `probability` (i/(n + 1)), `exceedance`, `reduced_variate` (the model's own
        paper), `fitted` (the model's size at that probability), `bound` ("upper", "lower" or "") and
        `outlier`. A bound has no probability. A class stands at its upper edge.
        """
        sample, probability = self._sample, self._sample.plotting_positions()
        table = self._axes(probability)
        table.insert(0, "size", sample.shown)
        table["fitted"] = self._sizes(np.log(probability))
        table["bound"] = np.select([np.isinf(sample.low), np.isinf(sample.high)], ["upper", "lower"], "")
        table["outlier"] = self._flagged
        return table[sample.weight > 0].sort_values(["size", "probability"], ignore_index=True)

    def curve(self, *, period: float = 1000, area_mm2: float | None = None) -> pd.DataFrame:
        """The fitted line and its pointwise band, for a probability plot or an exceedance curve.

        Parameters
        ----------
        period
            The return period that the line must reach. It spans the observations too.
        area_mm2
            An area in mm², if the line is to describe the largest flaw in it.

        Returns
        -------
        A row for each point: `size`, `size_low`, `size_high`, `probability`, `exceedance` and
        `reduced_variate`.
        """
        require(finite(period, "the return period") > 1, period, "the return period must exceed 1")
        blocks = 1.0 if area_mm2 is None else self.distribution.for_area(area_mm2).blocks
        reach = period * self.tail_share if area_mm2 is None else period
        odds = np.exp(np.linspace(-np.log(2 * self.count), np.log(max(reach, 2 * self.count)), 120))
        log_p = -np.log1p(1 / odds)
        table = self._axes(np.exp(log_p))
        low, high = self._band(log_p / blocks)
        sizes = pd.DataFrame({"size": self._sizes(log_p / blocks), "size_low": low, "size_high": high})
        return pd.concat([sizes, table], axis=1)

    @quiet
    def _axes(self, probability: Array) -> pd.DataFrame:
        reduced = FAMILIES[self.distribution.model].standard.quantile(np.log(probability), np.array(0.0))
        columns = {"probability": probability, "exceedance": 1 - probability, "reduced_variate": reduced}
        return pd.DataFrame(columns)

    def _sizes(self, log_p: Array, working: Array | None = None) -> Array:
        fitted, family = self.distribution, FAMILIES[self.distribution.model]
        working = fitted._working if working is None else working
        return family.size(family.position(log_p, working, fitted._limit))

    def _band(self, log_p: Array) -> Array:
        sizes = self._sizes(log_p, self._plausible[:, None])
        tail = 0 if self.interval == "profile" else (1 - self.confidence) / 2
        return np.asarray(np.quantile(sizes, [tail, 1 - tail], axis=0, method="nearest"))

    def _level(self, log_p: Array) -> ReturnLevel:
        size, (low, high) = float(self._sizes(log_p)), self._band(np.atleast_1d(log_p))[:, 0]
        reach, largest = -1 / np.expm1(log_p) / self.count, self._sample.shown[self._sample.weight > 0].max()
        notes = []
        if reach > 10:
            notes.append(
                Doubt(
                    "size-extrapolated",
                    f"The size expected in {reach:,.0f} times the material inspected is an extrapolation. Its interval "
                    "holds only if the model does, and if no other kind of flaw appears at that scale.",
                    "Compare models, or inspect more.",
                    "check" if reach > FAR_BEYOND else "good",
                    severity=float(reach),
                )
            )
        if reach > 1 and size < largest:
            notes.append(
                Doubt(
                    "larger-size-seen",
                    f"A size of {largest:.4g} has been seen already, so this one may be too small.",
                    "Look at that flaw, and compare models.",
                    "check" if largest > high else "good",
                )
            )
        if size > 0 and (high > 3 * size or size > 10 * largest > 0):
            notes.append(
                Doubt(
                    "size-loose",
                    "The data barely limit this size.",
                    "Measure more fields before relying on it.",
                )
            )
        if self._held_in(log_p, high):
            notes.append(
                Doubt(
                    "limit-rests-on-cap",
                    "The upper limit rests on the heaviest tail allowed for this many values. "
                    "The data alone would allow a larger size.",
                    "Measure more fields.",
                )
            )
        if low < 0 <= self._sample.shown.min():
            notes.append(
                Doubt(
                    "interval-below-zero",
                    "The interval reaches below zero: the model does not describe sizes this small.",
                    "Use a lognormal or Weibull fit for them.",
                )
            )
        return ReturnLevel(size, float(low), float(high), tuple(notes))

    def _held_in(self, log_p: Array, high: float) -> bool:
        """Whether the upper limit is reached with ξ at the end of its range."""
        if not FAMILIES[self.distribution.model].has_xi:
            return False
        nearest = np.argmin(np.abs(self._sizes(log_p, self._plausible) - high))
        return bool(self._plausible[nearest, 2] > min(xi_range(self.count - self.censored)[1], 0.95) - 1e-3)
