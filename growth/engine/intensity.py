"""The stress intensity of given cracks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Floats, not_negative, positive, require
from fractolab.errors import InputError
from fractolab.growth.common.values import Values, flat
from fractolab.growth.engine import job as codes
from fractolab.growth.engine.batch import STEADY_K, Batch, half_widths
from fractolab.growth.engine.ranges import range_names, solution_doubts
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.laws.materials import Material
from fractolab.growth.laws.power import Paris
from fractolab.growth.loads.applied import is_plain, is_steady
from fractolab.growth.loads.loadings import (
    ConstantAmplitude,
    Loading,
    constant_like,
    damaging_cycles,
    peak_stress_of,
)
from fractolab.quality import Doubt

# A measured crack is taken to have grown from a flaw of this share of its least depth.
START_SHARE = 0.2
_ANY = Material(Paris(1.0, 1.0), 1.0)


@dataclass(frozen=True, eq=False)
class StressIntensity:
    """K at the deepest point and at the tips of the width (NaN if none), and the ranges that were left."""

    depth_mpa_sqrt_m: Floats
    width_mpa_sqrt_m: Floats
    outside: Array
    warnings: tuple[Doubt, ...]


def stress_intensity(
    geometry: Geometry,
    depth_mm: ArrayLike,
    *,
    stress_mpa: ArrayLike,
    half_width_mm: ArrayLike | None = None,
    loading: Loading | None = None,
) -> StressIntensity:
    """K of cracks as they stand. A `notch` plays no part.

    Parameters
    ----------
    geometry
        The cracked part.
    depth_mm, half_width_mm
        The cracks, in mm. Without a half-width they have the geometry's aspect ratio.
    stress_mpa
        The remote tension, or a lug's bearing stress, in MPa. Its range gives ΔK.
    loading
        Gives that stress its shares and profiles, and its cycles play no part. K includes that of its residual
        stress.

    Returns
    -------
    K at both tips, in MPa√m.

    Examples
    --------
    >>> from fractolab.growth import CentreCrack
    >>> print(stress_intensity(CentreCrack(width_mm=1000), 10, stress_mpa=100).depth_mpa_sqrt_m.round(1))
    17.7
    """
    stress = not_negative(stress_mpa, "stress_mpa")
    peak = constant_like(loading, stress, 0.0) if loading else plain_loading(geometry, stress)
    found, bits = survey_cracks(_ANY, geometry, peak, depth_mm, half_width_mm)
    return _intensity(geometry, found, bits)


def cycle_intensity(
    geometry: Geometry, loading: ConstantAmplitude, depth_mm: ArrayLike, half_width_mm: ArrayLike | None
) -> tuple[StressIntensity, Floats, Floats]:
    """K_max; and at the deepest point, the tensile part of ΔK and the stress ratio that the crack feels."""
    found, bits = survey_cracks(_ANY, geometry, loading, depth_mm, half_width_mm)
    k_max, steady = found[..., 0], found[..., STEADY_K]
    ratio = loading.stress_ratio + (1 - np.asarray(loading.stress_ratio)) * steady / np.where(
        k_max > 0, k_max, np.inf
    )
    return _intensity(geometry, found, bits), np.maximum(k_max, 0) * (1 - np.maximum(ratio, 0)), ratio


def check_open(k_max: Floats, depth_mm: ArrayLike, loading: Loading) -> None:
    """Refuse measured growth at depths where the loading would hold the crack shut."""
    if not is_plain(loading) and (shut := np.asarray(depth_mm)[k_max <= 0]).size:
        raise InputError(
            f"the crack was seen to grow at a depth of {shut.min():.3g} mm, where the stresses given would hold it "
            "shut. Check the load, its shares and any stress profile."
        )


def plain_loading(geometry: Geometry, stress_mpa: Values) -> ConstantAmplitude:
    """Cycles from zero of the one load that the geometry's stress stands for."""
    pinned = float(geometry.takes[0] == "bearing")
    return ConstantAmplitude(stress_mpa, 0.0, tension=1 - pinned, bearing=pinned)


def _intensity(geometry: Geometry, found: Floats, bits: Array) -> StressIntensity:
    return StressIntensity(
        found[..., 0][()],
        found[..., 1] * (1 if geometry.has_width else np.nan),
        range_names(bits.ravel()).reshape(bits.shape)[()],
        tuple(solution_doubts(bits.ravel())),
    )


def survey_cracks(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    depth_mm: ArrayLike,
    half_width_mm: ArrayLike | None,
    stage: ArrayLike = 0,
) -> tuple[Floats, Array]:
    """`Batch.survey` of measured cracks, along a last axis, and the bits of the ranges that they leave."""
    depth = positive(depth_mm, "depth_mm")
    width = half_widths(geometry, depth, half_width_mm)
    batch = Batch(material, geometry, loading, [depth, width])
    jobs = batch.cracks(np.arange(batch.size), flat(depth, batch.shape), flat(width, batch.shape))
    jobs["stage"] = flat(stage, batch.shape)
    fits = (jobs["end"] != codes.TOO_LARGE) | ((jobs["stage"] > 0) & (jobs["depth"] < batch.room[0]))
    require(
        fits, jobs["depth"], "depth_mm must be small enough for the crack, with its width, to fit the part"
    )
    return batch.survey(jobs).reshape(*batch.shape, 9), jobs["outside"].reshape(batch.shape)


def grown_half_widths(geometry: Geometry, depth_mm: ArrayLike, loading: Loading | None = None) -> Floats:
    """The half-widths in mm of a crack that has grown to these depths, so that a fit and a life share a shape.

    They are NaN for a through crack, and are kept inside the part, as `stress_intensity` needs them.

    >>> from fractolab.growth import SurfaceCrack
    >>> grown_half_widths(SurfaceCrack(8, 40), [0.5, 2]).round(2)
    array([0.56, 2.27])
    """
    depth = positive(depth_mm, "depth_mm")
    if not geometry.has_width or not depth.size:
        return np.full(depth.shape, np.nan)
    widths = grown_cracks(
        geometry, loading or plain_loading(geometry, 100.0), depth.ravel(), 3.0, START_SHARE
    )[0].reshape(depth.shape)
    return np.asarray(np.minimum(widths, np.multiply(geometry.room_mm()[1], 1 - 1e-9)))


def grown_cracks(
    geometry: Geometry, loading: Loading, depth_mm: Floats, exponent: float, start: float
) -> tuple[Floats, Array]:
    """The half-width and stage at each depth, from a flaw of the share `start` of the least."""
    # Only the slope of the law bears on the shape: not its scale, or any retardation. Nor does the load's
    # size, unless there is a residual stress.
    cycles = (
        (peak_stress_of(loading), damaging_cycles(loading).small_ratio)
        if is_steady(loading)
        else (100.0, 0.0)
    )
    steady = replace(constant_like(loading, *cycles), limit_stress_mpa=None)
    model = Material(Paris(1e-20, exponent)), replace(geometry, notch=None), steady
    batch, first = Batch(*model, [depth_mm], final_depth_mm=depth_mm), start * depth_mm.min()
    widths = np.minimum(first / flat(geometry.aspect_ratio, batch.shape), 0.99 * batch.room[1])
    jobs = batch.grow(batch.cracks(np.arange(batch.size), first, widths))
    found = jobs["width"], jobs["stage"]
    # The real crack did reach each depth. Where the model stops it, it has the shape that it would have had.
    if loading.residual_stress and (stops := jobs["end"] == codes.ARREST).any():
        free = grown_cracks(geometry, replace(steady, residual_stress=None), depth_mm, exponent, start)
        return np.where(stops, free[0], found[0]), np.where(stops, free[1], found[1])
    return found
