"""Figures made of several pictures: panels side by side, and insets. Each may have a scale of its own."""

from dataclasses import dataclass

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.reading.overlays import thresholds as th
from fractolab.imaging.reading.overlays.glyphs import Box, whole


@dataclass(frozen=True)
class Rectangle:
    """A straight-edged part of the image. `framed` if a white or black line runs round it."""

    box: Box
    framed: bool


def find_gutters(grey: Array, picture: Box) -> list[Box]:
    """Plain white or black strips that run right across the picture, and part it into panels."""
    part = grey[picture.area]
    if min(part.shape) < th.SMALLEST_WIDTH_PX:
        return []
    upright = [Box(left, 0, right, len(part)) for left, right in _upright_gutters(part)]
    level = [Box(0, top, part.shape[1], bottom) for top, bottom in _upright_gutters(part.T)]
    return [box.moved(picture.left, picture.top) for box in upright + level]


def has_seam(grey: Array) -> bool:
    """Whether two pictures abut along a straight line, with nothing or a grey strip between them."""
    if not th.SEAMED_PX[0] <= min(grey.shape) <= max(grey.shape) <= th.SEAMED_PX[1]:
        return False
    for view in (grey, grey.T):
        rows = view[:: 1 + len(view) // 400].astype(np.float32)
        if _has_step(rows):
            return True
        # By sign alone, so that one strong feature cannot make a seam, and by quarters, since an inset's side
        # runs only part of the way.
        quarters = [np.sign(part - np.median(part, axis=0)) for part in np.array_split(rows, 4)]
        near, far = (
            np.array([np.mean(part[:, gap:] * part[:, :-gap], axis=0) for part in quarters]) for gap in (2, 8)
        )
        alike, further = near.mean(axis=0), far.mean(axis=0)
        margin = max(12, round(th.SMALLEST_PANEL * len(alike)))
        for x in margin + np.flatnonzero(alike[margin:-margin] < th.PARTED):
            joined = min(alike[x - 10 : x - 2].min(), alike[x + 3 : x + 11].min()) > th.JOINED
            # Across a drawn line, the picture goes on as it does elsewhere.
            if (
                joined
                and near[:, x].max() < th.JOINED
                and further[x - 3] < max(th.PARTED / 2, np.median(further) / 2)
            ):
                return True
    return False


def _has_step(rows: Array) -> bool:
    """Whether a light and a dark picture meet at one column, dead straight and sharp from end to end."""
    across = rows[:, 2:] - rows[:, :-2]
    sharp = np.maximum(*((way * across > th.SIDE_STEP).mean(axis=0) for way in (1, -1))) > th.STEP_SHARE
    reach, margin = th.WIDEST_LINE_PX, round(th.SMALLEST_PANEL * rows.shape[1])
    columns = 1 + margin + np.flatnonzero(sharp[margin:-margin])
    # Many such columns are ruled lines or grooves.
    for x in columns if len(columns) <= th.MOST_STEP_COLUMNS else ():
        sides = rows[:, x - margin : x - reach], rows[:, x + reach : x + margin]
        apart = abs(np.median(sides[0]) - np.median(sides[1])) > th.GUTTER_CONTRAST
        # A plain side is a margin, a caption or the ground behind the specimen.
        if apart and all(np.ptp(np.percentile(side, [25, 75])) >= th.PICTURE_RANGE for side in sides):
            return True
    return False


def _upright_gutters(grey: Array) -> list[tuple[int, int]]:
    rows = grey[:: 1 + len(grey) // 400].astype(np.int16)
    width, found = rows.shape[1], []
    pure = (
        np.maximum((rows >= th.PAPER).mean(axis=0), (rows <= th.GUTTER_BLACK).mean(axis=0)) >= th.PLAIN_MARGIN
    )
    # A white gutter between black frames is one gutter, with a blurred column at each change.
    joined = cv2.morphologyEx(
        np.pad(pure, 4).view(np.uint8)[None], cv2.MORPH_CLOSE, np.ones((1, 3), np.uint8)
    )[0]
    for left, right in (np.flatnonzero(np.diff(joined)) - 3).reshape(-1, 2).tolist():
        if min(left, width - right) < th.SMALLEST_PANEL * width:
            continue
        # Resin between two specimens has no straight edges, and a drawn line has one picture on both sides.
        edged = np.abs(rows[:, [left - 3, right + 2]] - rows[:, [left, right - 1]]) > th.GUTTER_CONTRAST
        if edged.mean(axis=0).min() <= th.GUTTER_EDGE or _is_one_picture(rows, left - 3, right + 2):
            continue
        if not _is_shrinkage_gap(rows, left, right):
            found.append((left, right))
    return found


def _is_shrinkage_gap(rows: Array, left: int, right: int) -> bool:
    """Whether a black strip parts plain, dark mount from metal whose edge wanders. A gutter's edges are ruled."""
    if np.median(rows[:, left:right]) > th.GUTTER_BLACK:
        return False
    mount, metal = sorted((rows[:, :left][:, ::-1], rows[:, right:]), key=np.median)
    level = np.median(metal)
    plain = np.ptp(np.percentile(mount, [25, 75])) < th.GUTTER_CONTRAST and np.median(mount) < level / 2
    if not plain:
        return False
    starts = (metal[:, : th.WIDEST_LINE_PX] > level / 2).argmax(axis=1)
    return bool(1 - np.bincount(starts).max() / len(starts) > th.WANDERING)


def _is_one_picture(rows: Array, left: int, right: int) -> bool:
    """Whether two columns are as alike as others at that distance, and more so than distant ones."""
    gap = right - left
    if gap > th.WIDEST_LINE_PX or left < 2 * gap:
        return False
    across, near, far = (np.abs(rows[:, left] - rows[:, x]).mean() for x in (right, left - gap, left // 3))
    return bool(across <= th.CONTINUOUS * near + 1 and (across < far / th.CONTINUOUS or far < th.FLAT))


def find_rectangles(grey: Array) -> list[Rectangle]:
    """Parts that could be insets, largest first. The image's own edge may stand for two of their sides."""
    step = 1 + max(grey.shape) // th.RECTANGLE_VIEW_PX
    if min(grey.shape) < th.SMALLEST_WIDTH_PX * step:
        return []
    small = cv2.resize(grey, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA)
    level, upright = _level_edges(small), _level_edges(np.ascontiguousarray(small.T))
    lefts_and_rights, found = _spans(level), list[Rectangle]()
    boxes = [
        Box(left, top, right, bottom)
        for x, top, bottom in (_spans(upright) if lefts_and_rights else [])
        for y, left, right in lefts_and_rights
        if min(abs(x - left), abs(x - right)) <= 6 and min(abs(y - top), abs(y - bottom)) <= 6
    ]
    enclosed = set(_enclosed(level, upright) if lefts_and_rights else [])
    for box in sorted([*boxes, *sorted(enclosed)], key=lambda box: -box.width * box.height):
        rows, columns = box.area
        closed = all(_is_side(level, y, columns) for y in (box.top, box.bottom)) and all(
            _is_side(upright, x, rows) for x in (box.left, box.right)
        )
        full = Box(*(step * side for side in box))
        sized = th.SMALLEST_INSET < box.width * box.height / small.size < th.LARGEST_INSET
        if (closed or box in enclosed) and sized and all(max(full.gaps(other.box)) >= 0 for other in found):
            found.append(Rectangle(full.grown(3 * step, 3 * step), _is_framed(grey, full, 6 * step)))
    return found


def _level_edges(grey: Array) -> Mask:
    """Where the grey level steps the same way, from one row to the next, all along a stretch."""
    length = max(th.SHORTEST_SIDE_PX, round(th.SHORTEST_SIDE * min(grey.shape)))
    edges = np.zeros(grey.shape, np.uint8)
    for first, second in ((grey[2:], grey[:-2]), (grey[:-2], grey[2:])):
        steps = (cv2.subtract(first, second) > th.SIDE_STEP).view(np.uint8)
        dense = cv2.blur(steps * np.uint8(255), (length // 2 | 1, 1)) > 255 * th.SIDE_SHARE
        long = cv2.morphologyEx(dense.view(np.uint8), cv2.MORPH_OPEN, np.ones((1, length // 2 | 1), np.uint8))
        edges[1:-1] |= long > 0
    # The blur has worn the ends away.
    wear = round(length * (th.SIDE_SHARE - 0.5)) | 1
    return cv2.dilate(edges, np.ones((1, wear), np.uint8)) > 0


def _spans(edges: Mask) -> list[tuple[int, int, int]]:
    """The row, start and end of the longest edges."""
    outlines = cv2.findContours(edges.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    thin = [box for box in map(cv2.boundingRect, outlines) if box[3] <= th.WIDEST_LINE_PX]
    return [(y + h // 2, x, x + w) for x, y, w, h in sorted(thin, key=lambda box: -box[2])[: th.MOST_SIDES]]


def _enclosed(level: Mask, upright: Mask) -> list[Box]:
    """Boxes whose sides are all edges, even where the specimen's texture breaks those, or carries them on."""
    ys, xs = _fullest_rows(level), _fullest_rows(upright)
    across, down = _sides_between(level, ys, xs), _sides_between(upright, xs, ys)
    closed = (
        across[:, None]
        & across[None]
        & down.transpose(1, 2, 0)[..., None]
        & down.transpose(1, 2, 0)[:, :, None]
    )
    return [
        Box(xs[left], ys[top], xs[right], ys[bottom])
        for top, bottom, left, right in np.argwhere(closed).tolist()
        # A strip from one side of the image to the other is no inset.
        if bottom - top < len(ys) - 1 and right - left < len(xs) - 1
    ]


def _fullest_rows(edges: Mask) -> list[int]:
    """The image's two borders, and between them the rows that hold the most edge."""
    filled, rows = np.convolve(edges.sum(axis=1), np.ones(3), "same"), [0, len(edges)]
    filled[:7] = filled[-7:] = 0
    while len(rows) < th.MOST_SIDES and filled.max() > th.SHORTEST_SIDE_PX:
        rows.append(row := int(filled.argmax()))
        filled[row - 5 : row + 6] = 0
    return sorted(rows)


def _sides_between(edges: Mask, rows: list[int], columns: list[int]) -> Mask:
    """For each row, and each pair of columns from left to right, whether an edge or the border joins them."""
    lines = np.array([edges[max(0, row - 1) : row + 2].any(axis=0) for row in rows])
    lines[[0, -1]] = True
    covered = np.pad(lines.cumsum(axis=1), ((0, 0), (1, 0)))[:, columns]
    length = -np.subtract.outer(columns, columns)
    long = length >= max(th.SHORTEST_SIDE_PX, th.SHORTEST_SIDE * min(edges.shape))
    return np.asarray(long & (covered[:, None] - covered[..., None] > th.BROKEN_SIDE * length))


def _is_side(edges: Mask, row: int, columns: slice) -> bool:
    at_border = min(row, len(edges) - row) <= 6
    return at_border or bool(edges[row - 6 : row + 7, columns].any(axis=0).mean() > th.SIDE_SHARE)


def _is_framed(grey: Array, box: Box, reach: int) -> bool:
    """Whether each inner side has a thin line of pure ink along it, with a picture inside that."""
    inside = grey[box.grown(-2 * reach, -2 * reach).within(whole(grey.shape)).area]
    rows, columns = box.grown(-reach, -reach).area
    strips = [
        view[at - reach : at + reach, along]
        for view, ends, along in (
            (grey, (box.top, box.bottom), columns),
            (grey.T, (box.left, box.right), rows),
        )
        for at in ends
        if reach <= at <= len(view) - reach
    ]
    for low, high in ((th.PAPER, 255), (0, th.GUTTER_BLACK)):
        if inside.size and strips and np.mean((low <= inside) & (inside <= high)) < th.PLATE_SHARE:
            lines = [((low <= strip) & (strip <= high)).mean(axis=1) > th.RULE_SHARE for strip in strips]
            if all(line.any() and not (line[0] or line[-1]) for line in lines):
                return True
    return False
