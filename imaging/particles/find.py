"""Finding the particles and pores of a section."""

from dataclasses import replace

import numpy as np

from fractolab.checks import Progress
from fractolab.imaging.micrograph import Image, as_micrograph
from fractolab.imaging.objects import tidy
from fractolab.imaging.objects.runs import areas, connect, only, to_labels, to_runs
from fractolab.imaging.particles import thresholds as th
from fractolab.imaging.particles.doubts import pockets_left_out, unstable
from fractolab.imaging.particles.field import ParticleField, describe
from fractolab.imaging.particles.settings import ParticleSettings, in_pixels
from fractolab.imaging.segmentation.channel import choose_channel
from fractolab.imaging.segmentation.segment import Search, segment_particles
from fractolab.imaging.specimen.mount import inspected_area
from fractolab.imaging.specimen.rim import outside_marks
from fractolab.imaging.training.segmenter import Segmenter, classify


def find_particles(
    image: Image,
    settings: ParticleSettings | None = None,
    *,
    pixel_size_um: float | None = None,
    segmenter: Segmenter | None = None,
    progress: Progress = None,
) -> ParticleField:
    """Find and measure the particles or pores of an optical or SEM section. Mosaics are worked in tiles.

    Parameters
    ----------
    image
        A micrograph, or a grey or RGB array.
    settings
        How particles are found and measured. The defaults seek dark ones.
    pixel_size_um
        The side of a pixel, in µm. It replaces the image's own.
    segmenter
        Decides which pixels are particles in place of `phase`, `min_contrast` and `remove_lines`. The other
        settings still apply.
    progress
        Called with the share that is done.

    Returns
    -------
    The labels, a table of the particles, and any doubts about the largest.

    Examples
    --------
    >>> image = np.full((80, 100), 200, np.uint8)
    >>> image[30:40, 20:40] = 40
    >>> find_particles(image, pixel_size_um=0.5).particles.area_um2.tolist()
    [50.0]
    """
    micrograph, settings = as_micrograph(image, pixel_size_um), settings or ParticleSettings()
    least_area_px, gap_px = float(settings.min_area_px), None
    if settings.min_diameter_um is not None:
        diameter_px = in_pixels(settings.min_diameter_um, micrograph.pixel_size_um, "min_diameter_um")
        least_area_px = max(least_area_px, np.pi / 4 * diameter_px**2)
    if settings.join_gap_um is not None:
        gap_px = in_pixels(settings.join_gap_um, micrograph.pixel_size_um, "join_gap_um")

    inspected, warnings = inspected_area(
        micrograph, exclude_mount=settings.exclude_mount, bright_objects=settings.phase == "bright"
    )
    sign: int | None
    if segmenter is None:
        sign = -1 if settings.phase == "dark" else 1
        channel, pixels = choose_channel(micrograph, inspected, sign)
        search = Search(
            sign,
            settings.min_contrast,
            settings.remove_lines,
            settings.rolling_direction_deg,
            optical=channel is not None,
        )
        found, min_contrast, notes, _, _ = segment_particles(pixels, inspected, search, progress)
    else:
        found, channel, sign, notes = classify(segmenter, micrograph, inspected, progress)
        pixels, min_contrast = micrograph.pixels, None
    runs, count = connect(to_runs(found.confidence > 0)[0])
    largest_px = found.largest_px
    if sign and any(doubt.code == "mount-left-out" for doubt in warnings):
        rim, pocket = outside_marks(runs, count, pixels, micrograph.valid, inspected, sign)
        area, kept = areas(runs, count), ~(rim | pocket)
        largest = area[kept].max(initial=0)
        notes += pockets_left_out(
            int(pocket.sum()), area[pocket].max(initial=0) > th.STABLE_RATIO**2 * largest
        )
        if area.max(initial=0) > largest:
            # The sizes under other settings are those of the mark that is dropped.
            largest_px = ()
        runs, count = only(runs, kept)
    notes += unstable(largest_px)

    if settings.fill_holes:
        runs, count = tidy.fill_holes(runs, count, inspected.shape)
    if settings.split_touching:
        runs, count = tidy.split_touching(runs, count)
    runs, count = only(runs, areas(runs, count) >= least_area_px)
    if settings.join != "none":
        along_deg = settings.rolling_direction_deg if settings.join == "stringers" else None
        runs, count = tidy.join(runs, count, gap_px, along_deg)
    labels = to_labels(runs, np.ones(count, bool), inspected.shape)
    # A filled hole may hold an annotation.
    labels *= inspected
    field = describe(micrograph, labels, inspected, settings, warnings + notes, found.confidence)
    if progress:
        progress(1.0)
    return replace(field, min_contrast=min_contrast, channel=channel)
