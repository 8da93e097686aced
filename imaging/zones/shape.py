"""The size and shape of a fatigue zone, as fracture mechanics and test methods take them."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import cv2
import numpy as np

from fractolab.checks import Floats, Mask
from fractolab.imaging.zones import thresholds as th

Kind: TypeAlias = Literal["surface", "corner", "through", "embedded", "ligament"]
# Shares of the front's span. The outer two stand just inside the sides.
STATIONS = np.linspace(0.01, 0.99, 9)
_QUARTERS = np.linspace(0, 1, 5)


@dataclass(frozen=True, eq=False)
class Shape:
    """A crack of a `kind`, with lengths in pixels. `lines_xy` holds the two ends of each length at `STATIONS`.

    One that `grazes` the surface is all but embedded.
    """

    kind: Kind
    depth: float
    width: float
    span: float
    direction_deg: float
    nine: Floats = field(repr=False)
    five: Floats = field(repr=False)
    lines_xy: Floats = field(repr=False)
    grazes: bool = False

    @property
    def half_width(self) -> float:
        """The c of stress intensity solutions: the whole width at a corner, and none if the crack has no ends."""
        return {"corner": 1, "surface": 0.5, "embedded": 0.5}.get(self.kind, np.nan) * self.width


def average(lengths: Floats) -> float:
    """The mean of evenly spaced lengths, with the two at the sides together counting as one."""
    return float((lengths[1:-1].sum() + (lengths[0] + lengths[-1]) / 2) / (len(lengths) - 1))


def shape_of(zone: Mask, final: Mask, edge_xy: Floats | None = None, notch_px: float = 0.0) -> Shape | None:
    """Measure from the line through `edge_xy`, or else from the side that the front faces away from.

    None if the zone nowhere meets the final fracture.
    """
    zone, final = np.pad(zone, 1), np.pad(final, 1)
    front, normals = _border(zone, final)
    if len(front) < 3:
        return None
    free = _border(zone, ~zone & ~final)[0]
    outline = np.concatenate([front, free])
    if edge_xy is None and len(free) < th.LEAST_FREE * len(front):
        _, sides, _ = cv2.minAreaRect(front.astype(np.float32))
        nothing = np.full(9, np.nan)
        return Shape(
            "embedded", min(sides) / 2, max(sides), np.nan, np.nan, nothing, nothing[:5], np.empty((0, 2, 2))
        )
    facing = normals.sum(axis=0)
    # By the divergence theorem, this is negative where the front curves round the final fracture.
    wraps = ((front - front.mean(axis=0)) * normals).sum() < -th.WRAPS * np.ptp(front, axis=0) @ np.ptp(
        front, axis=0
    )
    if np.linalg.norm(facing) < th.CLOSED * len(front):
        facing = _middle(final) - _middle(zone)
    way, base, flat = _datum(zone | final, outline, facing, edge_xy)
    aside = np.array([-way[1], way[0]])
    deep, along = front @ way - base, front @ aside

    def lengths(shares: Floats, first: bool = False) -> Floats:
        apart = abs(along - along.min() - shares[:, None] * np.ptp(along))
        at = np.where(apart <= apart.min(axis=1, keepdims=True) + 0.3, deep, np.nan)
        return np.asarray(np.nanmin(at, axis=1) if first else np.nanmax(at, axis=1))

    nine, five = lengths(STATIONS), lengths(_QUARTERS)
    kind: Kind = _by_its_ends(deep, along, edge_xy is not None) if flat else "surface"
    depth = float(deep.max())
    if kind == "through" and edge_xy is None and not wraps and np.ptp(deep) > th.THUMBNAIL * np.ptp(along):
        kind = "surface"
    elif kind == "through" and np.ptp(along) > th.SPANS * np.ptp(outline @ aside):
        depth = average(nine)
    elif wraps:
        kind, nine, five = "ligament", lengths(STATIONS, True), lengths(_QUARTERS, True)
        depth = float(nine[2:-2].min())
    elif kind == "through":
        kind = "ligament"
    feet = base * way + (along.min() + STATIONS[:, None] * np.ptp(along)) * aside
    lines_xy = np.stack([feet, feet + nine[:, None] * way], axis=1)
    direction_deg = float(np.degrees(np.arctan2(-way[1], way[0])) % 360)
    sizes = depth + notch_px, float(np.ptp(outline @ aside)), float(np.ptp(along) + 1)
    grazes = len(free) < th.GRAZES * len(front)
    return Shape(kind, *sizes, direction_deg, nine + notch_px, five + notch_px, lines_xy, grazes)


def _by_its_ends(deep: Floats, along: Floats, notched: bool) -> Kind:
    """A front that ends on the datum belongs to a surface crack. So does one that has only just reached a side."""
    halves = along < along.mean(), along >= along.mean()
    low, high = sorted(float(deep[half].min()) for half in halves)
    if low > th.LIFTED * deep.max() and notched:
        return "through"
    if high < th.WELL_LIFTED * deep.max():
        return "surface"
    return "through" if low > th.LIFTED * deep.max() else "corner"


def _border(zone: Mask, other: Mask) -> tuple[Floats, Floats]:
    """The middles of the pixel sides between two padded masks, and their normals, out of the zone."""
    points, normals = [], []
    for step in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        found = np.argwhere(zone & np.roll(other, (-step[1], -step[0]), axis=(0, 1)))[:, ::-1]
        points.append(found + np.divide(step, 2) - 1)
        normals.append(np.broadcast_to(np.array(step, float), found.shape))
    return np.concatenate(points), np.concatenate(normals)


def _middle(mask: Mask) -> Floats:
    moments = cv2.moments(mask.view(np.uint8), binaryImage=True)
    return np.array([moments["m10"] / moments["m00"], moments["m01"] / moments["m00"]])


def _datum(face: Mask, outline: Floats, facing: Floats, edge_xy: Floats | None) -> tuple[Floats, float, bool]:
    """The direction of depth, where along it depth starts, and whether that is a flat side of the part."""
    if edge_xy is not None:
        way = (edge_xy[1] - edge_xy[0])[::-1] * [1, -1] / np.linalg.norm(edge_xy[1] - edge_xy[0])
        way *= 1 if (_middle(face) - 1 - edge_xy[0]) @ way > 0 else -1
        return way, float(edge_xy[0] @ way), True
    rim = np.concatenate(cv2.findContours(face.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0])
    _, (width, height), degrees = cv2.minAreaRect(rim)
    if face.sum() < th.RECTANGULAR * (width + 1) * (height + 1):
        way = facing / np.linalg.norm(facing) if facing.any() else np.array([0.0, 1.0])
        return way, float((outline @ way).min()), False
    angles = np.radians(degrees + 90 * np.arange(4))
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    way = ways[(ways @ facing).argmax()]
    deep = outline @ way
    # The middle of the side's own scatter, and not its outermost pixel.
    return (
        way,
        float(np.median(deep[deep <= deep.min() + max(0.6, th.SIDE_SCATTER * min(width, height))])),
        True,
    )
