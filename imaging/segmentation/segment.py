"""From grey levels to the pixels of the particles: the kind of matrix decides how they are sought."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fractolab.checks import Array, Mask, Progress
from fractolab.imaging.segmentation import thresholds as th
from fractolab.imaging.segmentation.broad import with_broad_flaws
from fractolab.imaging.segmentation.crowded import Phases, propose_crowded, survey_phases, survey_side_light
from fractolab.imaging.segmentation.levels import Contrast, Levels, choose_levels
from fractolab.imaging.segmentation.lighting import fit_lighting
from fractolab.imaging.segmentation.lines import Lines
from fractolab.imaging.segmentation.outlines import cut_bridges, grown_to_edges
from fractolab.imaging.segmentation.plain import propose_plain
from fractolab.imaging.segmentation.proposals import Proposal
from fractolab.imaging.segmentation.relief import SideLight
from fractolab.imaging.segmentation.rough import propose_rough, survey_texture
from fractolab.imaging.tiles import Window, read, tiles
from fractolab.quality import Doubt

# A change to what the search finds needs a new number here, which is the format of the segmenters trained on it.
RULES = 4


class Segmented(NamedTuple):
    """The `proposal` for a whole image, the least contrast that was used, any doubts, and the image as
    it was searched, with the spread of its matrix.
    """

    proposal: Proposal
    min_contrast: float | None
    doubts: tuple[Doubt, ...]
    contrast: Contrast
    spread: float


class Search(NamedTuple):
    """The settings that bear on which pixels are particle. `sign` is -1 for dark ones and 1 for bright.

    A colour image is known to be `optical`. With `doubtful`, near misses on a rough matrix are marked too,
    with a confidence under a half. A stored segmenter learnt from the `rules` of its format, and must be
    shown the same: those of format 2 and 3 lack some of today's.
    """

    sign: int
    min_contrast: float | None = None
    remove_lines: bool = True
    rolling_deg: float = 0.0
    optical: bool = False
    doubtful: bool = False
    rules: int = RULES

    @property
    def format_2(self) -> bool:
        return self.rules == 2


def segment_particles(pixels: Array, inspected: Mask, search: Search, progress: Progress = None) -> Segmented:
    """Find the particles on a plain, a rough or a crowded field."""
    lighting = fit_lighting(pixels, inspected, search.sign if search.rules >= 4 else 0)
    contrast = Contrast(pixels, inspected, lighting, search.sign)
    levels = choose_levels(contrast, search.min_contrast, format_2=search.format_2)
    room = contrast.lighting.median if search.sign < 0 else 255 - contrast.lighting.median
    plain = levels.texture <= max(
        min(th.PLAIN_TEXTURE, th.PLAIN_TEXTURE_SHARE * room), levels.typical / th.PLAIN_TYPICAL
    )
    phases = survey_phases(pixels, inspected, search.sign) if search.min_contrast is None else None
    if phases and _has_flaws_beside(phases, room, search.format_2):
        phases = None
    relief = phases and phases.step_slopes > th.RELIEF_STEP and not search.format_2
    light = survey_side_light(pixels, inspected, search.sign) if relief else None
    if phases and light and light.explains > th.PLAIN_RELIEF:
        return _crowded(contrast, levels, phases, light, progress)
    if phases and phases.explains > th.TWO_PHASES and not (plain and levels.share > phases.share / 2):
        return _crowded(contrast, levels, phases, None, progress)

    lines = Lines(levels, room, pixels.size, search.rolling_deg, remove=search.remove_lines)
    if plain:
        scratches = search.remove_lines and search.min_contrast is None
        smudges = search.min_contrast is None and not search.format_2

        def propose(window: Window) -> Proposal:
            part = lines.erased(contrast, window, levels.blur_px, levels.centre)
            return propose_plain(
                part,
                inspected[window],
                levels,
                room,
                search.rolling_deg,
                scratches=scratches,
                smudges=smudges,
                stains=smudges and search.rules >= 4,
                scratch_contrast=lines.scratch_contrast,
            )

        found, least = _by_tiles(inspected, propose, progress), levels.least
    else:
        texture = survey_texture(contrast, levels, search.optical, format_2=search.format_2)
        faint = texture.strongest < min(th.FAINT_RELIEF * room, th.RELIEF_SPREADS * texture.spread)
        if phases and faint and phases.step_slopes > th.RELIEF_STEP:
            return _crowded(contrast, levels, phases, light, progress)

        def propose(window: Window) -> Proposal:
            part = lines.erased(contrast, window, texture.blur_px, texture.centre)
            found = propose_rough(part, inspected[window], texture, search.min_contrast, search.doubtful)
            # In an SEM nothing spills over from a dark pore, so a neck in one is real.
            spills = (search.sign > 0 or search.optical) and not search.format_2
            found = cut_bridges(found, levels.edge_px) if spills else found
            if search.rules < 4:
                return found
            # Under the light microscope, relief darkens the metal round an inclusion on every side.
            if not search.optical and search.min_contrast is None:
                found = grown_to_edges(found, part, inspected[window])
            return with_broad_flaws(
                found, pixels[window], inspected[window], search.sign, search.min_contrast
            )

        found = _by_tiles(inspected, propose, progress)
        least = search.min_contrast or th.LEAST_SHARE * texture.reference
    empty = not found.confidence.any()
    return Segmented(
        found,
        least,
        (
            *lines.doubts(max(found.largest_px, default=0)),
            *_stains(found),
            *_matrix_doubts(levels, search, room, plain, empty),
        ),
        contrast,
        levels.spread,
    )


def _has_flaws_beside(phases: Phases, room: float, format_2: bool) -> bool:
    """Whether something far stronger than the second phase is there, so that both phases are matrix."""
    beyond = phases.strongest - phases.step
    left = -phases.level if phases.level < 0 else np.inf if format_2 else 255 - phases.level
    if beyond > max(phases.step / 2, (1 - th.FLAW_IN_PHASE) * left):
        return True
    return phases.strongest > max(th.FLAW_OVER_PHASE * phases.step, th.FLAW_SHARE * room)


def _by_tiles(inspected: Mask, propose: Callable[[Window], Proposal], progress: Progress) -> Proposal:
    """Tiles only classify pixels. Those are joined over the whole image later, so seams split nothing."""
    confidence, sizes, pieces = np.zeros(inspected.shape, np.uint8), [], tiles(inspected.shape)
    stain_px = 0.0
    for done, tile in enumerate(pieces):
        if progress:
            progress(0.9 * done / len(pieces))
        if inspected[tile.core].any():
            found = propose(tile.window)
            confidence[tile.core] = found.confidence[tile.inner] * inspected[tile.core]
            sizes += [found.largest_px] if found.largest_px else []
            stain_px = max(stain_px, found.stain_px)
    return Proposal(confidence, tuple(map(max, zip(*sizes, strict=True))), stain_px)


def _crowded(
    contrast: Contrast, levels: Levels, phases: Phases, light: SideLight | None, progress: Progress
) -> Segmented:
    noise_px = th.CONTRAST_TO_NOISE * levels.noise / phases.step / (2 * np.sqrt(np.pi))
    blur_px = float(np.clip(noise_px, *th.BLUR_PX))

    reach = th.PHASES_REACH if light or phases.explains > th.TWO_PHASES else th.RELIEF_REACH

    def propose(window: Window) -> Proposal:
        signed = contrast.sign * read(contrast.pixels, contrast.inspected, window)
        return propose_crowded(
            light.undone(signed) if light else signed, contrast.inspected[window], blur_px, reach
        )

    phase = "darker" if contrast.sign < 0 else "brighter"
    if phases.explains > th.TWO_PHASES:
        doubt = Doubt(
            "two-phases",
            f"The field has two phases in like shares, and the {phase} one was measured.",
            "To pick out stronger particles within them, give a minimum contrast.",
            "good" if phases.share < th.MAJORITY else "check",
        )
    else:
        doubt = Doubt(
            "phases-indistinct",
            f"Nothing stands out from the structure of this field, so its {phase} parts were measured. They "
            "may be no more than grains or relief.",
            "Check the overlay. If it is wrong, train a segmenter or give a minimum contrast.",
        )
    return Segmented(
        _by_tiles(contrast.inspected, propose, progress), phases.step / 2, (doubt,), contrast, levels.spread
    )


def _stains(found: Proposal) -> list[Doubt]:
    doubt = Doubt(
        "stain-ignored",
        f"A faint patch with a √area of {found.stain_px**0.5:.0f} px was taken for a stain or for dust, since its "
        "edge is far softer than those of the particles.",
        "If it is a particle, paint it in, or give a minimum contrast.",
        "good",
    )
    return [doubt] if found.stain_px > max(found.largest_px, default=0) else []


def _matrix_doubts(levels: Levels, search: Search, room: float, plain: bool, empty: bool) -> list[Doubt]:
    doubts = []
    phase, other = ("dark", "bright") if search.sign < 0 else ("bright", "dark")
    if levels.other_phase and empty:
        cause = f"No {phase} particles were found, but {other} objects were."
        doubts.append(Doubt("other-phase-only", cause, "Check the phase."))
    if not plain or (empty and levels.least > th.BLIND_SHARE * room):
        doubts.append(
            Doubt(
                "matrix-rough",
                "The matrix is rough or noisy, so particles no stronger than its own structure are missed.",
                "Check the overlay.",
                "check" if empty else "good",
            )
        )
    return doubts
