"""The cycles that a crack takes to cross the grain in which it starts (Morris, James and Cox)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fractolab.checks import Floats, Progress, not_negative, positive, require, same_length
from fractolab.errors import InputError
from fractolab.growth.initiation.bands import Course, slip_courses
from fractolab.growth.initiation.constants import (
    EXPERIMENTAL,
    FLOW,
    GROWTH,
    ILLUSTRATIVE,
    SLIP,
    STRENGTHS,
    MicroplasticConstants,
    needed,
)
from fractolab.growth.initiation.microcrack import crack_depth_um, cycles_to_depth, drive_tables, summed_drive
from fractolab.growth.initiation.response import Block, Response, block_response, turning_points
from fractolab.growth.loads.loadings import Loading, Spectrum
from fractolab.quality import Doubt, allowing

FEWEST_BLOCKS = 20


@dataclass(frozen=True, eq=False)
class Initiation:
    """The first crack to cross its grain: after `cycles`, in a grain `critical_grain_um` wide and `depth_um` deep.

    This presumes that a grain of that width, with a cracked particle, lies in the stressed area.
    `grain_cycles` has the life for each of `grain_width_um`, which rise. Cycles count from the start of the
    first load stage. They are infinite, and the critical grain NaN, if there was no initiation in the run.
    """

    cycles: float
    critical_grain_um: float
    depth_um: float
    grain_width_um: Floats = field(repr=False)
    grain_cycles: Floats = field(repr=False)
    loading: Loading | Floats = field(repr=False)
    constants: MicroplasticConstants = field(repr=False)
    warnings: tuple[Doubt, ...]
    _depths_um: Floats = field(repr=False)
    _courses: Sequence[Course] = field(repr=False)
    _responses: Sequence[Response] = field(repr=False)

    @property
    def illustrative(self) -> bool:
        """Whether this rests on the example constants."""
        return self.constants.illustrative

    def table(self) -> pd.DataFrame:
        """A row for each grain width: its life, and when it first softened and was softest (NaN if never)."""
        (matrix,) = needed(self.constants, "matrix_modulus_mpa")
        rows = [
            (c.cycles[np.argmax(c.softening > 0)], c.cycles[c.softening.argmax()], c.softening.max())
            for c in self._courses
        ]
        first, softest, softening = np.array(rows).T
        return pd.DataFrame(
            {
                "grain_width_um": self.grain_width_um,
                "initiation_cycles": self.grain_cycles,
                "first_band_cycles": np.where(softening > 0, first, np.nan),
                "softest_cycles": np.where(softening > 0, softest, np.nan),
                "least_plastic_modulus_mpa": matrix * (1 - softening),
            }
        )

    def history(self, cycles: ArrayLike | None = None) -> pd.DataFrame:
        """Follow each grain as it softens, hardens and cracks.

        Parameters
        ----------
        cycles
            The counts of cycles to report. By default they run up to initiation.

        Returns
        -------
        A row for each `grain_width_um` and count of `cycles`, with `plastic_modulus_mpa` and
        `crack_depth_um`. For the block's largest cycle it has the `plastic_strain_range`, and the
        `residual_strain` that a gauge would show.
        """
        end = float(self._courses[0].cycles[-1])
        counts = np.geomspace(1, np.clip(self.cycles, 1, end), 300).clip(0, end) if cycles is None else cycles
        counts = np.ravel(not_negative(counts, "cycles"))
        require(counts <= end, counts, f"cycles must be within the run of {end:g}")
        matrix, constraint = needed(self.constants, "matrix_modulus_mpa", "grain_constraint")
        tables = drive_tables(self.constants, self._responses)
        strains = np.array([response.strain[:, 0] for response in self._responses])
        parts = []
        for width, depth, course in zip(self.grain_width_um, self._depths_um, self._courses, strict=True):
            spell = course.spell(counts)
            strain = course.lookup(strains)[spell]
            drive = np.interp(counts, course.cycles, summed_drive(course, tables))
            columns = {
                "grain_width_um": width,
                "cycles": counts,
                "plastic_modulus_mpa": matrix * (1 - course.softening[spell]),
                "plastic_strain_range": strain,
                "residual_strain": (1 - constraint) * strain,
                "crack_depth_um": crack_depth_um(self.constants, drive, depth),
            }
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts, ignore_index=True)


def initiation_life(
    constants: MicroplasticConstants,
    loading: Block,
    grain_width_um: ArrayLike,
    *,
    before: Sequence[tuple[Block, float]] = (),
    grain_depth_um: ArrayLike | None = None,
    max_cycles: float = 1e9,
    progress: Progress = None,
) -> Initiation:
    """Repeat a load block on grains of each width until a crack crosses one of them.

    Parameters
    ----------
    constants
        The alloy.
    loading
        The stress at the surface: a constant amplitude, a spectrum, or turning points in MPa.
    grain_width_um
        The widths of grain to try, in µm.
    before
        Earlier load stages, each a loading and its number of cycles.
    grain_depth_um
        The depth of each grain in µm, in place of the one in the constants.
    max_cycles
        The count of cycles at which to give up.
    progress
        A function that is called now and then with the share of the work that is done, from 0 to 1.

    Returns
    -------
    The cycles to the first crack that crosses its grain, that grain's width, and the life of every width.

    Examples
    --------
    >>> from fractolab.growth import ILLUSTRATIVE_2219
    >>> initiation_life(ILLUSTRATIVE_2219, [-288, 288], [60, 120, 180, 300, 480]).critical_grain_um
    120.0
    """
    names = (*FLOW, *STRENGTHS, *SLIP, *GROWTH, "particle_depth_um")
    needed(constants, *names, *(["grain_depth_um"] if grain_depth_um is None else []))
    widths, depths = grains(constants, grain_width_um, grain_depth_um)
    blocks = [turning_points(block) for block in (*(stage[0] for stage in before), loading)]
    ends = np.r_[np.cumsum(not_negative([stage[1] for stage in before], "the cycles of a stage")), max_cycles]
    require(
        positive(max_cycles, "max_cycles") > ends[:-1].max(initial=0),
        max_cycles,
        "max_cycles must outlast the earlier stages",
    )

    def report(done: int) -> Progress:
        return (lambda share: progress((done + share) / len(blocks))) if progress else None

    responses = [block_response(constants, points, report(i)) for i, points in enumerate(blocks)]
    courses, tables = slip_courses(constants, responses, ends, widths), drive_tables(constants, responses)
    lives = np.array(
        [
            cycles_to_depth(constants, course, summed_drive(course, tables), depth)
            for course, depth in zip(courses, depths, strict=True)
        ]
    )
    first = int(lives.size - 1 - lives[::-1].argmin())
    cycles, found = float(lives[first]), bool(np.isfinite(lives[first]))
    # Below the fatigue limit all grains behave alike, and none is critical.
    tied = lives.size > 1 and found and lives.max() <= cycles * (1 + 1e-9)
    softened = any((course.softening[course.cycles[:-1] < cycles] > 0).any() for course in courses)
    cautions = {
        Doubt(
            "no-initiation",
            f"No crack crosses its grain within {max_cycles:,.0f} cycles.",
            "Allow more cycles, or try wider grains.",
        ): not found,
        Doubt(
            "no-slip-band",
            "No slip band forms first, as below the fatigue limit. The life comes from the growth equation "
            "alone, which has no threshold, and may be far too short.",
            "Treat it as a lower limit.",
        ): found and not softened,
        Doubt(
            "grain-at-end",
            f"The critical grain ({widths[first]:g} µm) is at an end of the widths tried, so one outside "
            "them may crack sooner.",
            "Try a wider range of widths.",
        ): found and not tied and first in (0, lives.size - 1),
        Doubt(
            "few-blocks",
            f"The life is under {FEWEST_BLOCKS} blocks, so the order of loads within a block matters and "
            "is not followed.",
            "Give its parts as separate stages.",
        ): cycles < FEWEST_BLOCKS * responses[-1].cycles,
        Doubt(
            "initiates-early",
            "The crack crosses its grain during an earlier stage, before the last loading begins.",
            "",
            "good",
        ): (cycles <= ends[:-1].max(initial=0)),
        Doubt("retardation-not-used", "Retardation plays no part in initiation.", "", "good"): isinstance(
            loading, Spectrum
        )
        and bool(loading.retardation),
    }
    experimental = allowing("good", EXPERIMENTAL) if constants.calibrated else EXPERIMENTAL
    warnings = [*scope_warnings(constants, np.concatenate(blocks)), experimental] + [
        t for t, applies in cautions.items() if applies
    ]
    return Initiation(
        cycles,
        float(widths[first]) if found and not tied else np.nan,
        float(depths[first]),
        widths,
        lives,
        loading if isinstance(loading, Loading) else blocks[-1],
        constants,
        tuple(warnings),
        depths,
        courses,
        responses,
    )


def grains(
    constants: MicroplasticConstants, width_um: ArrayLike, depth_um: ArrayLike | None
) -> tuple[Floats, Floats]:
    """The widths in rising order, and their depths."""
    widths = np.atleast_1d(positive(width_um, "grain_width_um"))
    depths = positive(
        needed(constants, "grain_depth_um")[0] if depth_um is None else depth_um, "grain_depth_um"
    )
    depths = np.full(widths.shape, depths) if depths.ndim == 0 else depths
    same_length(grain_width_um=widths, grain_depth_um=depths)
    if not widths.size:
        raise InputError("there are no grain widths. Give a range of them, up to the largest in the alloy.")
    (start,) = needed(constants, "particle_depth_um")
    require(
        depths > start,
        depths,
        f"grain_depth_um must exceed the particle's {start:g} µm, or no growth is left",
    )
    order = np.lexsort((depths, widths))
    return widths[order], depths[order]


def scope_warnings(constants: MicroplasticConstants, stress_mpa: Floats) -> list[Doubt]:
    """Whether the constants are the example's, and the loads within the model."""
    (strength,), peak = needed(constants, "yield_strength_mpa"), np.abs(stress_mpa).max()
    warnings = [ILLUSTRATIVE] if constants.illustrative else []
    if peak > strength:
        warnings.append(
            Doubt(
                "bulk-yields",
                f"The load reaches {peak:.4g} MPa, above the bulk yield strength of {strength:g} MPa. That "
                "is outside the model, which takes the metal round the grain to be elastic.",
                "Check the load, or use a strain-life method.",
                "unusable",
            )
        )
    return warnings
