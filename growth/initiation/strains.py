"""Stress and plastic strain in a grain and in its surface layer, half-cycle by half-cycle."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fractolab.checks import Floats, finite, not_negative, same_length
from fractolab.growth.initiation.constants import FLOW, MicroplasticConstants, needed
from fractolab.jit import compiled

COLUMNS = ("grain_stress_mpa", "grain_plastic_strain", "layer_plastic_strain")
MOST_REPEATS = 2000


def local_strains(
    constants: MicroplasticConstants, stress_mpa: ArrayLike, *, plastic_modulus_mpa: float | None = None
) -> pd.DataFrame:
    """Follow an unstrained grain through a sequence of applied stresses.

    Parameters
    ----------
    constants
        The flow constants of the alloy.
    stress_mpa
        The applied stresses in turn, in MPa.
    plastic_modulus_mpa
        The plastic modulus of a softened grain, in MPa. Without it the grain has no slip bands.

    Returns
    -------
    A row for each stress: `applied_mpa`, `grain_stress_mpa`, `grain_plastic_strain` and
    `layer_plastic_strain`.

    Examples
    --------
    >>> from fractolab.growth import ILLUSTRATIVE_2219
    >>> local_strains(ILLUSTRATIVE_2219, [300, -300], plastic_modulus_mpa=0).grain_stress_mpa.round().tolist()
    [140.0, -140.0]
    """
    applied = np.atleast_1d(finite(stress_mpa, "stress_mpa"))
    same_length(stress_mpa=applied)
    found = follow(constants, applied, plastic_modulus_mpa, settle=False)
    return pd.DataFrame({"applied_mpa": applied, **dict(zip(COLUMNS, found, strict=True))})


def follow(
    constants: MicroplasticConstants, applied: Floats, modulus: float | None, *, settle: bool
) -> Floats:
    """A row for each of `COLUMNS`. To `settle` is to repeat the stresses until the grain's loop closes."""
    elastic, grain, layer, upper, lower, matrix, hardening = needed(constants, *FLOW)
    plastic = matrix if modulus is None else float(not_negative(modulus, "plastic_modulus_mpa"))
    points = np.array(applied, dtype=np.float64)
    repeats = MOST_REPEATS if settle else 1
    return _follow(points, repeats, plastic, grain * elastic, upper, hardening, layer * elastic, lower)


@compiled
def _follow(
    applied: Floats,
    repeats: int,
    plastic: float,
    grain_reaction: float,
    upper: float,
    hardening: float,
    layer_reaction: float,
    lower: float,
) -> Floats:
    found = np.zeros((3, applied.size))
    # `in_window` is the layer's stress from the centre of its yield window, which moves with it.
    last = stress = strain = layer_strain = in_window = 0.0
    for _ in range(repeats):
        began = stress + in_window
        for i in range(applied.size):
            step, last = applied[i] - last, applied[i]
            sign = np.sign(step)
            flow = sign * max(0.0, abs(step) - max(0.0, upper - sign * stress)) / (plastic + grain_reaction)
            local = step - grain_reaction * flow
            stress, strain = stress + local, strain + flow
            beyond = sign * max(0.0, abs(local) - (lower - sign * in_window))
            layer_strain += beyond / (hardening + layer_reaction)
            in_window += local - beyond
            found[0, i], found[1, i], found[2, i] = stress, strain, layer_strain
        if _ and abs(stress + in_window - began) < 1e-10:
            break
    return found
