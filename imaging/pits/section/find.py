"""Pits in a polished section through the corroded surface."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fractolab.checks import Array, Mask, finite, not_negative, one_of, positive
from fractolab.errors import InputError
from fractolab.imaging.micrograph import Image, Micrograph, as_micrograph
from fractolab.imaging.pits.common.evidence import Evidence
from fractolab.imaging.pits.common.result import PitField
from fractolab.imaging.pits.section import thresholds as th
from fractolab.imaging.pits.section.doubts import coating_doubts, section_doubts, weigh
from fractolab.imaging.pits.section.layers import NO_EDGE, Layers, find_layers
from fractolab.imaging.pits.section.lost import Lost, find_lost
from fractolab.imaging.pits.section.metal import find_metal, without_frame
from fractolab.imaging.pits.section.profiles import Section
from fractolab.imaging.pits.section.sides import find_sides, is_inside_out
from fractolab.imaging.tiles import overview
from fractolab.quality import Doubt, allowing

_DARK_METAL = Doubt(
    "metal-taken-as-dark",
    "The darker side was taken as the metal.",
    "If it is the mount, say that the metal is bright.",
)
_BRIGHT_FILL = Doubt(
    "fill-taken-as-bright",
    "A bright phase reaches into the metal from its surface, and was counted as attack.",
    "Say whether the pits' fill is bright or dark.",
)
_UNDER_DEPOSIT = Doubt(
    "bright-layer-taken-as-metal",
    "A bright layer was taken as metal, though it reaches into the grey layer beside it as attack does.",
    "If the grey layer is the metal, say that the pits' fill is bright.",
)


def find_section_pits(
    image: Image,
    *,
    pixel_size_um: float | None = None,
    metal: str = "auto",
    fill: str = "dark",
    min_depth_um: float | None = None,
    join_px: float = 0.0,
    surface_px: ArrayLike | None = None,
) -> PitField:
    """Rebuild the original surface of a section, and measure the metal lost below it.

    The surface may be tilted or curved, and lie on any side or on several.

    Parameters
    ----------
    image
        A micrograph, or an array of grey or RGB pixels.
    pixel_size_um
        The width of a pixel, in µm. It wins over a micrograph's own.
    metal
        "bright" or "dark" beside the mount. "auto" takes it as bright unless its pits would then all
        point outward.
    fill
        With "bright", a phase much brighter than the metal counts as attack. With "auto" it does so if
        islands of it crowd under the surface.
    min_depth_um
        The depth from which a hollow counts, in µm: by default five times the roughness, and 4 pixels at least.
    join_px
        Pits and cavities less than this many pixels apart count as one, and no other cavity counts. With 0,
        a cavity counts if it lies under a thin cover, or in a crowd under the surface.
    surface_px
        Two or more (x, y) points in pixels along the original surface, if little of it survives.

    Returns
    -------
    The pits, each with a `confidence`, the rebuilt surface, and the doubts.

    Examples
    --------
    >>> y, x = np.indices((100, 200))
    >>> section = np.where((y >= 30) & (np.hypot(x - 100, y - 29.5) > 25), 200, 40).astype(np.uint8)
    >>> round(find_section_pits(section, pixel_size_um=2).deepest_um)
    50
    """
    one_of(metal, ("auto", "bright", "dark"), "metal")
    one_of(fill, ("auto", "dark", "bright"), "fill")
    not_negative(join_px, "join_px")
    micrograph = as_micrograph(image, pixel_size_um)
    if not micrograph.valid.any():
        raise InputError(NO_EDGE)
    grey, valid = without_frame(micrograph.pixels, micrograph.valid)
    micrograph = replace(micrograph, valid=valid)
    step = int(np.ceil(np.sqrt(grey.size) / th.WORKING_PX))
    grey, seen = overview(grey, valid, step) if step > 1 else (grey, valid)
    drawn, least_px = _drawn(surface_px), _least_depth_px(min_depth_um, micrograph)
    survey = partial(
        _survey,
        valid=seen,
        fill=fill,
        drawn=None if drawn is None else (drawn - (step - 1) * (0.5 + 0.5j)) / step,
        least_px=least_px and least_px / step,
        join_px=join_px / step,
    )
    lost, bright_fill, notes = survey(255 - grey if metal == "dark" else grey)
    if metal == "auto" and not (bright_fill or notes) and drawn is None and _may_be_dark(lost, grey, seen):
        lost = survey(255 - grey, fill="dark")[0]
        notes.append(_DARK_METAL)
    faces = [face.enlarged(step) for side in lost.sides for face in side.faces]
    section = Section(micrograph, faces, step * lost.least_px)
    labels = lost.labels.repeat(step, axis=0).repeat(step, axis=1)[: valid.shape[0], : valid.shape[1]] * valid
    table = section.sizes(labels)
    depth_px = float(np.max(table["depth_px"].to_numpy(), initial=0)) / step
    notes += section_doubts(lost, depth_px, bright_fill) + coating_doubts(lost, grey, depth_px)
    evidence = Evidence(weigh(table, lost, faces, step))
    return section.field((*micrograph.warnings, *notes), evidence, labels, table)


def _drawn(surface_px: ArrayLike | None) -> Array | None:
    if surface_px is None:
        return None
    points = finite(surface_px, "surface_px")
    if points.ndim != 2 or points.shape[1] != 2 or not 2 <= len(points) == len(np.unique(points, axis=0)):
        raise InputError(
            "the surface must be two or more different (x, y) points, in order along the surface."
        )
    return np.asarray(points @ [1, 1j])


def _least_depth_px(min_depth_um: float | None, micrograph: Micrograph) -> float | None:
    if min_depth_um is None:
        return None
    if micrograph.pixel_size_um is None:
        raise InputError("min_depth_um needs a pixel size. Give one, or leave min_depth_um out.")
    return float(positive(min_depth_um, "min_depth_um")) / micrograph.pixel_size_um


def _survey(
    grey: Array, valid: Mask, fill: str, drawn: Array | None, least_px: float | None, join_px: float
) -> tuple[Lost, bool, list[Doubt]]:
    """The lost metal, whether a bright phase was counted in it, and any doubt about that."""

    def read(layers: Layers, bright_fill: bool) -> Lost:
        metal = find_metal(grey, layers, bright_fill=bright_fill)
        return find_lost(metal, find_sides(metal, valid, drawn), least_px, join_px, bright_fill=bright_fill)

    layers, notes = find_layers(grey, bright_fill=fill == "bright"), []
    if fill != "bright" and (layers.under_brighter or (fill == "auto" and _has_bright_phase(grey, layers))):
        # If this reading fails, the plain one stands, with its own refusal.
        with suppress(InputError):
            lost = read(find_layers(grey, bright_fill=True), True)
            if lost.labels[lost.tunnelled].any() or (layers.coated and lost.labels.any()):
                if fill == "auto":
                    return lost, True, [_BRIGHT_FILL if layers.coated else allowing("good", _BRIGHT_FILL)]
                notes.append(_UNDER_DEPOSIT)
            elif fill == "auto" and _fills_deepest_pit(lost):
                return lost, True, [_BRIGHT_FILL]
    return read(layers, fill == "bright"), fill == "bright", notes


def _fills_deepest_pit(lost: Lost) -> bool:
    """Whether a bright phase keeps to the surface, and makes up most of the deepest pit."""
    if not lost.labels.any():
        return False
    y, x = np.nonzero(lost.labels)
    depth = np.min([side.depth(x + 1j * y) for side in lost.sides], axis=0)
    bright, deepest = lost.metal.bright, lost.labels == lost.labels[y, x][depth.argmax()]
    within = bright & lost.cavities & (lost.labels == 0)
    return bool(bright[deepest].mean() > th.BRIGHT_PIT and within.sum() < bright[y, x].sum())


def _has_bright_phase(grey: Array, layers: Layers) -> bool:
    level = float(np.median(layers.grey[layers.metal]))
    brighter = grey > level + th.BRIGHT_CONTRAST * (level - layers.mount)
    return int(np.count_nonzero(brighter)) > th.NOTABLE_BRIGHT_PX


def _may_be_dark(lost: Lost, grey: Array, valid: Mask) -> bool:
    """A dark side that is black, or a mere strip, is the mount whatever the outline does."""
    dark = grey[::2, ::2][(valid & ~lost.metal.body)[::2, ::2]]
    broad = 4 * dark.size > th.DARK_METAL_SHARE * np.count_nonzero(valid)
    return bool(broad and np.median(dark) > th.DARK_METAL_GREY and is_inside_out(lost.sides))
