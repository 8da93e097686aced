"""What speaks against the pits of a section."""

import math

import cv2
import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from fractolab.checks import Array
from fractolab.imaging.filters import distance_inside, grow, shrink
from fractolab.imaging.pits.common.evidence import ramp
from fractolab.imaging.pits.common.thresholds import BAND
from fractolab.imaging.pits.section import thresholds as th
from fractolab.imaging.pits.section.faces import Face
from fractolab.imaging.pits.section.lost import Lost
from fractolab.imaging.pits.section.sides import Side
from fractolab.quality import Doubt, Quality


def weigh(table: pd.DataFrame, lost: Lost, faces: list[Face], step: int) -> pd.DataFrame:
    """Add each pit's `confidence` and `play`. `table` and `faces` are `step` times as large as `lost`."""
    labels, rows = lost.labels[lost.labels > 0], table["label"].to_numpy()
    area = np.maximum(np.bincount(labels), 1)
    shares = [
        (np.bincount(labels, of[lost.labels > 0]) / area)[rows]
        for of in (lost.metal.structure, lost.tunnelled)
    ]
    confidence, play = [], []
    for (_, pit), like, crowded in zip(table.iterrows(), *shares, strict=True):
        face = faces[int(pit["face"])]
        clear = ramp(pit["depth_px"] / (step * lost.least_px), *th.CLEARLY_DEEP)
        # An etched boundary that meets the surface is a narrow notch.
        broad = ramp(pit["area_px"] / step**2, *th.RESOLVED_PX)
        confidence.append(
            max(min(clear, broad), th.IN_CROWD * (crowded > 0)) * ramp(like, *th.LIKE_STRUCTURE)
        )
        middle = face.arc.coordinates(np.array(complex(pit["x_px"], pit["y_px"])))[0]
        over = face.offset[np.abs(face.along - middle) <= pit["width_px"] / 2 + 1]
        # A line that bends over a pit is a guess, since nothing of the surface is left there.
        bend_px = np.abs(over - np.linspace(over[0], over[-1], over.size)).max() if over.size else 0
        waves_px = np.ptp(face.offset - Polynomial.fit(face.along, face.offset, 2)(face.along))
        off_px = math.hypot(face.scatter_px, th.BEND * bend_px, th.WAVINESS * waves_px)
        play.append(off_px * max(1 / pit["depth_px"], (not crowded) * pit["width_px"] / (2 * pit["area_px"])))
    return table.assign(confidence=confidence, play=play)


def section_doubts(lost: Lost, depth_px: float, bright_fill: bool) -> list[Doubt]:
    """`depth_px` is that of the deepest pit, on the scale of `lost`."""
    notes, faces = _of_cavities(lost), [side.faces[0] for side in lost.sides]
    if min(face.intact_share for face in faces) < th.LITTLE_INTACT:
        notes.append(
            Doubt(
                "little-surface-left",
                "Little of the original surface survives, so depths may be too small.",
                "Check the rebuilt line, and give points on the surface if it is wrong.",
            )
        )
    if (scatter_px := max(face.scatter_px for face in faces)) > th.ROUGH_PX:
        notes.append(
            Doubt(
                "surface-line-rough",
                "The surface is rough, so its rebuilt line is uncertain and shallow pits are not counted.",
                "Check the rebuilt line on the overlay.",
                _check_if(2 * scatter_px > BAND * depth_px),
            )
        )
    if any(len(side.faces) > 1 for side in lost.sides):
        notes.append(
            Doubt(
                "surface-turns-corner",
                "The surface was taken to turn a corner.",
                "Check that it is no pit's wall, nor rounded.",
            )
        )
    if lost.passed_over:
        notes.append(
            Doubt(
                "side-not-measured",
                "One side of the metal is too uneven for its surface to be rebuilt, so it was not measured.",
                "To measure it, give points on its surface.",
            )
        )
    if lost.metal.other_pieces or (lost.metal.rival and not depth_px):
        notes.append(
            Doubt(
                "other-metal-ignored",
                "Only one piece was measured as the metal, and another may be metal too.",
                "Crop the image to measure another.",
            )
        )
    if not bright_fill and (thickness_px := _bright_lining_px(lost)):
        notes.append(
            Doubt(
                "bright-phase-at-surface",
                "A bright phase lines the surface and was taken as metal.",
                "If it is attack, say that the pits' fill is bright.",
                _check_if(thickness_px > BAND * depth_px),
            )
        )
    return notes


def coating_doubts(lost: Lost, grey: Array, depth_px: float) -> list[Doubt]:
    """A coating that is nearly as bright as the metal is taken for it, and adds its thickness to every depth."""
    thickness_px = max(_coating_px(lost, side, grey, depth_px) for side in lost.sides)
    if not thickness_px:
        return []
    cause = (
        f"A layer of another grey lines the surface, and makes up {thickness_px / depth_px:.0%} of the greatest "
        "depth. Depths were measured from its outer face."
    )
    remedy = "If it is a coating, give points on the metal's own surface beneath it."
    matters = thickness_px > BAND * (depth_px - thickness_px)
    return [Doubt("coating-in-depth", cause, remedy, _check_if(matters))]


def _coating_px(lost: Lost, side: Side, grey: Array, depth_px: float) -> int:
    """The depth at which the metal's grey steps all along a side, or else 0."""
    face, edge = side.faces[0], th.COAT_EDGE_PX
    some = np.s_[:: 1 + face.along.size // 200]
    points = face.arc.point(face.along[some], face.offset[some] + np.arange(depth_px + edge)[:, None])
    y = np.rint(points.imag).astype(int).clip(0, grey.shape[0] - 1)
    x = np.rint(points.real).astype(int).clip(0, grey.shape[1] - 1)
    sound = shrink(lost.metal.body, 2)[y, x]
    whole = sound[edge:].all(axis=0) & (len(points) > 3 * edge)
    if whole.mean() < th.LITTLE_INTACT:
        return 0
    levels = grey[y, x][edge:, whole].astype(float)
    steps = levels[2 * edge :] - levels[: -2 * edge]
    # Grains differ too, but each in its own way: three quarters of the side must step alike.
    low, high = np.quantile(steps, [0.25, 0.75], axis=1)
    shared = np.maximum(low, -high)
    contrast = abs(np.median(levels) - np.median(grey[side.outside]))
    sharp = shared.max() > abs(np.median(levels[0] - levels[-1])) * th.COAT_SHARPNESS
    if shared.max() < th.COAT_CONTRAST * contrast or not sharp:
        return 0
    return 2 * edge + int(np.median(np.flatnonzero(shared > 0.8 * shared.max())))


def _check_if(matters: bool) -> Quality:
    return "check" if matters else "good"


def _largest_px(labels: Array) -> int:
    return int(np.bincount(labels[labels > 0]).max(initial=0))


def _near_surface(lost: Lost) -> Array:
    return grow(np.any([side.outside for side in lost.sides], axis=0), th.NEAR_SURFACE_PX)


def _of_cavities(lost: Lost) -> list[Doubt]:
    notes, largest_px = [], _largest_px(lost.labels)
    if lost.labels[lost.covered].any():
        notes.append(
            Doubt(
                "cavity-counted",
                "A cavity under a thin cover was counted as a pit, though no mouth shows in this plane.",
                "If it is a pore, erase it, or join cavities across one pixel only.",
                _check_if(
                    largest_px > (1 + BAND) ** 2 * _largest_px(lost.labels * ~lost.covered) or _deepens(lost)
                ),
            )
        )
    if lost.labels[lost.tunnelled].any():
        notes.append(
            Doubt(
                "tunnels-counted",
                "Cavities that crowd under the surface, and nowhere else, were counted as tunnels of attack.",
                "If they are not, join cavities across one pixel only.",
                "good",
            )
        )
    left = lost.cavities & (lost.labels == 0) & ~lost.tunnelled
    if left.any():
        holes = cv2.connectedComponents(left.view(np.uint8))[1]
        beside_px = np.bincount(holes[left])[holes[_near_surface(lost) & left]].max(initial=0)
        if beside_px > th.NOTABLE_CAVITY_PX:
            notes.append(
                Doubt(
                    "cavity-left-out",
                    "A cavity just under the surface was left out.",
                    "If it is part of a pit, give a gap across which to join them.",
                    _check_if(beside_px > th.NOTABLE_CAVITY * largest_px),
                )
            )
    return notes


def _deepens(lost: Lost) -> bool:
    """Whether the deepest attack is clearly deeper with the pockets than without."""
    y, x = np.nonzero(lost.labels)
    depth = np.min([side.depth(x + 1j * y) for side in lost.sides], axis=0)
    return bool(depth.max() > (1 + BAND) * depth[~lost.covered[y, x]].max(initial=0))


def _bright_lining_px(lost: Lost) -> float:
    """The thickness of a bright phase that is far commoner at the surface than within, or else 0."""
    bright, body = lost.metal.bright & lost.metal.body, lost.metal.body
    if np.count_nonzero(bright) <= th.NOTABLE_BRIGHT_PX:
        return 0.0
    near = _near_surface(lost)
    at, within = np.count_nonzero(bright & near), np.count_nonzero(bright & ~near)
    pieces = cv2.connectedComponents(bright.view(np.uint8))[1]
    lining = np.isin(pieces, np.unique(pieces[bright & near]))
    crowded = at * np.count_nonzero(body & ~near) > th.LINING * within * np.count_nonzero(body & near)
    return 2 * float(distance_inside(lining).max()) if at > th.NOTABLE_BRIGHT_PX and crowded else 0.0
