"""The equivalent initial flaw size: the flaw that the model grows to what was observed."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Floats, Mask, Progress, flags, not_negative
from fractolab.growth.common.doubts import among
from fractolab.growth.common.values import flat
from fractolab.growth.engine import job as codes
from fractolab.growth.engine.batch import RATE_LIMIT_M, Batch
from fractolab.growth.engine.doubts import block_doubts, cut_short_doubts, load_doubts, model_doubts
from fractolab.growth.engine.life import end_names, frame
from fractolab.growth.engine.ranges import Excursions
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.laws.materials import Material
from fractolab.growth.loads.loadings import Loading
from fractolab.quality import Doubt, Quality

if TYPE_CHECKING:
    import pandas as pd

SMALLEST_MM = 1e-6
FOUND, BOUND, FAILS_FIRST, TOO_SHORT, AT_ONCE, TOO_LONG, GAP, NO_FLAW = range(8)
# Each outcome's status and note.
_OUTCOMES = np.array(
    [
        ("ok", ""),
        ("upper bound", "a run-out: the flaw was no larger than this"),
        ("lower bound", "the part fails before the crack reaches this size, so the flaw was at least this"),
        ("lower bound", "even the largest flaw that fits lasts longer, so the flaw was at least this"),
        ("lower bound", "a failure at the first load: the flaw was at least this"),
        ("no flaw", "no flaw gives so long a life: even one of 1 nm grows sooner"),
        ("no flaw", "no flaw gives this life: smaller flaws do not grow, and larger ones end sooner"),
        (
            "no flaw",
            "no flaw gives this: the part fails before the crack reaches this size, or no crack grows",
        ),
    ],
    dtype=object,
)


@dataclass(frozen=True, eq=False)
class Eifs:
    """The starting flaws. They hold only for the material, geometry and loading that gave them.

    Parameters
    ----------
    depth_mm, half_width_mm
        The flaw's sizes, in mm; NaN where there is none.
    area_mm2
        Its area, in mm².
    is_bound
        Where the size is an upper bound, from a run-out.
    status
        "ok"; "upper bound"; "lower bound", for a crack too large or a life too short for the model; or "no
        flaw".
    note
        Why a row is a bound, or has no flaw.
    end
        How the flaw's life ends.
    warnings
        The doubts.
    """

    depth_mm: Floats
    half_width_mm: Floats
    area_mm2: Floats
    is_bound: Mask
    status: Array
    note: Array
    end: Array
    warnings: tuple[Doubt, ...]
    # For a row that outlasts every flaw that grows: the smallest such flaw. NaN for the others.
    _outlasts_mm: Floats | None = field(default=None, repr=False, kw_only=True)

    @property
    def is_lower_bound(self) -> Mask:
        """Where the true flaw is at least the size given."""
        return np.asarray(np.asarray(self.status) == "lower bound")[()]

    def for_fit(self) -> tuple[Floats, Mask, Mask]:
        """The rows as `sizing.fit_sizes` takes them, so that neither tail is left out of a distribution.

        Returns
        -------
        Depths in mm, and which are upper and which lower bounds. A row that outlasts every flaw is an upper
        bound, at no less than the smallest size found. One that the model says nothing about is left out.

        Examples
        --------
        >>> from fractolab.growth import MATERIALS, ConstantAmplitude, SurfaceCrack
        >>> model = MATERIALS["7010-T7651"], SurfaceCrack(8, 25), ConstantAmplitude(323, 0.1)
        >>> eifs(*model, 30_000, final_depth_mm=[1, 7]).for_fit()[2].tolist()
        [False, True]
        """
        depth, lower = np.ravel(self.depth_mm), np.ravel(self.is_lower_bound)
        outlasts = np.ravel(np.nan if self._outlasts_mm is None else self._outlasts_mm)
        # A bound of 1 nm would say more about the model than about the flaws, and would rule the fit.
        smallest = np.fmin.reduce(depth[np.ravel(self.status) == "ok"], initial=np.nan)
        sizes = np.where(np.isnan(depth), np.maximum(outlasts, smallest), depth)
        known = ~np.isnan(sizes)
        return sizes[known], (np.ravel(self.is_bound) | np.isnan(depth))[known], lower[known]

    def table(self) -> "pd.DataFrame":
        """A row for each observation."""
        return frame(
            eifs_um=1e3 * self.depth_mm,
            eifs_half_width_um=1e3 * self.half_width_mm,
            eifs_area_um2=1e6 * self.area_mm2,
            status=self.status,
            end=self.end,
            note=self.note,
        )


def eifs(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    cycles: ArrayLike,
    *,
    runout: ArrayLike = False,
    final_depth_mm: ArrayLike | None = None,
    rate_limit_m: ArrayLike = RATE_LIMIT_M,
    progress: Progress = None,
) -> Eifs:
    """Find the flaws that fail after `cycles`, or that have grown to `final_depth_mm` by then.

    The flaws have the geometry's aspect ratio. All numbers broadcast together, as in `life`.

    Parameters
    ----------
    material, geometry, loading
        The model, as in `life`.
    cycles
        Each part's life, or its age when its crack was measured.
    runout
        True where the part had not failed, or its crack had not reached the final depth, by then.
    final_depth_mm
        The crack's depth at that age, in mm.
    rate_limit_m
        The growth in one cycle, in m, that counts as failure.
    progress
        Called with the share done.

    Returns
    -------
    A size or a bound for each row. `Eifs.for_fit` hands them on to a distribution.

    Examples
    --------
    >>> from fractolab.growth import ConstantAmplitude, MATERIALS, SurfaceCrack
    >>> found = eifs(MATERIALS["7010-T7651"], SurfaceCrack(8, 25), ConstantAmplitude(323, 0.1), 34_095)
    >>> print(found.depth_mm.round(2))
    0.16
    """
    target, stopped = not_negative(cycles, "cycles"), flags(runout, "runout")
    batch = Batch(
        material,
        geometry,
        loading,
        [target, stopped],
        final_depth_mm=final_depth_mm,
        rate_limit_m=rate_limit_m,
    )
    target, aspect = flat(target, batch.shape), flat(geometry.aspect_ratio, batch.shape)
    stopped = flat(stopped, batch.shape) > 0
    # A trace of a cycle stands for none, and gives the crack that is at its end from the start.
    at_once, target = target == 0, np.maximum(target, 1e-2)
    final = flat(np.nan if final_depth_mm is None else final_depth_mm, batch.shape)
    depth, notes, ends = np.empty(batch.size), np.empty(batch.size, int), np.empty(batch.size, int)
    excursions = Excursions(batch)
    for lives in batch.chunks(progress):
        depth[lives], notes[lives], jobs = _solve(batch, lives, target, aspect, stopped[lives])
        ends[lives] = jobs["end"]
        excursions.add(jobs, lives, depth[lives])
    if final_depth_mm is None:
        notes[at_once & (notes == FOUND)] = AT_ONCE
    else:
        fails = (ends != codes.SIZE) & (ends < codes.ARREST) & ~stopped
        notes[fails] = np.where(notes[fails] == TOO_LONG, NO_FLAW, FAILS_FIRST)
    # A crack that the model does not grow is its own EIFS.
    idle = (notes == GAP) & np.isclose(depth, final, rtol=1e-6, atol=0)
    notes[idle] = FOUND
    outlasts = np.where(np.isin(notes, (TOO_LONG, GAP)), depth, np.nan)
    found = notes < TOO_LONG
    warnings = [
        *_outcome_doubts(notes, found & (depth < 1e-3), idle),
        *cut_short_doubts(batch, np.where(found, ends, codes.GROWING)),
        *load_doubts(batch, depth),
        *excursions.doubts(found | (notes == GAP)),
        *block_doubts(batch, target * found * ~at_once),
        *model_doubts(batch, np.where(found, ends, codes.GROWING), aspect != 1),
    ]
    depth[~found] = np.nan

    def shaped(values: Array) -> Any:
        return values.reshape(batch.shape)[()]

    return Eifs(
        depth_mm=shaped(depth),
        half_width_mm=shaped(depth / aspect * (1 if geometry.has_width else np.nan)),
        area_mm2=shaped(geometry.area_factor * depth**2 / (aspect if geometry.has_width else 1)),
        is_bound=shaped(notes == BOUND),
        status=shaped(_OUTCOMES[notes, 0]),
        note=shaped(_OUTCOMES[notes, 1]),
        end=shaped(np.where(found, end_names(geometry, ends), "")),
        warnings=tuple(warnings),
        _outlasts_mm=shaped(outlasts),
    )


def _outcome_doubts(notes: Array, tiny: Mask, idle: Mask) -> list[Doubt]:
    found, advice = [], "Check the law, the geometry and the load."
    for note, code in ((TOO_LONG, "eifs-life-too-long"), (GAP, "eifs-in-gap"), (NO_FLAW, "eifs-none")):
        quality: Quality = "check" if (notes < TOO_LONG).any() else "unusable"
        found += among(notes == note, code, f"No size was found: {_OUTCOMES[note, 1]}.", advice, quality)
    return [
        *found,
        *among(
            np.isin(notes, (FAILS_FIRST, TOO_SHORT, AT_ONCE)),
            "eifs-lower-bound",
            "The crack is too large, or the life too short, for the model, so its EIFS is only a lower bound.",
            "These are the worst flaws. Check the toughness, the geometry and the load for them.",
        ),
        *among(
            tiny,
            "eifs-under-1-um",
            "The EIFS is under 1 µm, which is no real flaw: the life probably includes the time to start a "
            "crack, or the law is too fast for small cracks.",
            "Use it only with this law and load.",
        ),
        *among(
            idle,
            "eifs-crack-does-not-grow",
            "The model does not grow a crack of the size found, so that size is given as its EIFS.",
            "If the crack grew by fatigue, use a law without the threshold.",
        ),
    ]


def _solve(
    batch: Batch, lives: Array, target: Floats, aspect: Floats, stopped: Mask
) -> tuple[Floats, Array, Array]:
    """The depths, their notes, and the jobs that were grown from them."""
    from scipy.optimize.elementwise import find_root

    def grown(log_depth: Floats, rows: Array) -> Array:
        jobs = batch.flaws(rows, np.exp(log_depth), np.exp(log_depth) / aspect[rows])
        if batch.spectrum and batch.spectrum.stepping == "cycle-by-cycle":
            jobs["max_cycles"] = 4 * target[rows] + batch.spectrum.cycles_per_block
        return batch.grow(jobs)

    def excess(log_depth: Floats, rows: Array) -> Floats:
        ratio = grown(log_depth, rows.astype(int))["cycles"] / target[rows.astype(int)]
        return np.asarray(np.log(np.nan_to_num(ratio, nan=np.inf).clip(1e-3, 1e9)))

    room = np.minimum(batch.room[0][lives], batch.room[1][lives] * aspect[lives])
    low, high = np.full(lives.size, np.log(SMALLEST_MM)), np.log(room)
    root = find_root(
        excess, (low, high), args=(lives,), tolerances={"xatol": 1e-10, "xrtol": 0.0, "fatol": 1e-8}
    )
    bracketed = root.status != -1
    # Across a jump in life, take the side that grows.
    size = np.where(np.abs(root.f_x) < 1e-6, root.x, np.maximum(*root.bracket))
    jobs = grown(np.where(bracketed, size, low), lives)
    # A spectrum ends its lives at its high loads, so they come in steps of up to a block.
    slack = 1e-4 * target[lives] + (batch.spectrum.cycles_per_block if batch.spectrum else 0.5)
    met = np.abs(jobs["cycles"] - target[lives]) <= slack
    # Where no flaw that fits has so short a life, the largest of them is a bound, if it grows at all.
    too_short = ~bracketed | (jobs["end"] == codes.TOO_LARGE)
    too_long = ~bracketed & (root.f_bracket[0] < 0)
    if (largest := too_short & ~too_long).any():
        size[largest] = high[largest] - 1e-6
        jobs[largest] = grown(size[largest], lives[largest])
    size[too_long] = low[too_long]
    notes = np.select(
        [too_long, too_short & (stopped | ~np.isfinite(jobs["cycles"])), too_short, stopped, met],
        [TOO_LONG, NO_FLAW, TOO_SHORT, BOUND, FOUND],
        GAP,
    )
    return np.exp(size), notes, jobs
