"""Which of two kinds of flaw limits a part."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fractolab.checks import Floats
from fractolab.distributions import Distribution
from fractolab.errors import InputError
from fractolab.growth.common.doubts import among_replicates
from fractolab.growth.engine.eifs import eifs
from fractolab.growth.engine.life import life
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.laws.materials import Material
from fractolab.growth.loads.loadings import Loading
from fractolab.growth.reliability.criticality.cautions import shape_of
from fractolab.growth.reliability.criticality.lookup import Growth
from fractolab.growth.reliability.sampling.distributions import (
    check_distribution,
    check_mm,
    limited,
    percent,
    values_at,
)
from fractolab.quality import Doubt, about

POINTS = 500


@dataclass(frozen=True, eq=False)
class EquivalentFlaws:
    """Equally likely flaws of one kind, their lives, and the rival flaws that last as long.

    `equivalent_depth_mm` against `probability` is the distribution sought; it is NaN where no rival flaw
    gives that life. `rival_share` is the probability that the rival fails first, if its sizes were given.
    """

    probability: Floats
    depth_mm: Floats
    cycles: Floats
    equivalent_depth_mm: Floats
    rival_share: float | None
    warnings: tuple[Doubt, ...]

    def table(self) -> pd.DataFrame:
        """A row for each probability."""
        names = ("probability", "depth_mm", "cycles", "equivalent_depth_mm")
        return pd.DataFrame({name: getattr(self, name) for name in names})


def equivalent_flaws(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    depth_mm: Distribution,
    *,
    rival_geometry: Geometry,
    rival_material: Material | None = None,
    rival_depth_mm: Distribution | None = None,
) -> EquivalentFlaws:
    """Find the sizes that a rival kind of flaw needs to give the same distribution of lives.

    Both distributions are those of the largest flaw in the part. A fit counts with its best parameters.

    Parameters
    ----------
    material, geometry, loading
        The law and strengths, the cracked part, and the remote stress.
    depth_mm
        The distribution of the flaw's depth, in mm.
    rival_geometry, rival_material
        The rival's place, shape and notch; and its material, if that differs.
    rival_depth_mm
        The rival's own distribution in mm, to see which kind fails first.

    Returns
    -------
    The sizes of equal life.

    Examples
    --------
    >>> from scipy import stats
    >>> from fractolab.growth import ConstantAmplitude, EmbeddedCrack, MATERIALS, SurfaceCrack
    >>> model = MATERIALS["7050-T7451"], SurfaceCrack(12, 12), ConstantAmplitude(240, 0.1)
    >>> found = equivalent_flaws(*model, stats.lognorm(0.3, scale=0.1), rival_geometry=EmbeddedCrack(12, 12))
    >>> bool((found.equivalent_depth_mm > found.depth_mm).all())
    True
    """
    rival = rival_material or material, rival_geometry, loading
    if shape_of(Growth(material, geometry, loading)) or shape_of(Growth(*rival)):
        raise InputError("flaws are compared under one material, geometry and loading. Give single values.")
    probability = (np.arange(POINTS) + 0.5) / POINTS
    depth, warnings = _depths(depth_mm, "depth_mm", probability)
    lives = life(material, geometry, loading, depth)
    warnings += tuple(among_replicates(lives.warnings))
    equivalent, ends = np.full(POINTS, np.nan), np.isfinite(lives.cycles) & (lives.cycles > 0)
    if ends.any():
        matched = eifs(*rival, lives.cycles[ends])
        equivalent[ends] = np.where(matched.is_lower_bound, np.nan, matched.depth_mm)
        warnings += tuple(about("For the rival", doubt) for doubt in among_replicates(matched.warnings))
    if unmatched := np.isnan(equivalent).mean():
        warnings += (
            Doubt(
                "no-rival-flaw",
                f"No rival flaw gives the same life for {percent(unmatched)} of the distribution.",
                "Compare the lives themselves there.",
                "check" if unmatched > 0.05 else "good",
            ),
        )
    share = None
    if rival_depth_mm is not None:
        depths, notes = _depths(rival_depth_mm, "rival_depth_mm", probability)
        share, warnings = (
            float((life(*rival, depths).cycles[:, None] < lives.cycles).mean()),
            warnings + notes,
        )
    return EquivalentFlaws(probability, depth, lives.cycles, equivalent, share, warnings)


def _depths(distribution: Distribution, name: str, probability: Floats) -> tuple[Floats, tuple[Doubt, ...]]:
    check_distribution(distribution)
    check_mm(distribution)
    kept, warnings = limited(distribution, name, 0, np.inf)
    return values_at(kept, probability), warnings
