"""Initiation and growth together."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fractolab.checks import Floats
from fractolab.growth.engine.life import Life, life
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.initiation.model import Initiation
from fractolab.growth.laws.materials import Material
from fractolab.growth.loads.loadings import Loading, Spectrum
from fractolab.quality import Doubt


@dataclass(frozen=True, eq=False)
class TotalLife:
    """`cycles` is `initiation_cycles` and then the cycles of `growth`."""

    cycles: Floats
    initiation_cycles: float
    growth: Life
    warnings: tuple[Doubt, ...]


def total_life(
    initiation: Initiation,
    material: Material,
    geometry: Geometry,
    *,
    loading: Loading | None = None,
    **options: Any,
) -> TotalLife:
    """Grow the initiated crack on from the depth of its grain.

    Parameters
    ----------
    initiation
        The result of `initiation_life`.
    material, geometry
        The growth law and the part, as for `life`.
    loading
        The load during growth. By default the last loading of the initiation goes on. Give one at a hole or
        notch: initiation takes the stress at the surface, but a geometry takes the remote stress.
    **options
        Further keywords of `life`.

    Returns
    -------
    The total in cycles, and its two parts.

    Examples
    --------
    >>> from fractolab.growth import ILLUSTRATIVE_2219, MATERIALS, SurfaceCrack, initiation_life
    >>> first = initiation_life(ILLUSTRATIVE_2219, [-288, 288], [60, 120, 240])
    >>> print(total_life(first, MATERIALS["7010-T7651"], SurfaceCrack(8, 25)).cycles > first.cycles)
    True
    """
    warnings = list(initiation.warnings)
    if loading is None:
        last = initiation.loading
        loading = last if isinstance(last, Loading) else Spectrum.from_history(last)
        if hasattr(geometry, "hole_diameter_mm"):
            warnings.append(
                Doubt(
                    "one-stress-for-both",
                    "The stress that started the crack was also taken as the stress remote from the hole. "
                    "One of the two is then wrong by the stress concentration.",
                    "Give the growth its own loading.",
                )
            )
    growth = life(material, geometry, loading, initiation.depth_um / 1000, **options)
    cycles = np.add(initiation.cycles, growth.cycles)
    return TotalLife(cycles, initiation.cycles, growth, (*warnings, *growth.warnings))
