"""What the reader of a life should be told of its end, its loads and its model."""

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Floats, Mask
from fractolab.growth.common.doubts import among
from fractolab.growth.common.values import flat
from fractolab.growth.engine import job as codes
from fractolab.growth.engine.acting import at_origin, on_section, profile_doubts
from fractolab.growth.engine.batch import Batch
from fractolab.growth.engine.ranges import TRIVIAL_SHARE
from fractolab.growth.laws.ranges import RATIO_MARGIN
from fractolab.growth.loads.applied import is_steady
from fractolab.growth.loads.loadings import peak_stress_of
from fractolab.quality import Doubt, Quality

FEW_BLOCKS = 20
_ENDS: dict[int, tuple[str, str, str, Quality]] = {
    codes.TOO_LARGE: (
        "flaw-larger-than-part",
        "The flaw is larger than the part, so the life is 0.",
        "Check the sizes and their units.",
        "unusable",
    ),
    codes.ARREST: (
        "crack-arrests",
        "The load does not grow the crack, or stops growing it, so the life is infinite.",
        "A slightly larger flaw or load may fail: try both before relying on this.",
        "check",
    ),
    codes.ENDURANCE: (
        "below-endurance",
        "The stress range is below the endurance range of the flaw, so no crack starts.",
        "That rests on the flaw's stress concentration: try a higher one before relying on it.",
        "check",
    ),
    codes.STUCK: (
        "not-integrated",
        "The growth could not be integrated, so no life is given.",
        "Check the law and the geometry.",
        "unusable",
    ),
}


def end_doubts(batch: Batch, ends: Array, cycles: Floats) -> list[Doubt]:
    """For the lives that are zero or infinite, or only a few blocks long."""
    found = [doubt for end, words in _ENDS.items() for doubt in among(ends == end, *words)]
    if (at_once := (cycles == 0) & (ends < codes.ARREST)).any():
        reasons = "; ".join(codes.ENDS[end] for end in np.unique(ends[at_once]))
        cause = f"The flaw is at its end ({reasons}) from the start, so the life is 0."
        found += among(at_once, "life-zero", cause, "Check the sizes, the stresses and their units.")
    found += cut_short_doubts(batch, ends)
    if batch.spectrum and batch.spectrum.stepping == "averaged":
        found += block_doubts(batch, cycles)
    return found


def cut_short_doubts(batch: Batch, ends: Array) -> list[Doubt]:
    """For lives that end with the geometry's solution, and not with the part."""
    last = batch.geometry.last_end
    cause = f"Growth stopped at the {last}, before the part failed."
    rows = (ends == codes.SEVERED) & (last != "severed")
    return among(rows, "geometry-ends", cause, "Extend it to deeper cracks, or give a final depth within it.")


def block_doubts(batch: Batch, cycles: Floats) -> list[Doubt]:
    """For lives so short that being out by a block matters."""
    if not batch.spectrum or len(batch.spectrum.levels) == 1:
        return []
    blocks = cycles / batch.spectrum.cycles_per_block
    few = (blocks > 0) & (blocks < FEW_BLOCKS)
    return among(
        few,
        "few-blocks",
        f"The life is under {FEW_BLOCKS} blocks, and the result is good to about one.",
        "Use a shorter block if that is too coarse.",
        "check" if (blocks[few] * TRIVIAL_SHARE < 1).any() else "good",
    )


def load_doubts(batch: Batch, flaw_mm: Floats) -> list[Doubt]:
    """For loads that the part would not bear elastically, and rows that leave out the largest cycle."""
    found = list(batch.spectrum.warnings) if batch.spectrum else []
    if batch.spectrum and (factor := batch.spectrum.uncounted_damage()) > 1 + TRIVIAL_SHARE:
        found.append(
            Doubt(
                "block-range-in-no-row",
                "No row of the spectrum spans its lowest and highest loads, as a ground-air-ground cycle "
                f"does. Counted as a sequence, the same loads do about {factor:.2g} times the damage.",
                "If the rows follow one another in service, have them counted by rainflow, or add that cycle.",
            )
        )
    found += _acting_doubts(batch) + profile_doubts(batch.geometry, batch.loading, flaw_mm)
    if batch.material.yield_strength_mpa is None:
        return found
    geometry, loading = batch.geometry, batch.loading

    def each(values: ArrayLike) -> Floats:
        return flat(values, batch.shape)

    peak = np.divide(peak_stress_of(batch.loading), batch.material.yield_strength_mpa)
    squeeze = -peak * batch.law_range.cycles.lowest
    if loading.rotating:  # The tension does not reverse.
        squeeze = (
            squeeze
            * np.maximum(np.subtract(loading.bending, loading.tension), 0)
            / np.add(loading.bending, loading.tension)
        )
    crushed = each(squeeze * on_section(geometry, loading))
    found += among(
        crushed > 1,
        "compression-yields",
        f"The compressive stress reaches {crushed.max(initial=0):.3g} times the yield strength, so the whole "
        "section yields. The model is elastic, and the life may be far too long.",
        "Check the stress ratio, the lowest load and their units.",
        "unusable",
        float(crushed.max(initial=0)),
    )
    found += _relaxation_doubts(batch, squeeze)
    local = each(np.maximum(peak, squeeze) * at_origin(geometry, loading))
    if loading.stress_gradient or np.any(loading.bending):
        yields = local > 1
        most = float(local[yields].max(initial=0))
        return found + among(
            yields,
            "surface-yields",
            f"The surface yields where the crack starts: its elastic stress is {most:.3g} times the yield "
            "strength. The model is elastic, and a small crack in yielded metal may grow much faster.",
            "Check the stresses. If they are right, confirm the life by test.",
            severity=most,
        )
    yields = (local > 1) & (flaw_mm < each(geometry.stress_raiser()[1]))
    most = float(local[yields].max(initial=0))
    return found + among(
        yields,
        "notch-yields",
        f"The hole or notch yields: its elastic stress is {most:.3g} times the yield strength. The model is "
        "elastic, and a small crack in yielded metal may grow much faster.",
        "Check that the stress is the one remote from the hole. If it is, confirm the life by test.",
        severity=most,
    )


def _acting_doubts(batch: Batch) -> list[Doubt]:
    loading, found = batch.loading, []
    if loading.limit_stress_mpa is not None:
        found += among(
            flat(np.less(loading.limit_stress_mpa, 0.999 * np.asarray(peak_stress_of(loading))), batch.shape)
            > 0,
            "limit-below-peak",
            "The limit stress is below the highest stress in service, so that peak sets the critical size.",
            "Check the limit stress and its unit.",
        )
        if batch.material.toughness_mpa_sqrt_m is None:
            cause = "The material has no toughness, so fracture under the limit stress is not checked."
            found.append(Doubt("limit-without-toughness", cause, "Give the material its toughness."))
    if np.any(loading.bearing) and np.any(np.less(batch.law_range.cycles.lowest, -RATIO_MARGIN)):
        cause = (
            "The pin's load reverses. It is taken to close the crack as far as it opened it, though a loose pin "
            "then bears on the other side of the hole and leaves the crack all but unloaded."
        )
        remedy = "Compare with the same loads cut off at zero."
        found.append(
            Doubt("pin-load-reverses", cause, remedy, "check" if loading.residual_stress else "good")
        )
    if residual := loading.residual_stress:
        stress = np.asarray(residual.stress_mpa, dtype=np.float64)
        if stress.min() < 0:
            cause = "The result takes credit for compressive residual stress, which heat or a high load can relax."
            found.append(Doubt("residual-credited", cause, "Compare with the result without it.", "good"))
        if stress[-1] < -0.1 * np.abs(stress).max():
            cause = "The residual stress is still compressive at its last depth, and is taken as zero beyond."
            remedy = "Extend the profile through the tension that balances it, which speeds a deeper crack."
            found.append(Doubt("residual-profile-short", cause, remedy, "good"))
    return found


def _relaxation_doubts(batch: Batch, squeeze: Floats) -> list[Doubt]:
    """For a residual stress that would yield under the lowest load, which is this share of the yield strength."""
    loading, strength = batch.loading, batch.material.yield_strength_mpa
    if not (residual := loading.residual_stress) or strength is None or np.min(residual.stress_mpa) >= 0:
        return []
    own = -np.min(residual.stress_mpa) * np.divide(residual.factor, strength)
    # Peened or worked metal is harder than the rest, so the stress that it holds unloaded is no fault.
    most = flat(
        (own + np.maximum(squeeze, 0) * at_origin(batch.geometry, loading)) / np.maximum(own, 1), batch.shape
    )
    return among(
        most > 1.02,
        "residual-relaxes",
        f"The compressive residual stress and the lowest load together reach {most.max(initial=0):.3g} times what "
        "the metal can hold, so the residual stress will relax and the life may be far too long.",
        "Use a profile that was measured after some cycles, or scale this one down by its factor.",
        severity=float(most.max(initial=0)),
    )


def model_doubts(batch: Batch, ends: Array, shaped: Mask) -> list[Doubt]:
    """For the inputs that the model passes over. `shaped` marks the flaws that are not round."""
    material, geometry, law, found = batch.material, batch.geometry, batch.material.law, []
    strengths = {"toughness": material.toughness_mpa_sqrt_m, "yield strength": material.yield_strength_mpa}
    if missing := [name for name, value in strengths.items() if value is None]:
        found += among(
            np.isin(ends, (codes.TOUGHNESS, codes.YIELD, codes.RATE, codes.SEVERED)),
            "strength-missing",
            f"The material has no {' or '.join(missing)}, so the part may fail sooner.",
            f"Give the material its {' and '.join(missing)}.",
        )
    cycles = batch.law_range.cycles
    if law.needs_size:
        cause = f"The {law.kind} law ignores the stress: it holds only for the load it was measured under."
        found.append(Doubt("law-ignores-stress", cause, "", "good"))
    elif not (law.feels_compression or is_steady(batch.loading)):
        # A law that knows its stress ratios is judged by them.
        matters = np.any(cycles.share_outside(-RATIO_MARGIN, np.inf) > TRIVIAL_SHARE)
        found += among(
            flat(cycles.share_outside(0, np.inf), batch.shape) > 0,
            "law-ignores-compression",
            f"The {law.kind} law ignores the compressive part of a cycle, so ΔK is the peak stress intensity there.",
            "Constants that were fitted to the full range would give too long a life: use the walker law.",
            "check" if matters and law.valid_stress_ratio is None else "good",
        )
    if not geometry.has_width:
        # A through crack is worse than any flaw of its depth; the arc in a bar is not.
        found += among(
            shaped,
            "width-not-used",
            f"The {geometry.kind} is set by its depth alone, so the flaw's width was not used.",
            "" if np.isnan(geometry.area_factor) else "For a wide flaw, compare with a surface crack.",
            "good" if np.isnan(geometry.area_factor) else "check",
        )
    return found
