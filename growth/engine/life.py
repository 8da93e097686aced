"""Growing flaws to the end of their lives."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Floats, Progress, positive
from fractolab.errors import InputError
from fractolab.growth.common.values import flat
from fractolab.growth.engine import job as codes
from fractolab.growth.engine.batch import RATE_LIMIT_M, Batch, half_widths
from fractolab.growth.engine.doubts import end_doubts, load_doubts, model_doubts
from fractolab.growth.engine.ranges import Excursions, range_names
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.laws.materials import Material
from fractolab.growth.loads.loadings import Loading
from fractolab.quality import Doubt

if TYPE_CHECKING:
    import pandas as pd

MOST_HISTORIES = 1000
HISTORY_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Life:
    """How long each flaw lasted and why it ended. Each array has the shape that the inputs broadcast to.

    Parameters
    ----------
    cycles
        The life. It is infinite after an arrest or below the endurance stress, and 0 for a flaw larger than the
        part.
    end
        "toughness", "net-section yield", "rate limit", "severed", "final size", "cycle limit", "end of table",
        "arrest", "below endurance stress" or "larger than the part".
    depth_mm, half_width_mm
        The crack's sizes at that end, in mm.
    crack
        Its kind then.
    outside
        The ranges that it left.
    blocks, flights
        The life in these; None unless the loading defines them.
    history
        The columns flaw, cycles, depth_mm, half_width_mm, k_depth_mpa_sqrt_m and k_width_mpa_sqrt_m (K at the
        highest peak), rate_depth_m and rate_width_m (mean growth per cycle), and crack.
    warnings
        The doubts.
    """

    cycles: Floats
    end: Array
    depth_mm: Floats
    half_width_mm: Floats
    crack: Array
    outside: Array
    blocks: Floats | None
    flights: Floats | None
    history: "pd.DataFrame | None"
    warnings: tuple[Doubt, ...]

    def table(self) -> "pd.DataFrame":
        """A row for each life."""
        return frame(
            predicted_cycles=self.cycles,
            predicted_blocks=self.blocks,
            predicted_flights=self.flights,
            end=self.end,
            final_depth_mm=self.depth_mm,
            final_half_width_mm=self.half_width_mm,
            final_crack=self.crack,
            outside=self.outside,
        )


def life(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    depth_mm: ArrayLike,
    *,
    half_width_mm: ArrayLike | None = None,
    final_depth_mm: ArrayLike | None = None,
    final_half_width_mm: ArrayLike | None = None,
    max_cycles: ArrayLike | None = None,
    rate_limit_m: ArrayLike = RATE_LIMIT_M,
    history: bool = False,
    progress: Progress = None,
) -> Life:
    """Grow flaws in depth and half-width until the part fails, the crack stops, or a limit is reached.

    Every number, here and in the first three arguments, may be an array; they broadcast together.

    Parameters
    ----------
    material, geometry, loading
        The law and strengths, the cracked part, and the stresses on it.
    depth_mm, half_width_mm
        The flaw, in mm. Without a half-width it has the geometry's aspect ratio.
    final_depth_mm, final_half_width_mm, max_cycles
        Sizes in mm, and an age, at which to stop before the part fails.
    rate_limit_m
        The growth in one cycle, in m, that counts as failure.
    history
        Whether to keep each crack's size against cycles.
    progress
        Called with the share done.

    Returns
    -------
    The lives and their ends. Its `warnings` are doubts, each with the quality that it allows.

    Examples
    --------
    >>> from fractolab.growth import ConstantAmplitude, MATERIALS, SurfaceCrack
    >>> found = life(MATERIALS["7010-T7651"], SurfaceCrack(8, 25), ConstantAmplitude(323, 0.1), 0.165)
    >>> print(found.cycles.round(-3), found.end)
    34000.0 toughness
    """
    depth = positive(depth_mm, "depth_mm")
    width = half_widths(geometry, depth, half_width_mm)
    batch = Batch(
        material,
        geometry,
        loading,
        [depth, width],
        final_depth_mm=final_depth_mm,
        final_half_width_mm=final_half_width_mm,
        max_cycles=max_cycles,
        rate_limit_m=rate_limit_m,
    )
    if history and batch.size > MOST_HISTORIES:
        raise InputError(
            f"a history is kept for at most {MOST_HISTORIES:,} lives. Ask for it on a few of them."
        )
    depth, width = flat(depth, batch.shape), flat(width, batch.shape)
    kept = {
        name: np.empty(batch.size, codes.JOB[name]) for name in ("cycles", "depth", "width", "end", "stage")
    }
    excursions, curves = Excursions(batch), []
    for lives in batch.chunks(progress):
        jobs = batch.flaws(lives, depth[lives], width[lives])
        if history:
            curves += [_history(batch, jobs[i : i + 1], int(number)) for i, number in enumerate(lives)]
        else:
            batch.grow(jobs, tick=partial(progress, lives[0] / batch.size) if progress else None)
        for name, column in kept.items():
            column[lives[0] : lives[-1] + 1] = jobs[name]
        excursions.add(jobs, lives, depth[lives])
    cycles, ends = kept["cycles"], kept["end"]
    warnings = (
        *end_doubts(batch, ends, cycles),
        *load_doubts(batch, depth),
        *excursions.doubts(),
        *model_doubts(batch, ends, depth != width),
    )

    def shaped(values: Array) -> Any:
        return values.reshape(batch.shape)[()]

    blocks = shaped(cycles) / batch.spectrum.cycles_per_block if batch.spectrum else None
    return Life(
        cycles=shaped(cycles),
        end=shaped(end_names(geometry, ends)),
        depth_mm=shaped(kept["depth"]),
        half_width_mm=shaped(kept["width"] * (1 if geometry.has_width else np.nan)),
        crack=shaped(np.array(geometry.stages, dtype=object)[kept["stage"]]),
        outside=shaped(range_names(excursions.bits)),
        blocks=blocks,
        flights=blocks * batch.spectrum.flights
        if blocks is not None and batch.spectrum and batch.spectrum.flights
        else None,
        history=frame(**{name: np.concatenate([c[name] for c in curves]) for name in curves[0]})
        if curves
        else None,
        warnings=warnings,
    )


def end_names(geometry: Geometry, ends: Array) -> Array:
    """The ends in words."""
    names = [geometry.last_end if code == codes.SEVERED else name for code, name in enumerate(codes.ENDS)]
    return np.asarray(np.array(names, dtype=object)[ends])


def frame(**columns: ArrayLike | None) -> "pd.DataFrame":
    """A table of the columns that are given. pandas is slow to load, and a life does not need it."""
    import pandas as pd

    return pd.DataFrame({name: np.ravel(column) for name, column in columns.items() if column is not None})


def _history(batch: Batch, job: Array, number: int) -> dict[str, Array]:
    """Grow one job, and return the columns of its history."""
    log = np.zeros((HISTORY_ROWS, 4))
    log[0, 1:3] = job["depth"][0], job["width"][0]
    log = log[: max(batch.grow(job, log)["recorded"][0], 1)]
    log = log[np.append(True, np.diff(log, axis=0).any(axis=1))]
    points = np.repeat(job, len(log))
    points["cycles"], points["depth"], points["width"], points["stage"] = log.T
    found = batch.survey(points.copy())[:, :4]
    found[np.tile(found[:, :2] == 0, 2) & (job["stress"] > 0) | (job["end"] == codes.TOO_LARGE)] = np.nan
    return {
        "flaw": np.full(len(log), number),
        "cycles": points["cycles"],
        "depth_mm": points["depth"],
        "half_width_mm": points["width"] * (1 if batch.geometry.has_width else np.nan),
        "k_depth_mpa_sqrt_m": found[:, 0],
        "k_width_mpa_sqrt_m": found[:, 1],
        "rate_depth_m": found[:, 2],
        "rate_width_m": found[:, 3],
        "crack": np.array(batch.geometry.stages, dtype=object)[points["stage"]],
    }
