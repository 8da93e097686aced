"""Choosing how the boundaries look, and the zoom at which to trace them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias

import cv2
import numpy as np

from fractolab.checks import Array, Mask
from fractolab.imaging.cracks.scratches import wiped
from fractolab.imaging.filters import blur
from fractolab.imaging.grains import thresholds as th
from fractolab.imaging.grains.cleaning import flattened, mottled_patches, scratches_in
from fractolab.imaging.grains.lines import trace_lines, wall_width_px
from fractolab.imaging.grains.network import Network, is_network, reduced
from fractolab.imaging.grains.regions import borders, sums
from fractolab.imaging.grains.steps import sharpness, trace_steps

Look: TypeAlias = Literal["dark", "bright", "step"]


@dataclass(frozen=True, eq=False)
class Tracing:
    """The `network` that is measured, and the mean intercepts under a laxer and a stricter level.

    `lines_too` is whether steps were chosen although lines came close. `mottled` is the share of the field that a
    dark constituent fills, and `scratched` the share of the lines that were as straight as scratches. Those were
    left out, unless `only_scratches` says that no network was left without them.
    """

    look: Look
    network: Network
    lax_px: float
    strict_px: float
    lines_too: bool
    mottled: float = 0.0
    scratched: float = 0.0
    only_scratches: bool = False


def trace(grey: Array, colour: Array | None, inspected: Mask, look: Look | Literal["auto"]) -> Tracing:
    """Trace boundaries of a given look, or of the one that the image shows."""
    mottled = 0.0
    if look != "bright" and (patches := mottled_patches(grey, inspected)) is not None:
        grey, mottled = flattened(grey, patches), float(patches.sum() / inspected.sum())
        colour = None if colour is None else flattened(colour, patches)
    # The step down to a dark constituent outweighs the lines, which are the boundaries all the same.
    lines_first = bool(mottled) and look == "auto"
    tracing = _trace(grey, colour, inspected, "dark" if lines_first else look)
    if lines_first and not (is_network(tracing.network) and tracing.network.support >= th.CLOSED_NETWORK):
        tracing = _trace(grey, colour, inspected, look)
    if tracing.look != "step" and is_network(tracing.network):
        tracing = _without_scratches(tracing, _darkened(grey, tracing.look), inspected)
    return replace(tracing, mottled=mottled)


def _without_scratches(first: Tracing, dark: Array, inspected: Mask) -> Tracing:
    scratches, share = scratches_in(first.network, dark, inspected)
    if share < th.SCRATCHED:
        return first
    if share < th.ALL_SCRATCHES:
        second = _trace(wiped(dark, scratches), None, inspected, "dark")
        if is_network(second.network):
            return replace(second, look=first.look, scratched=share)
    return replace(first, scratched=share, only_scratches=True)


def _trace(grey: Array, colour: Array | None, inspected: Mask, look: Look | Literal["auto"]) -> Tracing:
    picture = grey if colour is None else colour
    lines_too = False
    if look == "auto":
        look, network, lines_too = _best_look(grey, picture, inspected)
    else:
        network = _steps(picture, inspected) if look == "step" else _lines(_darkened(grey, look), inspected)
    retrace, pixels = (trace_steps, picture) if look == "step" else (trace_lines, _darkened(grey, look))
    if look != "step":
        network = _typical(network, partial(trace_lines, pixels, inspected, strictness=network.strictness))
    # Large grains need less detail for this, which saves most of the time.
    zoom = network.zoom * float(np.clip(th.AMPLE_PX / (network.intercept_px * network.zoom), 0.5, 1))
    lax, strict = (
        retrace(pixels, inspected, zoom, network.strictness * th.OTHER_LEVEL**power) for power in (-1, 1)
    )
    return Tracing(look, network, lax.intercept_px, strict.intercept_px, lines_too)


def _best_look(grey: Array, picture: Array, inspected: Mask) -> tuple[Look, Network, bool]:
    """Lines if they close into a network and stand out from the grains' own differences. Otherwise steps."""
    tried: dict[Look, Network] = {}
    for shade in _shades(grey, inspected):
        tried[shade] = network = _lines(_darkened(grey, shade), inspected)
        if network.support >= th.CLOSED_NETWORK:
            break
    shade, network = max(tried.items(), key=lambda item: item[1].support)
    depth = _depth_over_step(network, _darkened(grey, shade), picture, inspected)
    needed = th.CLOSED_LINE_OVER_STEP if network.support >= th.CLOSED_NETWORK else th.LINE_OVER_STEP
    clear = network.clarity >= th.CLEAR_LINES or network.support >= th.UNBRIDGED
    if network.support >= th.LEAST_SUPPORT and clear and depth >= needed:
        return shade, network, False
    steps = _steps(picture, inspected)
    # The gaps between particles in a matrix can pass for lines, so that finding stands, and is refused.
    if not (is_network(steps) or (steps.has_matrix and steps.support >= th.LEAST_SUPPORT)):
        return shade, network, False
    return "step", steps, network.support >= th.WELL_SEEN and depth >= th.LINE_OVER_STEP


def _darkened(grey: Array, look: Look) -> Array:
    return 255 - grey if look == "bright" else grey


def _depth_over_step(network: Network, dark: Array, picture: Array, inspected: Mask) -> float:
    """How much darker the borders are than the grains on both sides, over how much those grains differ."""
    grey, planes = (
        reduced(dark, inspected, network.zoom)[0],
        cv2.split(reduced(picture, inspected, network.zoom)[0]),
    )
    clear = 1 / (1 + (network.strength / network.level) ** 4)
    totals = sums(network.labels, clear, *(clear * plane for plane in (grey, *planes)))
    means = totals[:, 1:] / np.maximum(totals[:, :1], 1e-9)
    between = borders(network.labels, -grey)
    one, other = means[between.first], means[between.second]
    depth = np.minimum(one[:, 0], other[:, 0]) @ between.length + between.evidence.sum()
    step = np.sqrt(np.mean((one - other)[:, 1:] ** 2, axis=1)) @ between.length
    return float(depth / max(step, 1))


def _shades(grey: Array, inspected: Mask) -> tuple[Look, Look]:
    """The likelier shade first. Lines cover less of the field than grains, so they skew its detail their way."""
    skew = 0.0
    for zoom in list(_zooms(inspected, _finest(inspected)))[::2][:3]:
        small, inside = reduced(grey, inspected, zoom)
        detail = (blur(small, 1.0) - blur(small, 4.0))[inside]
        skew += float(np.sum(detail * np.abs(detail)) / max(np.sum(detail**2), 1))
    return ("bright", "dark") if skew > 0 else ("dark", "bright")


def _lines(dark: Array, inspected: Mask) -> Network:
    """Thin, clean lines are traced in full detail. Thick ones are reduced, which wipes out pits and scratches."""
    fine = trace_lines(dark, inspected, _finest(inspected))
    if fine.zoom < 1 and fine.intercept_px * fine.zoom < th.AMPLE_PX:
        fine = trace_lines(dark, inspected, min(1.0, th.AMPLE_PX / fine.intercept_px))
    zoom = _first(
        _zooms(inspected, fine.zoom), lambda zoom: th.WALL_PX / max(wall_width_px(dark, inspected, zoom), 1)
    )
    if zoom == fine.zoom:
        return _laxer(_quieter(fine, dark, inspected), dark, inspected)
    # Dark patches make the lines seem thick. If halving the detail changes little, the thin lines are real.
    closed = fine.support >= th.CLOSED_NETWORK
    if closed and trace_lines(dark, inspected, fine.zoom / 2).intercept_px < th.PLATEAU * fine.intercept_px:
        return fine
    return trace_lines(dark, inspected, zoom)


def _typical(network: Network, retrace: Callable[[float], Network]) -> Network:
    """On a coarse copy, chance decides many borders. So the middle of several nearby zooms is taken."""
    if network.zoom == 1 or network.labels.size > th.COARSE_PIXELS or not is_network(network):
        return network
    others = (retrace(min(1.0, network.zoom * ratio)) for ratio in th.NEARBY_ZOOMS)
    tried = sorted([network, *filter(is_network, others)], key=lambda one: one.intercept_px)
    return replace(tried[len(tried) // 2], strictness=network.strictness)


def _quieter(fine: Network, dark: Array, inspected: Mask) -> Network:
    """Thin lines in heavy noise come out once the noise is averaged, and then close into a network."""
    if fine.clarity >= th.CLEAR_LINES:
        return fine
    zooms = list(_zooms(inspected, fine.zoom))[1:4]
    closed = [
        one for zoom in zooms if (one := trace_lines(dark, inspected, zoom)).support >= th.CLOSED_NETWORK
    ]
    return max([fine, *closed], key=lambda network: network.clarity)


def _laxer(network: Network, dark: Array, inspected: Mask) -> Network:
    """Noise raises the level and breaks lines. A lower level is right if it leaves fewer gaps, and so adds no noise."""
    if network.support < th.CLOSED_NETWORK or network.clarity > th.NOISY_LINES:
        return network
    lower = trace_lines(dark, inspected, network.zoom, th.NOISY_LEVEL)
    return replace(lower, strictness=th.NOISY_LEVEL) if lower.support > network.support else network


def _steps(picture: Array, inspected: Mask) -> Network:
    """Steps are traced where they are sharp. Mottled grains are reduced until the mottle is lost."""
    zooms = _zooms(inspected, _finest(inspected))
    zoom = _first(zooms, lambda zoom: sharpness(picture, inspected, zoom) / th.SHARP)
    network = trace_steps(picture, inspected, zoom)
    coarsest = min(_zooms(inspected, zoom))
    for _ in range(2):
        wanted = float(np.clip(th.MOTTLED_PX / network.intercept_px, coarsest, 1))
        if abs(np.log(wanted / network.zoom)) < 0.1 or (
            network.clarity >= th.CLEAN_STEPS and wanted < network.zoom
        ):
            break
        network = trace_steps(picture, inspected, wanted)
    return network


def _finest(inspected: Mask) -> float:
    return min(1.0, float(np.sqrt(th.SURVEY_PIXELS / inspected.size)))


def _zooms(inspected: Mask, zoom: float) -> Iterator[float]:
    """From a zoom downwards, while enough of the field is left."""
    yield zoom
    area = np.count_nonzero(inspected)
    while min(np.sqrt(area), *inspected.shape) * (zoom := zoom / 2**0.5) >= th.LEAST_SIDE_PX:
        yield zoom


def _first(zooms: Iterator[float], measure: Callable[[float], float]) -> float:
    """The zoom at which a measure first rises to 1, interpolated. Otherwise the last."""
    before = next(zooms)
    low = measure(before)
    while low < 1 and (zoom := next(zooms, None)):
        if (high := measure(zoom)) >= 1:
            return float(before * (zoom / before) ** ((1 - low) / (high - low)))
        before, low = zoom, high
    return before
