"""Crawford's criticality model: a part fails from the defect with the shortest life."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fractolab.checks import Array, Progress, finite, one_of, positive
from fractolab.errors import InputError, located
from fractolab.growth.geometries.base import Geometry
from fractolab.growth.laws.materials import Material
from fractolab.growth.loads.loadings import Loading
from fractolab.growth.reliability.criticality.cautions import layout_warnings, run_warnings, shape_of
from fractolab.growth.reliability.criticality.defects import Defect
from fractolab.growth.reliability.criticality.failures import CriticalityResult
from fractolab.growth.reliability.criticality.lookup import Growth
from fractolab.growth.reliability.criticality.population import Population, Worst
from fractolab.growth.reliability.criticality.surfaces import Surface, SurfaceElements
from fractolab.growth.reliability.sampling.chunks import DEFECTS, PILOT, chunk_sizes, size_of, stream, whole


class Chunk(NamedTuple):
    """Some replicates, to be passed to `Criticality.merge`."""

    number: int
    columns: dict[str, Array]
    direct: bool


class Criticality:
    """The weakest link among populations of defects, prepared once and then simulated chunk by chunk.

    It can be sent to other processes, and a seed gives the same result however the chunks are shared out. See
    `simulate_criticality` for an example.

    Parameters
    ----------
    material, geometry, loading
        The law and strengths, the cracked part, and the remote stress.
    surface
        A stress profile, or a table of elements.
    defects
        The kinds of defect.
    replicates
        How many parts are simulated.
    seed
        The same seed gives the same draws.
    lookup
        Take lives from a table for each population. `lookup_error` is its largest relative error in a trial.
    """

    def __init__(
        self,
        material: Material,
        geometry: Geometry,
        loading: Loading,
        surface: Surface,
        defects: Sequence[Defect],
        *,
        replicates: int,
        seed: int = 0,
        lookup: bool = True,
    ) -> None:
        self.chunk_sizes = chunk_sizes(replicates)
        self._growth, self._surface, self._defects = (
            Growth(material, geometry, loading),
            surface,
            tuple(defects),
        )
        self._seed, self._lookup, self._names = whole(seed, "seed", 0), lookup, [d.name for d in defects]
        if not defects or len(set(self._names)) < len(defects):
            raise InputError("give at least one defect, and each a name of its own.")
        if shape_of(self._growth) != ():
            raise InputError("prepare the model with single values, and pass sampled ones to simulate().")
        warnings, self._populations = layout_warnings(surface, defects, self._growth), []
        for number, defect in enumerate(defects):
            with located(defect.name):
                rng = stream(seed, PILOT, number)
                self._populations.append(Population(defect, surface, self._growth, rng, lookup=lookup))
            warnings += self._populations[-1].warnings
        errors = [p.lookup_error for p in self._populations if p.lookup_error is not None]
        self.lookup_error = max(errors, default=None)
        self.warnings = tuple(warnings)

    def simulate(
        self,
        index: int,
        *,
        material: Material | None = None,
        geometry: Geometry | None = None,
        loading: Loading | None = None,
        depth_factor: Mapping[str, ArrayLike] | None = None,
    ) -> Chunk:
        """Simulate one chunk.

        Parameters
        ----------
        index
            Which of the `chunk_sizes`, from 0.
        material, geometry, loading
            To sample one, pass it with a value in its fields for each replicate of the chunk, as from a `Sampler`
            of as many replicates. Lives are then integrated directly.
        depth_factor
            Multiplies the depths of the defects that it names. It is the square root of a crack metric ratio.

        Returns
        -------
        The chunk, for `merge`.
        """
        count, sampled, base = size_of(self.chunk_sizes, index), None, self._growth
        if material or geometry or loading:
            sampled = Growth(material or base.material, geometry or base.geometry, loading or base.loading)
        factors = {name: positive(values, "depth_factor") for name, values in (depth_factor or {}).items()}
        for name in factors:
            one_of(name, self._names, "defect")
        if {shape_of(sampled) if sampled else (), *(f.shape for f in factors.values())} - {(), (count,)}:
            raise InputError(f"chunk {index} has {count} replicates. Give each input one value, or so many.")
        # A stream for each population, so that moving one leaves the others' defects as they were.
        streams = stream(self._seed, DEFECTS, index).spawn(len(self._names))
        each = [
            population.worst(rng, count, sampled, factors.get(name, 1.0))
            for name, population, rng in zip(self._names, self._populations, streams, strict=True)
        ]
        kind = np.argmin([worst.cycles for worst in each], axis=0)
        worst = Worst(*(np.array(column)[kind, np.arange(count)] for column in zip(*each, strict=True)))
        columns: dict[str, Array] = {
            "chunk": np.full(count, index, np.int32),
            "cycles": worst.cycles,
            "defect": np.where(np.isfinite(worst.cycles), kind, -1).astype(np.min_scalar_type(-len(each))),
            "depth_mm": worst.depth_mm,
            "position_mm": worst.position_mm,
            "across_mm": worst.across_mm,
            "stress_mpa": worst.stress * (sampled or base).peak_mpa,
        }
        if isinstance(self._surface, SurfaceElements):
            columns["element"] = worst.element
        return Chunk(index, columns, sampled is not None)

    def merge(self, chunks: Iterable[Chunk]) -> CriticalityResult:
        """Join the chunks of a run.

        Parameters
        ----------
        chunks
            All of them, in any order.

        Returns
        -------
        The failures of the whole run.
        """
        starts, seen, direct = np.cumsum([0, *self.chunk_sizes]), [], True
        columns: dict[str, Array] = {}
        for chunk in chunks:
            if len(chunk.columns["cycles"]) != size_of(self.chunk_sizes, chunk.number):
                raise InputError(f"chunk {chunk.number} is from another run. Merge only this model's chunks.")
            columns = columns or {name: np.empty(starts[-1], c.dtype) for name, c in chunk.columns.items()}
            for name, column in chunk.columns.items():
                columns[name][starts[chunk.number] : starts[chunk.number + 1]] = column
            seen.append(chunk.number)
            direct &= chunk.direct
        if sorted(seen) != list(range(len(self.chunk_sizes))):
            raise InputError(f"a result needs each of the run's {len(self.chunk_sizes)} chunks once.")
        table: dict[str, Any] = dict(columns)
        table["defect"] = pd.Categorical.from_codes(columns["defect"], pd.Index(self._names))
        if "element" in columns:
            table["element"] = pd.arrays.IntegerArray(columns["element"], columns["element"] < 0)
        warnings = (*self.warnings, *run_warnings(columns["cycles"]))
        return CriticalityResult(
            pd.DataFrame(table, copy=False), None if direct else self.lookup_error, warnings
        )

    def run(self, *, progress: Progress = None) -> CriticalityResult:
        """Simulate every chunk in this process, and merge them.

        Parameters
        ----------
        progress
            Called with the share done.

        Returns
        -------
        The failures of the whole run.
        """

        def chunks() -> Iterator[Chunk]:
            for index in range(len(self.chunk_sizes)):
                yield self.simulate(index)
                if progress:
                    progress((index + 1) / len(self.chunk_sizes))

        return self.merge(chunks())

    def moved(self, centre_mm: float, *, defect: str | None = None) -> "Criticality":
        """The same model with a fixed patch centred elsewhere.

        Parameters
        ----------
        centre_mm
            Its new distance from the middle, in mm.
        defect
            The name of the defect whose patch moves. Without it, that of each does.

        Returns
        -------
        The new model.
        """
        if defect is not None:
            one_of(defect, self._names, "defect")
        defects, moves = list(self._defects), False
        for number, kind in enumerate(defects):
            fixed = sum(bool(patch.centres_mm) for patch in kind.patches)
            if fixed and defect in (None, kind.name):
                if fixed > 1:
                    raise InputError(
                        f"{kind.name} has {fixed} fixed patches. To move it, give it one, or a pair."
                    )
                patches = [replace(p, centre_mm=centre_mm) if p.centres_mm else p for p in kind.patches]
                defects[number], moves = replace(kind, patches=patches), True
        if not moves:
            raise InputError("there is no fixed patch to move. Give a defect a patch with a centre.")
        model = self._growth.material, self._growth.geometry, self._growth.loading, self._surface, defects
        return Criticality(*model, replicates=sum(self.chunk_sizes), seed=self._seed, lookup=self._lookup)


def simulate_criticality(
    material: Material,
    geometry: Geometry,
    loading: Loading,
    surface: Surface,
    defects: Sequence[Defect],
    *,
    replicates: int,
    seed: int = 0,
    progress: Progress = None,
) -> CriticalityResult:
    """Find when a part fails, where, and from which kind of defect, in each of many replicates.

    Parameters
    ----------
    material, geometry, loading
        The law and strengths, the cracked part, and the remote stress.
    surface
        A stress profile, or a table of elements.
    defects
        The kinds of defect.
    replicates
        How many parts are simulated.
    seed
        The same seed gives the same draws.
    progress
        Called with the share done.

    Returns
    -------
    The failures.

    Examples
    --------
    >>> from scipy import stats
    >>> from fractolab.growth import ConstantAmplitude, MATERIALS, StressProfile, SurfaceCrack
    >>> model = MATERIALS["7010-T7651"], SurfaceCrack(8, 25), ConstantAmplitude(380, 0.1)
    >>> inclusions = Defect("inclusion", stats.gumbel_r(0.0163, 0.0052), base_area_mm2=0.186)
    >>> found = simulate_criticality(*model, StressProfile(50, 25, 1), [inclusions], replicates=500)
    >>> found.quantiles(0.5)["value"].round(-4).tolist()
    [40000.0]
    """
    model = Criticality(material, geometry, loading, surface, defects, replicates=replicates, seed=seed)
    return model.run(progress=progress)


def shares_by_position(
    model: Criticality, centres_mm: ArrayLike, *, defect: str | None = None, progress: Progress = None
) -> pd.DataFrame:
    """The shares of the failures with the fixed patch, or pair, at each of some places in turn.

    Parameters
    ----------
    model
        The prepared simulation.
    centres_mm
        The distances of the patch from the middle, in mm.
    defect
        The name of the defect whose patch moves. Without it, that of each does.
    progress
        Called with the share done.

    Returns
    -------
    The columns `centre_mm`, those of `CriticalityResult.shares`, and `cycles_median`.
    """
    centres, tables = np.ravel(finite(centres_mm, "centres_mm")), []
    if not centres.size:
        raise InputError("there is no position to try. Give at least one centre.")
    for done, centre in enumerate(centres, 1):
        found = model.moved(float(centre), defect=defect).run()
        tables.append(found.shares().assign(cycles_median=found.quantiles(0.5)["value"][0]))
        tables[-1].insert(0, "centre_mm", centre)
        if progress:
            progress(done / centres.size)
    return pd.concat(tables, ignore_index=True)
