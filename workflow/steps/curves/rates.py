"""Growth rates from crack length, or potential drop, against cycles."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
import pandas as pd

from fractolab import growth
from fractolab.checks import Floats
from fractolab.errors import InputError, located
from fractolab.growth.curves.rates import GrowthRates, suits_parabolas, widths_at
from fractolab.growth.curves.teardown import Record
from fractolab.growth.loads.loadings import Loading
from fractolab.quality import Doubt
from fractolab.workflow.common.display import Display, counted, digits
from fractolab.workflow.common.keys import Option
from fractolab.workflow.common.options import File, Keys, Positive, Section
from fractolab.workflow.common.results import Results
from fractolab.workflow.plots import curves as plots
from fractolab.workflow.plots.laws import rates_against_delta_k
from fractolab.workflow.steps.base import LengthUnit, ModelOptions, StepSettings
from fractolab.workflow.steps.chain import Chain
from fractolab.workflow.steps.curves.lead_cracks import add_exponential_eifs, of_specimens
from fractolab.workflow.steps.curves.record import (
    KEYS,
    long_form,
    read_clock,
    read_loads,
    read_sizes,
    specimen_rows,
)
from fractolab.workflow.steps.images.doubts import doubts_beside
from fractolab.workflow.steps.products import MeasuredCurve, Product
from fractolab.workflow.tables.table import Table
from fractolab.workflow.tables.unused import OF_RECORDS

if TYPE_CHECKING:
    from fractolab.growth.geometries.base import Geometry


class Potential(Section):
    """Johnson's calibration, for a table with the column voltage and perhaps a reference."""

    initial_length_mm: Annotated[Positive, Option("The crack length at the first reading.")]
    probe_spacing_mm: Annotated[Positive, Option("The distance between the probes.")]
    bands: Annotated[
        File | None, Option("A table of cycles and crack lengths measured after the test, to correct to.")
    ] = None
    frequency_hz: Annotated[
        Positive | None, Option("Of an alternating current, for the check of the skin depth.")
    ] = None
    conductivity_s_per_m: Annotated[Positive | None, Option("Of the specimen, for that check.")] = None
    relative_permeability: Annotated[Positive, Option("Of the specimen, for that check.")] = 1.0
    radius_mm: Annotated[Positive | None, Option("Of the specimen, for that check.")] = None


class Specimen(ModelOptions):
    """What ΔK needs. The values go on as they were typed, to be checked as a study's are."""

    geometry: Annotated[
        str | None, Option("For ΔK: compact-specimen, centre-crack or surface-crack.", "KIND")
    ] = None
    width: Annotated[str | None, Option("The specimen's whole width W.", "LENGTH")] = None
    thickness: Annotated[
        str | None, Option("Of a compact specimen, or a plate with a surface crack.", "LENGTH")
    ] = None
    max_load: Annotated[str | None, Option("The highest load on a compact specimen.", "FORCE")] = None
    max_stress: Annotated[str | None, Option("The highest stress on the other geometries.", "STRESS")] = None
    stress_ratio: Annotated[float | None, Option("Minimum over maximum load.", "R")] = None

    def sections(self) -> dict[str, Keys]:
        part = self.model_dump(include={"width", "thickness"}, exclude_none=True)
        load = self.model_dump(include={"max_load", "max_stress", "stress_ratio"}, exclude_none=True)
        if self.geometry is None and (part or load):
            raise InputError("ΔK needs the --geometry too: compact-specimen, centre-crack or surface-crack.")
        return {"geometry": {"kind": self.geometry, **part}, "loading": load} if self.geometry else {}


class Settings(StepSettings):
    """Each row has cycles (or flights, flight_hours or blocks) and a crack length (such as crack_length_mm), and
    may name its specimen. With a geometry, it may have a max_stress and a stress_ratio of its own.
    """

    title = "Growth rates"
    model_options = Specimen

    table: Annotated[File, Option("A CSV, TSV or xlsx file.", "TABLE", argument=True)]
    method: Annotated[
        Literal["polynomial", "secant"] | None,
        Option("How lengths become rates.", unset="the incremental polynomial of ASTM E647"),
    ] = None
    points: Annotated[int, Option("The readings in each polynomial.")] = 7
    yield_strength_mpa: Annotated[Positive | None, Option("For the check of the specimen's size.")] = None
    eifs: Annotated[bool, Option("Extrapolate each crack to the first load by the exponential law.")] = False
    eifs_up_to_mm: Annotated[Positive | None, Option("Use no longer crack for that.", flag=False)] = None
    potential: Annotated[
        Potential | None, Option("Work the lengths out from potential drop.", flag=False)
    ] = None
    length_unit: LengthUnit = None


@dataclass(frozen=True)
class _Loaded:
    """What ΔK needs."""

    geometry: "Geometry | None" = None
    loading: "Loading | None" = None
    yield_strength_mpa: float | None = None

    @property
    def constant(self) -> "growth.ConstantAmplitude | None":
        """The loading, if it has one ΔK at each length."""
        return self.loading if isinstance(self.loading, growth.ConstantAmplitude) else None


def run(settings: Settings, results: Results, chain: Chain) -> list[Product]:
    test = _specimen(settings, chain)
    # Without a geometry and a loading, no load or width could bear on the rates.
    bearing = OF_RECORDS if test.loading else OF_RECORDS[-1:]
    table = chain.read_table(settings.table, KEYS, settings.length_unit, bearing=bearing)
    if table.has("image"):
        chain.opened.stored += doubts_beside(table)
    table = long_form(table)
    (unit, cycles), unseen = read_clock(table), np.zeros(len(table), bool)
    extrapolate = bool(settings.eifs or settings.eifs_up_to_mm)
    if settings.potential:
        length_mm = _from_potential(table, cycles, settings.potential, chain, results)
    elif extrapolate:
        length_mm, unseen = read_sizes(table)
    else:
        length_mm = table.positive("crack_length", "mm")
    specimens = specimen_rows(table, cycles, length_mm, unit)
    loads = read_loads(table, test.loading, list(specimens.values()))
    readings = loads.assign(cycles=cycles, crack_length_mm=length_mm)
    if test.geometry and test.geometry.has_width and table.has("half_width", "mm"):
        readings["half_width_mm"] = table.positive("half_width", "mm")
    parts, curves, doubts, methods = [], [], {}, set()
    records = {name: Record(cycles[rows], length_mm[rows], unseen[rows]) for name, rows in specimens.items()}
    specimens = {name: rows[~unseen[rows]] for name, rows in specimens.items()}
    if extrapolate:  # a teardown has cracks that were seen once or never, and those have no rate
        specimens = {name: rows for name, rows in specimens.items() if len(rows) > 1} or specimens
    for name, rows in specimens.items():
        with located(f"{settings.table}{f', specimen {name}' if name else ''}"):
            found, part = _reduced(
                readings.iloc[rows], settings, test, for_law=extrapolate or "material" in chain.sections
            )
        methods.add(found.method)
        doubts[name] = found.warnings
        parts.append(part.assign(specimen=name) if table.has("specimen") else part)
        valid = part[part.valid].rename(columns={"crack_length_mm": "depth_mm"})
        own = loads.iloc[rows] if len(loads.columns) else None
        curves.append(
            MeasuredCurve(
                results.name, cycles[rows], length_mm[rows], valid, counted_in=unit, specimen=name, loads=own
            )
        )
    results.warn(*of_specimens(doubts))
    if methods != {settings.method or "polynomial"}:
        cause = f"With under {settings.points} readings, or ones too far apart for a law, the secant method is used."
        results.warn(Doubt("secant-used", cause, quality="good"))
    measured = {curve.specimen: (curve.cycles, curve.depth_mm) for curve in curves}
    reduced = {
        name: (part.crack_length_mm, part.rate_mm) for name, part in zip(specimens, parts, strict=True)
    }

    rates = pd.concat(parts, ignore_index=True)
    clock = "flight_hours" if unit == "hours" else unit
    shown = f"specimen {clock} crack_length_mm rate_mm delta_k_mpa_sqrt_m note"
    results.add_table(
        "rates", rates.rename(columns={"cycles": clock}), None if extrapolate and len(parts) > 1 else shown
    )
    used = " and ".join(sorted(methods))
    results.summary |= {"method": used, "count": len(rates), "specimens": len(parts), "counted_in": unit}
    results.findings["Rates"] = f"{len(rates):,} by the {used} method, from {counted(len(parts), 'specimen')}"
    low, high = (chain.display.text(value, "mm") for value in (rates.rate_mm.min(), rates.rate_mm.max()))
    results.findings[f"Growth per {unit[:-1]}"] = f"{low} to {high}"
    results.plots += [plots.lengths(measured, "crack-length", unit), plots.rates(reduced, "rates", unit)]
    if settings.yield_strength_mpa and not test.constant:
        results.warn(
            Doubt(
                "key-unused",
                "The specimen's size is not checked.",
                "That needs the geometry and the load too.",
            )
        )
    if test.constant and test.geometry and test.geometry.has_width and "half_width_mm" not in rates:
        cause = f"ΔK takes the depth to stay {test.geometry.aspect_ratio:g} times the half-width."
        results.warn(Doubt("shape-assumed", cause, "Add a column half_width if it was measured.", "good"))
    if test.constant and unit == "cycles" and "material" not in chain.sections:
        _paris(rates[rates.valid & (rates.rate_mm > 0)], results, chain.display)
    if not extrapolate:
        return list(curves)
    fits = add_exponential_eifs(records, settings.eifs_up_to_mm, unit, results, chain.display)
    if "material" in chain.sections and "eifs" in results.tables:  # [eifs] would replace the first file
        results.add_table("eifs-exponential", results.tables["eifs"])
    return [*curves, *fits]


def _specimen(settings: Settings, chain: Chain) -> _Loaded:
    if not chain.sections or not {"geometry", "loading"} <= chain.models().sections.keys():
        return _Loaded()
    models = chain.models()
    return _Loaded(
        models.geometry(), models.loading(), settings.yield_strength_mpa or models.yield_strength_mpa()
    )


def _reduced(
    readings: pd.DataFrame, settings: Settings, test: _Loaded, *, for_law: bool
) -> tuple["GrowthRates", pd.DataFrame]:
    """The rates of one specimen, and their table with its own loads and widths."""
    cycles, length_mm = readings.cycles.to_numpy(), readings.crack_length_mm.to_numpy()
    # Parabolas through sparse readings overstate the rates, which a law would carry into every life.
    suits = suits_parabolas(length_mm, settings.points) if for_law else len(cycles) >= settings.points
    method = settings.method or ("polynomial" if suits else "secant")
    reduce = partial(growth.growth_rates, cycles, length_mm, method=method, points=settings.points)
    widths_mm, loads = readings.get("half_width_mm"), readings.filter(["max_stress_mpa", "stress_ratio"])
    if test.constant:
        found = reduce(
            geometry=test.geometry,
            loading=replace(
                test.constant,
                max_stress_mpa=np.asarray(loads.get("max_stress_mpa", test.constant.max_stress_mpa)),
                stress_ratio=np.asarray(loads.get("stress_ratio", test.constant.stress_ratio)),
            ),
            half_width_mm=widths_mm,
            yield_strength_mpa=test.yield_strength_mpa,
        )
    else:
        found = reduce()
    rows = found.table()
    if widths_mm is not None:
        rows["half_width_mm"] = widths_at(rows, cycles, length_mm, widths_mm)
    if "max_stress_mpa" in loads:
        rows["max_stress_mpa"] = np.interp(rows.cycles, cycles, loads.max_stress_mpa)
    return found, rows


def _paris(rates: pd.DataFrame, results: Results, display: Display) -> None:
    points = rates.assign(source="measured", rate_m=rates.rate_mm / 1000)
    try:
        fit = growth.fit_law(
            "paris",
            points.delta_k_mpa_sqrt_m,
            points.rate_m,
            stress_ratio=points.stress_ratio,
            specimen=points.get("specimen", ""),
        )
        # The rates were asked for, and they stand even where no law does.
        if no_law := [doubt for doubt in fit.warnings if doubt.quality == "unusable"]:
            raise InputError(no_law[0].cause)
    except InputError as error:
        results.warn(Doubt("law-not-fitted", f"No Paris law is fitted: {error}", quality="good"))
        results.plots += [rates_against_delta_k(points)] if len(points) else []
        return
    (log_c, exponent), limits = fit.values, fit.table().iloc[1]
    results.summary["paris"] = {
        "coefficient": 10**log_c,
        "exponent": exponent,
        "exponent_low": limits.low,
        "exponent_high": limits.high,
    }
    results.findings["Paris law (m per cycle, MPa√m)"] = (
        f"coefficient {digits(10**log_c, 4)}, "
        f"exponent {display.text(exponent, '', (limits.low, limits.high))}"
    )
    results.warn(*fit.warnings)
    ratios = np.unique(points.stress_ratio.round(2)).tolist()
    results.plots.append(rates_against_delta_k(points, growth.Material(fit.law), ratios, fit))


def _from_potential(
    table: Table, cycles: Floats, settings: Potential, chain: Chain, results: Results
) -> Floats:
    def volts(name: str) -> Floats:
        # Only ratios matter, so the unit may be left out.
        return table.positive(name) if table.has(name) else table.positive(name, "V")

    if len(set(table.text("specimen")) - {""}) > 1:
        raise InputError("potential drop is read for one specimen at a time. Give a table of one.")
    geometry = chain.models().geometry()
    if not isinstance(geometry, growth.CompactSpecimen | growth.CentreCrack | growth.EdgeCrack):
        raise InputError("Johnson's calibration is for a compact-specimen, a centre-crack or an edge-crack.")
    length_mm = growth.potential_drop_lengths(
        volts("voltage"),
        geometry,
        initial_length_mm=settings.initial_length_mm,
        probe_spacing_mm=settings.probe_spacing_mm,
        reference_voltage=volts("reference") if table.has("reference", "V") else None,
    )
    if settings.bands:
        bands = chain.read_table(settings.bands, ["cycles", "crack_length"])
        with located(settings.bands):
            found = growth.correct_to_bands(
                cycles, length_mm, bands.numbers("cycles", whole=True), bands.positive("crack_length", "mm")
            )
        length_mm = found.crack_length_mm
        results.findings["Corrected to the marker bands"] = (
            f"slope {found.slope:.4f}, offset {chain.display.text(found.offset_mm, 'mm')}"
        )
        results.warn(*found.warnings)
    if settings.frequency_hz:
        if not (settings.conductivity_s_per_m and settings.radius_mm):
            raise InputError("the skin-depth check needs conductivity and radius beside the frequency.")
        skin = growth.skin_depth(
            settings.frequency_hz,
            conductivity_s_per_m=settings.conductivity_s_per_m,
            relative_permeability=settings.relative_permeability,
            radius_mm=settings.radius_mm,
        )
        results.findings["Skin depth"] = (
            f"{chain.display.text(skin.depth_mm, 'mm')}; AC gains above {digits(skin.least_frequency_hz)} Hz"
        )
        results.warn(*skin.warnings)
    results.add_table("crack-lengths", pd.DataFrame({"cycles": cycles, "crack_length_mm": length_mm}))
    return length_mm
