"""Overlays: what was counted, drawn over the image."""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from fractolab import imaging
from fractolab.checks import Array, Floats, Mask

Colour = tuple[float, ...]
# Blue, green, red, as OpenCV has them.
YELLOW, CYAN, RED, MAGENTA, WHITE = (
    (0, 230, 255),
    (255, 220, 0),
    (70, 70, 255),
    (255, 90, 255),
    (255, 255, 255),
)
_LEAST_PX, _MOST_PX = 640, 2400
ZOOM = "Zoom"  # the note in an overlay's file that says how many of its pixels make one of the image's


class Canvas:
    """A grey or RGB image at a size fit for viewing, which takes the image's own coordinates."""

    def __init__(self, pixels: Array, valid: Mask | None = None) -> None:
        longest = max(pixels.shape[:2])
        self.zoom = float(np.clip(longest, _LEAST_PX, _MOST_PX)) / longest
        self.size = max(1, round(pixels.shape[1] * self.zoom)), max(1, round(pixels.shape[0] * self.zoom))
        self.weight = max(1, round(max(self.size) / 1100))
        method = cv2.INTER_AREA if self.zoom <= 1 else cv2.INTER_CUBIC
        small = cv2.resize(pixels, self.size, interpolation=method).clip(0, 255).astype(np.uint8)
        self.image: Array = cv2.cvtColor(small, cv2.COLOR_GRAY2BGR if small.ndim == 2 else cv2.COLOR_RGB2BGR)
        if valid is not None and not valid.all():
            left_out = self.sampled(valid) == 0
            self.image[left_out] = self.image[left_out] * 0.6 + (70, 25, 10)
            if small.ndim == 3:  # A tint alone could be the specimen's own.
                y, x = np.ogrid[: self.size[1], : self.size[0]]
                self.image[left_out & ((x + y) % (8 * self.weight) < self.weight)] = (255, 160, 110)

    def sampled(self, array: Array) -> Array:
        """Labels or a mask at the size of the canvas."""
        y, x = (
            ((np.arange(n) + 0.5) * m / n).astype(int)
            for n, m in zip(self.size[::-1], array.shape, strict=True)
        )
        return np.asarray(array[np.ix_(y, x)])

    def lines(
        self, lines_xy: Iterable[ArrayLike], colour: Colour, weight: int = 1, closed: bool = False
    ) -> None:
        scaled = [
            np.round(((np.asarray(xy) + 0.5) * self.zoom - 0.5) * 16).astype(np.int32) for xy in lines_xy
        ]
        cv2.polylines(self.image, scaled, closed, colour, weight * self.weight, cv2.LINE_AA, 4)

    def cross(self, xy: ArrayLike, colour: Colour) -> None:
        arms = np.array([[(-1, 0), (1, 0)], [(0, -1), (0, 1)]]) * 10 * self.weight / self.zoom
        self.lines(np.asarray(xy) + arms, colour, 2)

    def text(self, words: str, xy: ArrayLike, colour: Colour = WHITE) -> None:
        """Words on a dark ground, moved inside the canvas if need be."""
        font = cv2.FONT_HERSHEY_SIMPLEX, 0.5 * max(1, max(self.size) / 1000)
        (width, height), _ = cv2.getTextSize(words, *font, 1)
        wanted = np.asarray(xy) * self.zoom
        x, y = np.clip(wanted, (3, height + 4), (max(3, self.size[0] - width - 3), self.size[1] - 5)).astype(
            int
        )
        self.image[max(0, y - height - 3) : y + 5, max(0, x - 3) : x + width + 3] //= 4
        cv2.putText(self.image, words, (int(x), int(y)), *font, colour, 1, cv2.LINE_AA)

    def outlines(self, labels: Array, colour: Colour) -> None:
        """Draw just outside each label, so that the object's own edge stays visible."""
        small = self.sampled(labels).astype(np.float32)
        around = cv2.dilate(small, np.ones((2 * self.weight + 1,) * 2, np.uint8))
        self.image[around != small] = colour

    def png(self) -> bytes:
        data = cv2.imencode(".png", self.image, [cv2.IMWRITE_PNG_COMPRESSION, 1])[1].tobytes()
        note = f"tEXt{ZOOM}\0{self.zoom!r}".encode()
        chunk = struct.pack(">I", len(note) - 4) + note + struct.pack(">I", zlib.crc32(note))
        return data[:33] + chunk + data[33:]  # after the header


def tick_marks(patch: "imaging.Patch") -> Floats:
    """For each tick, the two ends of a stroke along its striation."""
    steps = np.gradient(patch.ticks_xy, axis=0) @ np.array([1, 1j])
    if not len(patch.outline_xy):  # a drawn line may cross the striations at a slant
        steps = np.full(len(steps), np.exp(-1j * np.radians(patch.direction_deg)))
    along = 1j * steps / (np.abs(steps) + 1e-9) * np.clip(0.7 * patch.spacing_px, 4, 30)
    half = np.column_stack([along.real, along.imag])
    return np.stack([patch.ticks_xy - half, patch.ticks_xy + half], axis=1)


def striation_overlay(image: "imaging.Micrograph", field: "imaging.StriationField") -> bytes:
    """Patches outlined and numbered, with a tick on each counted striation. Rejected ones are red."""
    canvas = Canvas(image.picture, image.valid)
    for patch in field.patches:
        if len(patch.outline_xy):
            canvas.lines([patch.outline_xy], RED if patch.rejected else CYAN, closed=True)
        bold = 2 if patch.spacing_px * canvas.zoom > 12 * canvas.weight else 1
        canvas.lines(tick_marks(patch), RED if patch.rejected else YELLOW, bold)
    for number, patch in enumerate(field.patches[:20], 1):
        canvas.text(f"{number}", tick_marks(patch)[0].max(axis=0) + 5, RED if patch.rejected else YELLOW)
    spacing = f"{field.spacing_um:.3g} um" if field.spacing_um else f"{field.spacing_px or 0:.1f} px"
    canvas.text(f"{spacing}, {field.count} counted" if field.count else "no striations found", (0, 0))
    return canvas.png()


def striation_map(image: "imaging.Micrograph", field: "imaging.StriationField") -> bytes:
    """A stroke across every measured gap: along the growth, and coloured by the spacing there."""
    canvas = Canvas(image.pixels)
    canvas.image //= 2
    x, y, spacing_px, direction_deg = field.spacings.T
    low, high = np.quantile(spacing_px, [0.03, 0.97]) * (0.99, 1.01)
    colours = cv2.applyColorMap(np.linspace(40, 255, 24).astype(np.uint8), cv2.COLORMAP_VIRIDIS).reshape(
        -1, 3
    )
    level = np.interp(spacing_px, (low, high), (0, 23)).round()
    angle = np.radians(direction_deg)
    half = 0.42 * spacing_px[:, None] * np.column_stack([np.cos(angle), -np.sin(angle)])
    strokes = np.column_stack([x, y])[:, None] + np.stack([-half, half], axis=1)
    for index, colour in enumerate(colours.tolist()):
        canvas.lines(strokes[level == index], tuple(colour), 2)
    um_per_px = (field.spacing_um or 0) / (field.spacing_px or 1)
    for share, colour, line in ((1, colours[-1], 0), (0, colours[5], 1)):
        value = (low + share * (high - low)) * (um_per_px or 1)
        words = f"{'yellow' if share else 'blue'}: {value:.3g} {'um' if um_per_px else 'px'}"
        canvas.text(words, (0, (16 + 24 * line) * canvas.weight / canvas.zoom), tuple(colour.tolist()))
    return canvas.png()


def block_overlay(image: "imaging.Micrograph", found: "imaging.BlockPattern") -> bytes:
    """The measuring line, with a tick where each block starts."""
    canvas = Canvas(image.picture, image.valid)
    if found.repeat_px:
        canvas.lines([found.line_xy], CYAN)
        canvas.lines(
            tick_marks(
                replace(
                    imaging.Patch.from_ticks(found.points_xy(found.starts_px)), spacing_px=25 / canvas.zoom
                )
            ),
            YELLOW,
            2,
        )
    canvas.text(
        f"{found.blocks} blocks of {found.repeat_px:.1f} px" if found.repeat_px else "no blocks", (0, 0)
    )
    return canvas.png()


def marker_overlay(image: "imaging.Micrograph", bands: "imaging.MarkerBands") -> bytes:
    """The fronts, numbered: yellow where they were seen, red where the trace bridges a gap.

    Candidates are dashed in white, and their numbers end in a question mark. A dashed circle shows how far out
    a suggested origin could be.
    """
    canvas = Canvas(image.picture, image.valid)
    if bands.origin_xy is not None:
        canvas.lines([bands.path_xy], CYAN)
        canvas.cross(bands.origin_xy, MAGENTA)
        if bands.origin_radius_px:
            turn = np.linspace(0, 2 * np.pi, 96).reshape(-1, 2)
            dashes = bands.origin_radius_px * np.stack([np.cos(turn), np.sin(turn)], axis=-1)
            canvas.lines(dashes + bands.origin_xy, MAGENTA)
    for front in bands.fronts:
        segments = np.stack([front.points_xy[:-1], front.points_xy[1:]], axis=1)
        seen = np.ones(len(segments), bool) if front.seen is None else front.seen[1:]
        canvas.lines(segments[~seen], RED)
        canvas.lines(segments[seen], YELLOW)
    for number, front in enumerate(bands.candidates, 1):
        segments = np.stack([front.points_xy[:-1], front.points_xy[1:]], axis=1)
        canvas.lines(segments[np.arange(len(segments)) % 4 < 2], WHITE)
        canvas.text(f"{number}?", front.points_xy[-1])
    last, table = np.full(2, np.inf), bands.table()
    for band in table.band[table.x_px.isna()]:
        canvas.text(f"{band}", bands.fronts[band - 1].points_xy[0], YELLOW)
    for _, row in table.dropna(subset="x_px").iterrows():
        # Numbers that would cover one another are left out.
        if np.hypot(*(last - (row.x_px, row.y_px))) * canvas.zoom > 22 * canvas.weight:
            canvas.text(f"{row.band:.0f}", (row.x_px + 5, row.y_px), YELLOW)
            last = np.array([row.x_px, row.y_px])
    words = [f"{len(bands.fronts)} bands" if len(bands.fronts) else "no bands"]
    if bands.origin_radius_px:
        words.append(f"origin suggested to within {bands.origin_radius_px:.0f} px")
    canvas.text(", ".join(words), (0, 0))
    return canvas.png()


def label_overlay(
    pixels: Array,
    labels: Array,
    inspected: Mask | None,
    caption: str,
    *,
    lines_xy: Iterable[ArrayLike] = (),
    largest: int = 0,
) -> bytes:
    """Objects outlined, the `largest` label in another colour. Ground that was not inspected is tinted."""
    canvas = Canvas(pixels, inspected)
    small = canvas.sampled(labels)
    canvas.outlines(small, YELLOW)
    canvas.lines(lines_xy, CYAN)
    if largest:
        canvas.outlines(small == largest, MAGENTA)
    canvas.text(caption, (0, pixels.shape[0]))
    return canvas.png()
