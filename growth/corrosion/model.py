"""A corrosion pit that turns into a fatigue crack at a hole, on calendar time (Harlow and Wei)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from fractolab.checks import Array, Floats, not_negative, positive, require
from fractolab.growth.common.doubts import among
from fractolab.growth.common.values import common_shape, flat
from fractolab.growth.corrosion.constants import ILLUSTRATIVE, PitConstants, given_numbers, needed
from fractolab.growth.corrosion.stages import Hole, cube_per_amp_day, first_size, through_size
from fractolab.quality import Doubt

REQUIRED = (
    "molar_mass_kg_per_mol valence density_kg_per_m3 pitting_current_amps initial_depth_um "
    "threshold_mpa_sqrt_m paris_coefficient paris_exponent stress_range_mpa cycles_per_day "
    "hole_diameter_mm final_size_mm"
)
COLUMNS = "transition_days transition_depth_mm criterion through_days life_days life_cycles final_size_mm end"
# A pit that starts from nothing is given a size that logarithms can take.
SMALLEST_M = 1e-12


@dataclass(frozen=True, eq=False)
class PitToCrack:
    """The history of each replicate. The arrays have the shape that the constants broadcast to.

    `criterion` is the one that was met last, "threshold" or "rate"; "at once" if both were met from the
    start; or "none" if the pit never cracked, when the transition is NaN. `through_days` is NaN if there
    was no through crack. `end` is "final size" or "toughness".
    """

    transition_days: Floats
    transition_depth_mm: Floats
    criterion: Array
    through_days: Floats
    life_days: Floats
    life_cycles: Floats
    final_size_mm: Floats
    end: Array
    constants: PitConstants = field(repr=False)
    warnings: tuple[Doubt, ...]

    def table(self) -> pd.DataFrame:
        """A row for each replicate."""
        return pd.DataFrame({name: np.ravel(getattr(self, name)) for name in COLUMNS.split()})

    def size_mm(self, age_days: ArrayLike) -> Floats:
        """Find the depth of the pit or crack at an age.

        Parameters
        ----------
        age_days
            Ages in days, which are broadcast against the replicates.

        Returns
        -------
        The depths, in mm. They are infinite once the life is over.
        """
        age = not_negative(age_days, "age_days")
        shape = common_shape([age, self.life_days])
        hole, start, per_day = _hole(self.constants, shape)
        age, cracked, life = (flat(v, shape) for v in (age, self.transition_days, self.life_days))
        size = np.where(age > life, np.inf, np.cbrt(start**3 + hole.cube_per_day * age))
        rows = np.flatnonzero((age > cracked) & (age <= life))
        low, high = (flat(v, shape)[rows] / 1000 for v in (self.transition_depth_mm, self.final_size_mm))
        size[rows] = _size_after(hole.rows(rows), low, high, ((age - cracked) * per_day)[rows])
        return np.asarray(1000 * size.reshape(shape))[()]

    def history(self, replicate: int = 0) -> pd.DataFrame:
        """Follow one replicate from start to end.

        Parameters
        ----------
        replicate
            Its number, counted from 0.

        Returns
        -------
        A row for each age: `age_days`, `size_mm` and `stage`.
        """
        count = np.size(self.life_days)
        require(0 <= replicate < count, replicate, f"replicate must be from 0 to {count - 1}")
        numbers = given_numbers(self.constants)
        one = pit_to_crack(
            PitConstants(**{k: flat(v, np.shape(self.life_days))[replicate] for k, v in numbers.items()})
        )
        turns = np.array([one.transition_days, one.through_days])
        ages = np.union1d(
            one.life_days * (1 - np.cos(np.linspace(0, np.pi, 200))) / 2, turns[~np.isnan(turns)]
        )
        stage = np.select([ages >= turns[1], ages >= turns[0]], ["through crack", "surface crack"], "pit")
        return pd.DataFrame({"age_days": ages, "size_mm": one.size_mm(ages), "stage": stage})

    def exceedance(self, ages_days: ArrayLike, sizes_mm: ArrayLike | None = None) -> pd.DataFrame:
        """Find the chance that the damage is larger than a size. A failed replicate exceeds every size.

        Parameters
        ----------
        ages_days
            The ages, in days.
        sizes_mm
            The sizes, in mm. By default they span the damage.

        Returns
        -------
        A row for each `age_days` and `size_mm`, with its `probability`. `probability_low` and
        `probability_high` (95%) allow for the number of replicates only.
        """
        ages = np.ravel(not_negative(ages_days, "ages_days"))
        require(ages.size > 0, ages.size, "the number of ages must be at least 1")
        found = [np.sort(np.ravel(self.size_mm(age))) for age in ages]
        largest, count = float(np.max(self.final_size_mm)), found[0].size
        if sizes_mm is None:
            # Starting below the smallest damage gives a curve even where all the replicates are alike.
            sizes_mm = np.geomspace(
                np.clip(0.9 * min(f[0] for f in found), largest / 1e4, largest / 10), largest, 120
            )
        sizes = np.ravel(positive(sizes_mm, "sizes_mm"))
        over = np.concatenate([count - np.searchsorted(f, sizes, side="right") for f in found])
        return pd.DataFrame(
            {
                "age_days": np.repeat(ages, sizes.size),
                "size_mm": np.tile(sizes, ages.size),
                "probability": over / count,
                "probability_low": np.nan_to_num(stats.beta.ppf(0.025, over, count - over + 1), nan=0),
                "probability_high": np.nan_to_num(stats.beta.ppf(0.975, over + 1, count - over), nan=1),
            }
        )

    def compare(self, age_days: float, measured_mm: ArrayLike) -> pd.DataFrame:
        """Set the predicted exceedance beside sizes that were measured at one age.

        Parameters
        ----------
        age_days
            The age, in days.
        measured_mm
            The measured sizes, in mm.

        Returns
        -------
        The table of `exceedance` at those sizes, with their `measured_probability`, i/(n + 1).
        """
        sizes = np.sort(np.ravel(positive(measured_mm, "measured_mm")))
        rank = np.arange(sizes.size, 0, -1)
        return self.exceedance(float(age_days), sizes).assign(measured_probability=rank / (sizes.size + 1))


def pit_to_crack(constants: PitConstants) -> PitToCrack:
    """Grow a pit until ΔK reaches the threshold and a crack would outrun it; then grow that crack.

    Parameters
    ----------
    constants
        The metal, the pit, the hole and its loading.

    Returns
    -------
    For each replicate, the day and the depth at which the pit cracks, and the life in days and in cycles.

    Examples
    --------
    >>> from fractolab.growth import ILLUSTRATIVE_PITTING
    >>> found = pit_to_crack(ILLUSTRATIVE_PITTING)
    >>> print(found.criterion, found.transition_depth_mm.round(3))
    threshold 0.092
    """
    needed(constants, *REQUIRED.split())
    numbers = given_numbers(constants)
    shape = common_shape(numbers.values())
    require(np.prod(shape) > 0, 0, "the number of replicates must be at least 1")
    hole, start, per_day = _hole(constants, shape)
    final = flat(numbers["final_size_mm"], shape) / 1000
    require(start < final, 1e6 * start, "initial_depth_um must be less than the final size")
    last = final
    if "toughness_mpa_sqrt_m" in numbers:
        toughness, ratio = needed(constants, "toughness_mpa_sqrt_m", "stress_ratio")
        last = first_size(_above, hole, flat(toughness * (1 - ratio), shape), start, final)

    by_threshold = first_size(_above, hole, flat(numbers["threshold_mpa_sqrt_m"], shape), start, last)
    by_rate = first_size(_outruns, hole, per_day, start, last)
    turn = np.maximum(by_threshold, by_rate)
    pit_days, cracks = (turn**3 - start**3) / hole.cube_per_day, turn < last
    life, through = pit_days.copy(), np.full(turn.size, np.nan)
    cracked = hole.rows(cracks)
    life[cracks] += cracked.cycles(turn[cracks], last[cracks]) / per_day[cracks]
    to_through = cracked.cycles(turn[cracks], np.clip(hole.through, turn, last)[cracks]) / per_day[cracks]
    through[cracks] = np.where(cracked.through < last[cracks], pit_days[cracks] + to_through, np.nan)

    warnings = [
        *([ILLUSTRATIVE] if constants.illustrative else []),
        *among(
            ~cracks,
            "pit-never-cracks",
            "The pit reaches the end of the life without cracking, so fatigue plays no part.",
            "Check the threshold and the stress range.",
        ),
        *among(
            turn > np.maximum(hole.through, 0.1 * hole.radius),
            "pit-too-large",
            "The pit outgrows the surface-crack solution before it cracks, and is no longer the small "
            "hemisphere that the model assumes.",
            "Check the threshold and the stress range.",
        ),
        *among(
            cracks & (by_threshold > by_rate),
            "pit-waits-for-threshold",
            "The threshold decides when the pit cracks.",
            "Use one measured on pits or small cracks: that of long cracks gives too late a date.",
            "good",
        ),
    ]
    if "toughness_mpa_sqrt_m" not in numbers:
        warnings.append(
            Doubt(
                "strength-missing",
                "No toughness was given, so the part may fail before the final size.",
                "Give it, unless the final size is known to be safe.",
                "good",
            )
        )
    columns = (
        np.where(cracks, pit_days, np.nan),
        np.where(cracks, 1000 * turn, np.nan),
        np.select([~cracks, turn == start, by_rate > by_threshold], ["none", "at once", "rate"], "threshold"),
        through,
        life,
        life * per_day,
        1000 * last,
        np.where(last < final, "toughness", "final size"),
    )
    shaped = {name: column.reshape(shape)[()] for name, column in zip(COLUMNS.split(), columns, strict=True)}
    return PitToCrack(**shaped, constants=constants, warnings=tuple(warnings))


def _hole(constants: PitConstants, shape: tuple[int, ...]) -> tuple[Hole, Floats, Floats]:
    """The replicates in a row, with their initial depths and their cycles per day."""
    given = {name: flat(value, shape) for name, value in given_numbers(constants).items()}
    factor, radius = 2.2 / np.pi * given["stress_concentration"], given["hole_diameter_mm"] / 2000
    hole = Hole(
        flat(cube_per_amp_day(constants), shape) * given["pitting_current_amps"],
        factor,
        radius,
        through_size(factor, radius, given.get("thickness_mm", np.array(np.inf)) / 1000),
        given["stress_range_mpa"],
        given["paris_coefficient"],
        given["paris_exponent"],
    )
    return hole, np.maximum(given["initial_depth_um"] * 1e-6, SMALLEST_M), given["cycles_per_day"]


def _above(hole: Hole, size: Floats, delta_k: Floats) -> Floats:
    return hole.delta_k(size) - delta_k


def _outruns(hole: Hole, size: Floats, per_day: Floats) -> Floats:
    """The crack's speed over the pit's, less one, under a root that makes it nearly linear."""
    return np.asarray((3 * size**2 * hole.rate(size) * per_day / hole.cube_per_day) ** 0.1 - 1)


def _size_after(hole: Hole, start: Floats, end: Floats, cycles: Floats) -> Floats:
    """The size of cracks that have grown for `cycles` from `start`."""
    return first_size(
        lambda h, size, given: h.cycles(given[:, 0], size) - given[:, 1],
        hole,
        np.c_[start, cycles],
        start,
        end,
    )
