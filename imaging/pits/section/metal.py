"""Tell the metal of a section from the mount and from whatever fills its pits."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from fractolab.checks import Array, Mask
from fractolab.errors import InputError
from fractolab.imaging.filters import blur, disc, fill_hidden, grow, resize_mask, shrink, steepness
from fractolab.imaging.pits.common.levelling import fit_form, spread
from fractolab.imaging.pits.section import thresholds as th
from fractolab.imaging.pits.section.layers import NO_EDGE, Layers


@dataclass(frozen=True, eq=False)
class Metal:
    """`body` is the piece of metal. `margin` is positive in it and crosses zero at its edge.

    `mountlike` marks what may lie beyond a surface, `bright` what is far brighter than the metal, and
    `structure` the greys that the metal's interior has too. `other_pieces` says that there is more metal,
    and `rival` that a darker region might be.
    """

    body: Mask
    margin: Array
    mountlike: Mask
    bright: Mask
    structure: Mask
    other_pieces: bool
    rival: bool


def find_metal(grey: Array, layers: Layers, *, bright_fill: bool) -> Metal:
    """Segment an image in which the metal is brighter than the mount."""
    sharp, smooth = blur(grey, 0.7), blur(grey, 1.5)
    core = shrink(layers.metal, 1) if shrink(layers.metal, 1).any() else layers.metal
    # The fit's floor of 8 grey levels keeps it from resting on one large grain.
    form = fit_form(layers.grey, core, (1, 2), 8, proud=1)[0]
    form = np.clip(form, *np.quantile(layers.grey[core], [0.01, 0.995])).astype(np.float32)
    contrast = float(np.median(form[core])) - layers.mount
    level = cv2.resize(form, grey.shape[::-1])
    inner = resize_mask(_interior(layers.metal, core), grey.shape)[::3, ::3]
    drops, fine_drops = ((level[::3, ::3] - image[::3, ::3])[inner] for image in (smooth, sharp))
    if not drops.size or contrast < max(th.LEAST_CONTRAST, th.LEAST_SPREADS * spread(drops)):
        raise InputError(NO_EDGE)

    # Whatever grey is common deep in the metal is its structure, so lost metal must be darker than that.
    grain, line = np.quantile(drops, th.DARK_GRAINS), np.quantile(fine_drops, th.DARK_LINES)
    product_drop = max(th.PRODUCT_CONTRAST * contrast, min(th.BEYOND_GRAINS * grain, (grain + contrast) / 2))
    dark_drop = max(contrast / 2, product_drop, min(th.BEYOND_GRAINS * line, (line + contrast) / 2))
    # Pores and graphite can be as dark as the mount, which must still count as lost.
    product_drop, dark_drop = (
        min(drop, th.DARKEST_STRUCTURE * contrast) for drop in (product_drop, dark_drop)
    )
    relative = (level - layers.mount) / contrast
    dark = sharp < level - dark_drop * relative
    # Corrosion product is grey. It must be broad, or every scratch would count.
    product = grow(shrink(smooth < level - product_drop * relative, 3), 3)
    seed = resize_mask(core, grey.shape)
    if _is_shading(product, dark, smooth, product_drop):
        product = dark
    # An edge lies halfway between the metal and whatever is next to it.
    beside = np.minimum(level, cv2.dilate(smooth, disc(4)))
    noise = spread((sharp[::3, ::3] - smooth[::3, ::3])[inner])
    halfway = (beside + cv2.erode(smooth, disc(4))) / 2
    lost = dark | product
    margin = np.where(
        grow(lost, 1), sharp - np.minimum(halfway, level - max(0.1 * contrast, 2 * noise)), contrast / 2
    )
    margin[shrink(lost, 4)] = -contrast / 2
    # Where grey product meets both metal and mount, it lies halfway between them itself.
    wedged = shrink(lost, 2) & (sharp < level - th.WEDGED_PRODUCT * contrast * relative) & (margin > 0)
    margin[wedged] *= -1
    margin /= contrast
    ceiling = level + max(th.BRIGHT_CONTRAST * contrast, th.BRIGHT_SPREADS * spread(drops))
    bright = smooth > ceiling
    if bright_fill:
        margin = np.minimum(margin, (np.maximum(ceiling, (level + sharp.max()) / 2) - sharp) / contrast)
    solid = margin > 0
    # Between a bright fill and the dark mount, the blur passes through the metal's grey.
    body, others = _pieces(grow(shrink(solid, 2), 2) & solid if bright_fill else solid, seed)
    margin = np.where(body, margin, -np.abs(margin) - 1e-6)
    mountlike = lost | bright if bright_fill else lost
    structure = (smooth > level - th.BEYOND_GRAINS * max(grain, line) * relative) & ~bright
    # A grey side with black hollows or a black gap may be the metal, in a brighter mount.
    grey_px, black_px = (
        np.count_nonzero(~body & side)
        for side in (smooth > layers.mount + contrast / 2, smooth < layers.mount / 2)
    )
    rival = grey_px * th.OTHER_PIECE_DIVISOR > body.sum() or (
        layers.mount > 2 * th.DARK_METAL_GREY and black_px > th.LEAST_MOUNT * body.size
    )
    return Metal(body, margin, mountlike, bright, structure, others, bool(rival))


def _interior(metal: Mask, core: Mask) -> Mask:
    """The metal well away from its surface, with its dark grains."""
    reach_px = th.INTERIOR * np.sqrt(metal.size)
    distance = cv2.distanceTransform((~metal).view(np.uint8), cv2.DIST_L2, 5)
    depth = cv2.distanceTransform((distance < reach_px).view(np.uint8), cv2.DIST_L2, 5) - reach_px
    inner = depth > min(2 * reach_px, float(depth[core].max()) / 2)
    return inner if inner.any() else core


def _is_shading(product: Mask, dark: Mask, smooth: Array, drop: float) -> bool:
    """Whether the grey zone fades into the metal, as the rim that polishing rounds off does."""
    edge = product & grow(~product, 1) & ~grow(dark, 3)
    return bool(edge.any() and drop > th.SHADING_PX * np.median(steepness(smooth)[edge]))


def without_frame(pixels: Array, valid: Mask) -> tuple[Array, Mask]:
    """The picture's border repeated over any data bar or thin frame, which would look like a surface."""
    grey = fill_hidden(pixels.astype(np.float32), valid)
    box, inside = ndimage.find_objects(valid.astype(np.uint8))[0], np.zeros_like(valid)
    bounds = []
    for span, lines in zip(box, (grey[box], grey[box].T), strict=True):
        reach = 2 + max(3, len(lines) // 200)
        trims = []
        for outer in (lines[:reach], lines[::-1][:reach]):
            steps = np.flatnonzero(
                np.quantile(np.abs(np.diff(outer, axis=0)), th.FRAME_QUANTILE, axis=1) > th.FRAME_STEP
            )
            trims.append(steps[-1] + 2 if steps.size and len(lines) > 4 * reach else 0)
        bounds.append(slice(span.start + trims[0], span.stop - trims[1]))
    inside[tuple(bounds)] = True
    margins = [(span.start, size - span.stop) for span, size in zip(bounds, grey.shape, strict=True)]
    return np.pad(grey[tuple(bounds)], margins, "edge"), valid & inside


def _pieces(mask: Mask, seed: Mask) -> tuple[Mask, bool]:
    """The piece that holds most of `seed`, and whether another is nearly as large."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=4)
    if count < 2:
        raise InputError(NO_EDGE)
    own = 1 + np.argmax(np.bincount(labels[::3, ::3][seed[::3, ::3]], minlength=count)[1:])
    areas = stats[:, cv2.CC_STAT_AREA]
    return labels == own, bool((areas[1:] > areas[own] / th.OTHER_PIECE_DIVISOR).sum() > 1)
