"""Simulated fields in which the largest flaw is easily lost, or something else is taken for it."""

import numpy as np
import pytest
from scipy import ndimage

from fractolab.imaging.micrograph import as_micrograph
from fractolab.imaging.particles.find import find_particles
from fractolab.imaging.particles.settings import ParticleSettings
from fractolab.imaging.segmentation.lighting import fit_lighting
from fractolab.imaging.segmentation.outlines import grown_to_edges
from fractolab.imaging.segmentation.proposals import Proposal
from fractolab.imaging.segmentation.segment import Search, segment_particles
from fractolab.imaging.specimen.mount import inspected_area
from fractolab.quality import quality_of
from tests.imaging.segmentation.test_kinds import X, Y, codes, disc, grains, largest, photograph

EVERYWHERE = np.ones(X.shape, bool)


def texture(scale_px, seed=0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=X.shape), scale_px)
    return noise / noise.std()


def polished():
    """Four oxides, of which the largest has a radius of 10 px."""
    oxides = disc(330, 60, 10) | disc(40, 40, 4) | disc(350, 250, 5) | disc(60, 270, 4)
    return np.where(oxides, 40.0, 200.0)


@pytest.mark.parametrize("phase", ["dark", "bright"])
@pytest.mark.parametrize("radius", [20, 70])
def test_a_grey_flaw_no_stronger_than_the_etched_structure_is_found(radius, phase):
    scene = np.where(disc(150, 140, radius), 65, 130 + 28 * texture(1.2))
    image = photograph(scene if phase == "dark" else 255 - scene)
    field = find_particles(image, ParticleSettings(phase=phase))
    assert largest(field) == pytest.approx(radius * np.pi**0.5, rel=0.05)
    assert quality_of(field.warnings) == "good"


def test_stored_segmenters_are_not_shown_broad_flaws():
    image = photograph(np.where(disc(150, 140, 20), 65, 130 + 28 * texture(1.2)))
    found = [segment_particles(image, EVERYWHERE, Search(-1, rules=rules)) for rules in (3, 4)]
    assert [bool(one.proposal.confidence[140, 150]) for one in found] == [False, True]


@pytest.mark.parametrize("seed", range(3))
def test_neither_texture_nor_grains_make_a_broad_flaw(seed):
    shades = np.random.default_rng(seed).uniform(90, 170, 40)[grains(40, seed)[0]]
    for scene in (130 + 28 * texture(1.2 + 2 * seed, seed), shades + 10 * texture(1.2, seed)):
        old, new = (
            segment_particles(photograph(scene), EVERYWHERE, Search(-1, optical=True, rules=rules))
            for rules in (3, 4)
        )
        assert new.proposal.largest_px == old.proposal.largest_px


def test_the_lighting_does_not_sink_into_a_large_pore():
    pore = disc(200, 150, 85)
    image = photograph(np.where(pore, np.interp(X, [115, 220], [75, 10]), 115 + 22 * texture(2.5)))
    assert fit_lighting(image, EVERYWHERE).grey.min() < 40  # as stored segmenters see it
    assert fit_lighting(image, EVERYWHERE, -1).grey.min() > 90
    assert largest(find_particles(image)) == pytest.approx(pore.sum() ** 0.5, rel=0.05)


def test_outlines_move_out_to_the_edge_and_join_nothing():
    pair = disc(100, 100, 20) | disc(139, 100, 20)
    part = ndimage.gaussian_filter(100 * pair.astype(np.float32), 1)
    inner = 200 * (disc(100, 100, 18) | disc(139, 100, 18)).astype(np.uint8)
    grown = grown_to_edges(Proposal(inner), part, EVERYWHERE).confidence
    assert np.count_nonzero(grown) == pytest.approx(pair.sum(), rel=0.05)
    assert (ndimage.label(grown, np.ones((3, 3)))[1], set(grown.flat)) == (2, {0, 200})


def test_a_soft_stain_is_dropped_and_the_particle_on_it_is_kept():
    stain = 1 - 0.25 * ndimage.gaussian_filter(1.0 * disc(160, 150, 50), 7)
    field = find_particles(photograph(np.where(disc(170, 150, 5), 40, polished() * stain)))
    assert np.sort(field.particles.area_px) == pytest.approx(np.pi * np.array([4, 4, 5, 5, 10]) ** 2, rel=0.2)
    assert (codes(field), quality_of(field.warnings)) == (["stain-ignored"], "good")


@pytest.mark.parametrize(("blur_px", "quality"), [(0.1, "good"), (3, "check")])
def test_a_grey_phase_counts_and_is_in_doubt_if_its_edge_is_soft(blur_px, quality):
    phase = 1 - 0.25 * ndimage.gaussian_filter(1.0 * disc(160, 150, 30), blur_px)
    field = find_particles(photograph(polished() * phase))
    assert largest(field) == pytest.approx(30 * np.pi**0.5, rel=0.1)
    assert quality_of(field.warnings) == quality


def test_a_stringer_across_the_given_direction_is_not_lost_in_silence():
    stringer = np.hypot((X - 200) / 2.5, (Y - 150) / 110) < 1
    image = photograph(np.where(stringer, 115, polished()))
    doubt = next(doubt for doubt in find_particles(image).warnings if doubt.code == "stringer-ignored")
    assert (doubt.quality, "90°" in doubt.remedy) == ("check", True)
    field = find_particles(image, ParticleSettings(rolling_direction_deg=90))
    assert largest(field) == pytest.approx(stringer.sum() ** 0.5, rel=0.1)
    # A scratch runs on beyond the field, even if particles on it break it up.
    scratched = np.where(
        disc(200, 40, 7) | disc(200, 260, 7), 40, np.where(abs(X - 200) < 2, 115, polished())
    )
    assert "stringer-ignored" not in codes(find_particles(photograph(scratched)))


@pytest.mark.parametrize(("scratched", "quality"), [(False, "good"), (True, "check")])
def test_a_streak_no_stronger_than_the_scratches_is_in_doubt(scratched, quality):
    marks = (abs(Y - 30) < 1.5) & (abs(X - 230) < 70) | scratched * (abs(Y - 2 * X) < 3)
    field = find_particles(photograph(200 - 45 * marks))
    assert largest(field) == pytest.approx(420**0.5, rel=0.15)
    assert quality_of(field.warnings) == quality


@pytest.mark.parametrize(
    ("beyond", "grey", "quality"),
    [(X < 172, 15, "good"), (X < 172, 95, "check"), (X < 60, 95, "good"), (disc(0, 0, 200), 15, "check")],
)
def test_much_is_left_out_without_a_doubt_only_if_it_is_black_and_unlike_a_pore(beyond, grey, quality):
    area, doubts = inspected_area(as_micrograph(photograph(np.where(beyond, grey, 200)), None))
    assert area.mean() == pytest.approx(1 - beyond.mean(), abs=0.02)
    assert quality_of(doubts) == quality
