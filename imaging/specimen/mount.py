"""Which part of an image shows the specimen."""

import cv2
import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu

from fractolab.checks import Array, Mask
from fractolab.errors import InputError
from fractolab.imaging.filters import fill_hidden, grow, shrink
from fractolab.imaging.micrograph import Micrograph
from fractolab.imaging.specimen import thresholds as th
from fractolab.imaging.tiles import enlarge, overview, tiles, whole
from fractolab.quality import Doubt


def inspected_area(
    image: Micrograph, given: Mask | None = None, *, exclude_mount: bool = True, bright_objects: bool = False
) -> tuple[Mask, tuple[Doubt, ...]]:
    """Where objects are looked for, and any doubt about it. A `given` area wins over the search for a mount."""
    notes: tuple[Doubt, ...] = ()
    if given is not None and np.shape(given) != image.valid.shape:
        raise InputError(f"inspected has shape {np.shape(given)}, but the image has {image.valid.shape}.")
    if given is None and exclude_mount and image.valid.any():
        area, notes = find_specimen(image, bright_objects=bright_objects)
    else:
        area = image.valid if given is None else np.asarray(given, bool) & image.valid
    if not area.any():
        raise InputError("no part of the image is left to inspect. Check its mask and its data bar.")
    return area, notes


def find_specimen(image: Micrograph, *, bright_objects: bool = False) -> tuple[Mask, tuple[Doubt, ...]]:
    """The valid pixels less any mount or frame, and a warning if a mount was found."""
    inspected = np.array(image.valid)
    if min(inspected.shape) < 8 * th.FRAME_PX:
        return inspected, ()
    step = max(1, round(np.sqrt(inspected.size) / th.OVERVIEW_PX))
    grey, seen = overview(image.pixels, inspected, step)
    _trim_frame(image.pixels, inspected)
    mount = _mount(grey, seen, bright_objects) if seen.any() else seen
    if not mount.any():
        return inspected, ()
    # The margin covers the rounded, shaded rim that polishing leaves.
    margin = grow(mount, 2).astype(np.float32)
    for tile in tiles(inspected.shape):
        inspected[tile.core] &= enlarge(margin, step, tile.core) < 0.5
    return inspected, (
        Doubt(
            "mount-left-out",
            f"{mount[seen].mean():.0%} of the image was taken to lie beyond the specimen's edge, and was "
            "not inspected.",
            "If that is a large flaw instead, turn off the exclusion of the mount.",
            "good" if _is_plain(mount, grey, seen) else "check",
        ),
    )


def find_background(image: Micrograph) -> Mask:
    """What lies beyond the specimen's edge, with no margin."""
    step = max(1, round(np.sqrt(image.valid.size) / th.OVERVIEW_PX))
    grey, seen = overview(image.pixels, image.valid, step)
    mount = _mount(grey, seen, False) if seen.any() and min(seen.shape) >= 2 * th.FRAME_PX else seen & False
    return np.asarray(enlarge(mount, step, whole(image.valid.shape)) > 0.5)


def _is_plain(mount: Mask, grey: Array, seen: Mask) -> bool:
    """Whether the mount is far darker than the specimen, and follows the border too far to be a flaw.

    The more of the field it takes, the darker it must be. Metal beside something brighter is seldom nearly black.
    """
    border = np.r_[mount[0], mount[:, -1], mount[-1, ::-1], mount[::-1, 0]]
    stretch = np.diff(np.flatnonzero(np.r_[True, ~border, ~border, True])).max()
    if stretch < th.SURE_CONTACT * np.sqrt(mount.size) or not (seen & ~mount).any():
        return False
    if _bulges(mount):
        return False
    darkest = th.BLACK_MOUNT if mount[seen].mean() > th.LARGE_MOUNT else th.DARK_MOUNT
    return bool(np.percentile(grey[mount], 80) < darkest * np.median(grey[seen & ~mount]))


def _bulges(mount: Mask) -> bool:
    """Whether the mount is convex and the specimen is not, as where the field shows part of a huge pore."""

    def solidity(region: Mask) -> float:
        outlines = cv2.findContours(region.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
        outline = max(outlines, key=cv2.contourArea)
        return cv2.contourArea(outline) / max(cv2.contourArea(cv2.convexHull(outline)), 1.0)

    return solidity(mount) > th.CONVEX_MOUNT and solidity(~mount) < th.HOLLOW_SPECIMEN


def _trim_frame(pixels: Array, inspected: Mask) -> None:
    """Hide the thin line that some cameras and editors leave along a side."""
    for turn in range(4):
        lines, shown = np.rot90(pixels, turn)[: 2 * th.FRAME_PX], np.rot90(inspected, turn)
        clear = shown[th.FRAME_PX : 2 * th.FRAME_PX].all(axis=0)
        if not clear.any():
            continue
        steps = lines[: th.FRAME_PX] - np.median(lines[th.FRAME_PX :], axis=0).astype(np.float32)
        low, high = np.percentile(steps[:, clear], [25, 75], axis=1)
        odd = np.flatnonzero((low > th.FRAME_STEP) | (high < -th.FRAME_STEP))
        if odd.size:
            shown[: odd[-1] + 2] = False


def _mount(grey: Array, seen: Mask, bright_objects: bool) -> Mask:
    grey = cv2.medianBlur(fill_hidden(grey, seen), 5)
    # The field's border runs along the image's sides and along any data bar.
    hidden = ~seen & (
        (seen.mean(axis=1) < th.HIDDEN_LINE_SHARE)[:, None] | (seen.mean(axis=0) < th.HIDDEN_LINE_SHARE)
    )
    border = ~hidden & ~shrink(np.pad(~hidden, 1), 1)[1:-1, 1:-1]
    matrix, divide = np.median(grey[seen]), threshold_otsu(grey[seen])
    mount = np.zeros_like(seen)
    for level in (divide, th.DARK_MOUNT * matrix):
        mount |= _beyond_edge(grey, (grey <= level) & ~hidden, ~hidden, border, bright_objects)
    if not mount.any():
        # Resin that charges in the SEM is bright. It is believed only as the lesser part of the image.
        mount = _beyond_edge(
            grey, (grey > max(divide, th.BRIGHT_MOUNT * matrix)) & ~hidden, ~hidden, border, True
        )
    return mount


def _beyond_edge(grey: Array, odd: Mask, field: Mask, border: Mask, wary: bool) -> Mask:
    """The regions of `odd` that lie along the border and end in a sharp step, as a mount does."""
    side = np.sqrt(field.sum())
    # Opening cuts the mount off from cracks and networks of pores.
    regions, count = ndimage.label(grow(shrink(odd, 2), 2) & field)
    area, contact = (np.bincount(part, minlength=count + 1) for part in (regions.ravel(), regions[border]))
    # A particle that the border cuts reaches further in, for its length of border, than a mount does.
    long, shallow = (
        contact > th.LONG_CONTACT * side,
        (contact > th.SHORT_CONTACT * side) & (area < th.SHALLOW_AREA * contact**2),
    )
    inner = area[1:][~(long | shallow)[1:]].max(initial=0)
    mount = np.zeros_like(odd)
    for label in np.flatnonzero((long | shallow & (area > inner))[1:]) + 1:
        region = regions == label
        # A network of thick grain boundaries meets the border as often as a mount does.
        solid = grow(shrink(region | ~field, th.THICK_PX) & field, th.THICK_PX + 2) | grow(
            border, th.THICK_PX
        )
        if solid[region].mean() < th.THICK_SHARE:
            continue
        within = grey[region & ~shrink(region | ~field, 4)]
        without = grey[field & grow(region, 4) & ~grow(region, 1)]
        if within.size and without.size:
            inside, outside = np.median(within), np.median(without)
            if abs(inside - outside) > max(th.EDGE_STEP_SHARE * max(inside, outside), th.EDGE_STEP):
                mount |= region
    if not mount.any():
        return mount
    # The mount may taper along the border to a sliver that the opening removed.
    mount = ndimage.binary_propagation(mount, mask=mount | (odd & grow(border, 4)))
    # Filler in the resin leaves small islands. If most of the rest is islands, this is a matrix.
    pieces = ndimage.label(field & ~mount)[0]
    sizes = np.bincount(pieces.ravel())
    sizes[0] = 0
    large = sizes > th.LEAST_PIECE * side**2
    enough = sizes[large].sum() > max(
        th.LARGE_PIECES_SHARE * sizes.sum(), (th.LEAST_SPECIMEN_WARY if wary else th.LEAST_SPECIMEN) * side**2
    )
    # Islands that are broad and many are grains, cut off by their boundaries.
    grains = grow(shrink(field & ~mount, th.FILLER_PX), th.FILLER_PX) & field & ~large[pieces]
    mount = field & ~large[pieces]
    return mount if enough and grains.sum() < th.MOST_ISLANDS * mount.sum() else np.zeros_like(odd)
