from itertools import islice

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from benchmarks.labelled.surfaces import FLAWS, copy_of
from benchmarks.validation.flaws import on_plain_fractures
from fractolab import InputError
from fractolab.imaging.flaws.outline import measure_flaw, outline_flaw
from fractolab.imaging.simulate.texture import expose, smooth_noise
from fractolab.quality import quality_of

pytestmark = pytest.mark.slow
Y, X = np.indices((300, 400))


def fracture(flaw, grey, outside=None):
    rng = np.random.default_rng(4)
    scene = np.where(flaw, grey, 140 + 14 * smooth_noise(X.shape, 4, rng))
    return expose(scene if outside is None else np.where(outside, 15, scene), 3, rng)


def ellipse(x, y, half_x, half_y):
    return np.hypot((X - x) / half_x, (Y - y) / half_y) < 1


@pytest.mark.parametrize("grey", [50, 230])
@pytest.mark.parametrize("turns", [0, 1])
def test_flaw_below_the_surface(grey, turns):
    image = np.rot90(fracture(ellipse(200, 130, 40, 25), grey, Y < 60), turns)
    flaw = outline_flaw(image, (135, 210) if turns else (190, 135), pixel_size_um=2)
    figures = flaw.summary()
    assert figures["sqrt_area_um"] == pytest.approx(2 * np.sqrt(np.pi * 40 * 25), rel=0.02)
    sizes = [figures[f"{name}_um"] for name in ("depth", "width", "surface_distance")]
    assert sizes == pytest.approx([100, 160, 91], abs=4)
    assert not flaw.warnings


def test_dark_pit_open_to_a_tilted_surface():
    below = (Y - 80) * np.cos(0.15) - (X - 200) * np.sin(0.15)
    flaw = outline_flaw(fracture(ellipse(200, 80, 40, 40), 20, below < 0), (198, 100))
    assert (flaw.depth_px, flaw.width_px) == pytest.approx((40, 80), abs=2)
    assert flaw.area_px == pytest.approx(np.pi * 800, rel=0.05)
    assert flaw.surface_distance_px == 0


def test_round_bar_and_round_trip():
    image = fracture(ellipse(200, 110, 20, 20), 50, ~ellipse(200, 300, 250, 250))
    flaw = outline_flaw(image, (200, 110))
    assert (flaw.depth_px, flaw.surface_distance_px) == pytest.approx((40, 40), abs=2)
    again = measure_flaw(image, flaw.mask, surface_xy=flaw.surface_xy)
    assert again.surface_distance_px == pytest.approx(flaw.surface_distance_px, abs=0.01)


def test_smooth_flaw_of_the_same_grey():
    flaw = outline_flaw(fracture(ellipse(200, 150, 50, 40), 140), (200, 150))
    assert np.sqrt(flaw.area_px) == pytest.approx(np.sqrt(np.pi * 2000), rel=0.1)
    assert np.isnan(flaw.depth_px)
    assert any("Mark the surface" in note for note in flaw.warnings)


@pytest.mark.parametrize(
    ("point", "message"),
    [((100, 250), "nothing stands out"), ((100, 20), "beyond"), ((400, 9), "inside the image")],
)
def test_points_off_any_flaw_are_refused(point, message):
    with pytest.raises(InputError, match=message):
        outline_flaw(expose(np.where(Y < 60, 15, 140), 3, np.random.default_rng(1)), point)


def test_bad_masks_and_surfaces_are_refused():
    with pytest.raises(InputError, match="empty"):
        measure_flaw(X, 0 * X)
    with pytest.raises(InputError, match="two different"):
        measure_flaw(X, X > 9, surface_xy=[(1, 1), (1, 1)])


@pytest.mark.parametrize("point", [(180, 150), (222, 155)])
def test_flaw_lit_from_one_side_is_whole_from_either_part(point):
    flaw = outline_flaw(fracture(ellipse(200, 150, 40, 30), np.where(X < 205, 45, 235)), point)
    assert flaw.area_px == pytest.approx(np.pi * 40 * 30, rel=0.05)


@pytest.mark.parametrize(("name", "click"), [(name, click) for name in FLAWS for click in FLAWS[name][1][:2]])
def test_real_flaws(outside, name, click):
    flaw = outline_flaw(copy_of(outside / "fractures" / name).image, click)
    assert np.sqrt(flaw.area_px) == pytest.approx(FLAWS[name][0], rel=0.2)


def test_unresolved_real_flaw_is_not_good(outside):
    flaw = outline_flaw(copy_of(outside / "fractures" / "o_ti_internal.jpg").image, (108, 306))
    assert quality_of(flaw.warnings) != "good"


def test_blurred_flaw_ends_half_way_down_its_edge():
    grey = gaussian_filter(np.where(ellipse(200, 150, 10, 10), 20.0, 200.0), 2)
    flaw = outline_flaw(np.rint(grey).astype(np.uint8), (197, 149))
    assert np.sqrt(flaw.area_px) == pytest.approx(np.sqrt(np.pi * 100), rel=0.06)


def test_dull_stain_beside_a_flaw_is_no_part_of_it():
    stain, core = ellipse(220, 150, 45, 35), ellipse(200, 150, 20, 20)
    flaw = outline_flaw(np.select([core, stain], [20, 125], 180).astype(np.uint8), (200, 150))
    assert flaw.area_px == pytest.approx(np.pi * 400, rel=0.08)


def test_a_click_on_plain_relief_is_not_good(outside):
    image, click = next(islice(on_plain_fractures(outside), 1, None))
    assert "flaw-like-relief" in [doubt.code for doubt in outline_flaw(image, click).warnings]


@pytest.mark.parametrize("click", FLAWS["o_steel_notch.png"][1][:2])
def test_real_notch_is_whole_and_good_from_either_part(outside, click):
    flaw = outline_flaw(copy_of(outside / "fractures" / "o_steel_notch.png").image, click)
    assert flaw.mask[110, 143] & flaw.mask[131, 143]
    assert quality_of(flaw.warnings) == "good"


def test_the_inclusion_is_taken_and_not_the_fish_eye_round_it():
    rng, reach = np.random.default_rng(1), np.hypot(X - 200, Y - 150)
    scene = np.select([reach < 16, reach < 70], [215, 170], 105) + 9 * smooth_noise(X.shape, 3, rng)
    flaw = outline_flaw(expose(scene, 3, rng), (203, 148))
    assert np.sqrt(flaw.area_px) == pytest.approx(np.sqrt(np.pi) * 16, rel=0.1)


def test_an_inclusion_with_its_dark_area_is_not_good():
    rng, reach = np.random.default_rng(1), np.hypot(X - 200, Y - 150)
    scene = np.select([reach < 22, reach < 44], [58, 95], 140) + 13 * smooth_noise(X.shape, 3, rng)
    flaw = outline_flaw(expose(scene, 3, rng), (203, 148))
    assert flaw.area_px == pytest.approx(np.pi * 22**2, rel=0.3) or quality_of(flaw.warnings) == "check"


def test_one_dimple_of_a_lattice_is_not_good():
    cells = np.hypot(X % 40 - 20, Y % 40 - 20) < 16
    assert "flaw-like-relief" in [d.code for d in outline_flaw(fracture(cells, 50), (180, 140)).warnings]
