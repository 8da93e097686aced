import re

import numpy as np
import pytest

from benchmarks.labelled.surfaces import copy_of, zone_labels
from benchmarks.validation.zones import trial
from fractolab import InputError
from fractolab.imaging import find_zones, measure_zones, simulate_fracture
from fractolab.imaging.simulate.texture import expose, smooth_noise
from fractolab.quality import quality_of

Y, X = np.indices((240, 360))
PLATE = (abs(X - 179.5) < 160) & (abs(Y - 119.5) < 100)


def figures(fatigue, face=PLATE, turns=0, **options):
    labels = np.rot90(face * (2 - fatigue), turns)
    return measure_zones(np.zeros(labels.shape), labels, **options).summary()


@pytest.mark.parametrize("turns", range(4))
def test_averages_of_a_parabolic_front(turns):
    # With u from -1 to 1, the mean of u² is 1/6 on three points, 3/8 on five and 0.98² × 11/32 on nine.
    found = figures(Y - 19.5 < 120 - 48 * ((X - 179.5) / 160) ** 2, turns=turns)
    assert found["crack_shape"] == "through"
    lengths = [found[f"length_{count}_point_px"] for count in (3, 5, 9)]
    assert lengths == pytest.approx([112, 102, 104.15], abs=0.6)
    assert found["front_deviation"] == pytest.approx((104.15 - 73.9) / 320, abs=0.003)
    assert (found["inner_spread"], found["side_deviation"]) == pytest.approx((12 / 112, 40 / 112), abs=0.01)
    assert found["fatigue_share"] == pytest.approx(104 / 200, abs=0.002)


@pytest.mark.parametrize(
    ("centre", "shape", "quarters"),
    [((179.5, 19.5), "surface", 2), ((19.5, 19.5), "corner", 1), ((179.5, 119.5), "embedded", 4)],
)
def test_semi_axes_of_elliptical_cracks(centre, shape, quarters):
    found = figures(np.hypot((X - centre[0]) / 90, (Y - centre[1]) / 60) < 1, pixel_size_um=10)
    assert found["crack_shape"] == shape
    assert (found["depth_um"], found["half_width_um"]) == pytest.approx((600, 900), abs=10)
    assert found["fatigue_area_um2"] == pytest.approx(quarters * np.pi * 600 * 900 / 4, rel=0.01)


def test_depth_up_to_a_last_ligament():
    found = figures(np.hypot(X - 220, Y - 120) > 25, np.hypot(X - 180, Y - 120) < 100)
    assert (found["crack_shape"], found["depth_px"]) == ("ligament", pytest.approx(115, abs=1.5))


def test_lengths_from_a_notch():
    found = figures(X < 140, edge_xy=[(59.5, 0), (59.5, 9)], notch_um=5000, pixel_size_um=50)
    assert found["length_9_point_um"] == pytest.approx(5000 + 80 * 50)


@pytest.mark.slow
@pytest.mark.parametrize(("crack", "turn_deg", "contrast"), [("through", 110, 0), ("shaft", 30, -25)])
def test_simulated_zone_from_a_point_in_each(crack, turn_deg, contrast):
    made = simulate_fracture(crack, turn_deg=turn_deg, contrast=contrast, rng=2)
    strokes = np.zeros_like(made.labels)
    for label, (x, y) in enumerate((made.fatigue_xy, made.final_xy), 1):
        strokes[round(y), round(x)] = label
    zones = find_zones(made.image, strokes=strokes)
    assert zones.summary()["depth_px"] == pytest.approx(80, rel=0.04)
    assert zones.fatigue_share == pytest.approx((made.labels == 1).sum() / (made.labels > 0).sum(), abs=0.02)
    true_px = measure_zones(made.image, made.labels).summary()["width_px"]
    assert zones.summary()["width_px"] == pytest.approx(true_px, rel=0.05)
    assert quality_of(zones.warnings) == "good"
    assert measure_zones(made.image, zones.labels).table().equals(zones.table())


@pytest.mark.slow
def test_an_even_fracture_has_no_good_front():
    rng = np.random.default_rng(0)
    image = expose(np.where(PLATE, 130 + 15 * smooth_noise(X.shape, 3, rng), 20), 2, rng)
    assert quality_of(find_zones(image, fatigue_xy=(60, 120), final_xy=(300, 120)).warnings) != "good"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fatigue_xy": (400, 5)}, "inside the image"),
        ({"fatigue_xy": [(0, 50), (99, 50)], "final_xy": [(50, 0), (50, 99)]}, "cross"),
        ({"strokes": X}, "Paint 1"),
        ({"edge_xy": [(1, 1), (1, 1)]}, "two different"),
        ({"outline_xy": [(1, 1), (5, 5)]}, "three or more"),
        ({"outline_xy": [(0, 0), (99, 0), (0, 99)], "final_xy": (200, 200)}, "outside the fracture"),
    ],
)
def test_bad_help_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        find_zones(np.zeros(X.shape), **options)


def test_labels_without_a_front_are_refused():
    with pytest.raises(InputError, match="do not meet"):
        figures(X >= 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["markers/bolt_beachmarks.jpg", "fractures/o_ti_internal.jpg"])
def test_real_zones(outside, name):
    found = trial(copy_of(outside / name), dict(zone_labels())[name], "two strokes")
    assert found.right
    assert found.overlap > 0.8


def test_a_thumbnail_that_has_just_reached_the_sides_keeps_its_depth():
    found = figures(np.hypot((X - 179.5) / 170, (Y - 19.5) / 150) < 1)
    assert (found["crack_shape"], found["depth_px"]) == ("surface", pytest.approx(150, abs=1))


@pytest.mark.slow
def test_a_front_that_a_hole_and_a_stain_draw_away_is_not_good(outside):
    name = "fractures/m_shaft_two.jpg"
    found = trial(copy_of(outside / name), dict(zone_labels())[name], "two strokes")
    assert found.right or not found.good


@pytest.mark.parametrize("centre_x", [179.5, 195])
def test_a_crack_that_has_just_reached_a_side_is_still_a_surface_crack(centre_x):
    found = figures(np.hypot((X - centre_x) / 170, (Y - 19.5) / 70) < 1)
    assert (found["crack_shape"], found["depth_px"]) == ("surface", pytest.approx(70, abs=1))
    assert found["half_width_px"] == pytest.approx(160, abs=4)


def test_a_crack_that_has_just_reached_only_one_side_is_no_corner_crack():
    found = figures(np.hypot((X - 115) / 100, (Y - 19.5) / 80) < 1)
    assert (found["crack_shape"], found["half_width_px"]) == ("surface", pytest.approx(98, abs=2))


@pytest.mark.slow
def test_a_zone_that_grazes_the_surface_is_in_doubt():
    rng, zone = np.random.default_rng(0), np.hypot(X - 180, Y - 86) < 68
    scene = np.where(
        zone, 170 + 4 * smooth_noise(X.shape, 1, rng), 110 + 25 * smooth_noise(X.shape, 1.5, rng)
    )
    found = find_zones(expose(np.where(PLATE, scene, 10), 2, rng), fatigue_xy=(180, 90), final_xy=(180, 190))
    assert "zone-grazes-surface" in [doubt.code for doubt in found.warnings]


@pytest.mark.slow
def test_the_stated_range_reaches_a_last_front_that_is_fainter_than_a_stain(outside):
    # Short strokes leave the edge of the bolt's rust as the clearest front, at half of the labelled depth.
    image = copy_of(outside / "markers" / "bolt_beachmarks.jpg").image
    found = find_zones(image, fatigue_xy=[(388, 472), (458, 452)], final_xy=(785, 350))
    cause = next(doubt.cause for doubt in found.warnings if doubt.code == "front-ambiguous")
    most = int(re.search(r"to (\d+)% of this depth", cause)[1]) / 100
    assert most * found.summary()["depth_px"] > 0.85 * 375
