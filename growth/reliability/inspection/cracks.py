"""The life to a size and the size at a life, in forms that can be counted over replicates."""

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Floats, not_negative, one_of, positive
from fractolab.errors import InputError
from fractolab.growth.engine.life import life
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.laws.materials import Material
from fractolab.growth.loads.loadings import Loading

_NOT_FAILED = ("cycle limit", "arrest", "below endurance stress")


def life_to_size(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    depth_mm: ArrayLike,
    size_mm: ArrayLike,
    *,
    half_width_mm: ArrayLike | None = None,
    measure: str = "depth",
) -> Floats:
    """The cycles until a crack has a size, or until the part fails, if that is sooner. All numbers broadcast.

    Parameters
    ----------
    material, geometry, loading
        The law and strengths, the cracked part, and the remote stress.
    depth_mm, half_width_mm
        The flaw, in mm. Without a half-width it has the geometry's aspect ratio.
    size_mm
        The size to reach, in mm.
    measure
        "depth" or "half-width".

    Returns
    -------
    The cycles. A flaw that is so large already gives 0, and one that stops short gives infinity.

    Examples
    --------
    >>> from fractolab.growth import ConstantAmplitude, MATERIALS, SurfaceCrack
    >>> model = MATERIALS["7010-T7651"], SurfaceCrack(8, 25), ConstantAmplitude(380, 0.1)
    >>> life_to_size(*model, 0.1, [0.05, 1, 20]).round(-3)
    array([    0., 23000., 28000.])
    """
    size, deep = positive(size_mm, "size_mm"), _is_depth(geometry, measure)
    found = life(
        material,
        geometry,
        loading,
        depth_mm,
        half_width_mm=half_width_mm,
        final_depth_mm=size if deep else None,
        final_half_width_mm=None if deep else size,
    )
    return found.cycles


def size_at_life(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    depth_mm: ArrayLike,
    cycles: ArrayLike,
    *,
    half_width_mm: ArrayLike | None = None,
    measure: str = "depth",
) -> Floats:
    """The size of a crack at an age.

    Parameters
    ----------
    material, geometry, loading
        The law and strengths, the cracked part, and the remote stress.
    depth_mm, half_width_mm
        The flaw, in mm. Without a half-width it has the geometry's aspect ratio.
    cycles
        The age.
    measure
        "depth" or "half-width".

    Returns
    -------
    The size in mm; infinite once the life has ended.

    Examples
    --------
    >>> from fractolab.growth import ConstantAmplitude, MATERIALS, SurfaceCrack
    >>> model = MATERIALS["7010-T7651"], SurfaceCrack(8, 25), ConstantAmplitude(380, 0.1)
    >>> size_at_life(*model, 0.1, [0, 23_000, 30_000]).round(1)
    array([0.1, 1. , inf])
    """
    deep, age = _is_depth(geometry, measure), np.maximum(not_negative(cycles, "cycles"), 1e-9)
    found = life(material, geometry, loading, depth_mm, half_width_mm=half_width_mm, max_cycles=age)
    size = np.where(np.isin(found.end, _NOT_FAILED), found.depth_mm if deep else found.half_width_mm, np.inf)
    return np.where(np.isnan(found.cycles), np.nan, size)[()]


def _is_depth(geometry: Geometry, measure: str) -> bool:
    one_of(measure, ("depth", "half-width"), "measure")
    if measure != "depth" and not geometry.has_width:
        raise InputError(f"a {geometry.kind} has no half-width. Measure its depth.")
    return measure == "depth"
