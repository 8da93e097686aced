import numpy as np
import pytest

from fractolab import InputError
from fractolab.imaging.micrograph import Micrograph
from fractolab.imaging.pits.section.find import find_section_pits
from fractolab.imaging.reading.read import read_micrograph
from fractolab.imaging.simulate.pits import simulate_pit_section
from fractolab.imaging.simulate.texture import expose

pytestmark = pytest.mark.slow

Y, X = np.indices((300, 500))
FLAT = Y >= 80


def disc(x, y, radius):
    return np.hypot(X - x, Y - y) < radius


def picture(metal, noise=4, levels=(40, 190)):
    return expose(np.where(metal, levels[1], levels[0]), noise, np.random.default_rng(0))


def pits(metal, **options):
    return find_section_pits(picture(metal), pixel_size_um=1, **options).table()


@pytest.mark.parametrize("turns", range(4))
def test_a_half_disc_on_any_side(turns):
    field = find_section_pits(np.rot90(picture(FLAT & ~disc(200, 79.5, 40)), turns), pixel_size_um=2)
    (pit,) = field.table().itertuples()
    assert (pit.depth_um, pit.width_um, pit.area_um2) == pytest.approx((80, 160, np.pi * 80**2 / 2), rel=0.02)
    assert not pit.undercut
    assert (field.inspected_length_mm, field.density_per_mm) == pytest.approx((1, 1), rel=0.01)
    assert field.warnings == ()


def test_grey_product_counts_up_to_where_it_meets_the_wall():
    hollow = FLAT & disc(200, 79.5, 20)
    scene = np.where(hollow & (Y > 90), 115, np.where(FLAT & ~hollow, 190, 40))
    field = find_section_pits(expose(scene, 4, np.random.default_rng(0)))
    assert field.table().area_px.tolist() == pytest.approx([np.pi * 20**2 / 2], rel=0.025)


def test_a_cavity_behind_a_narrow_neck_is_one_undercut_pit():
    (pit,) = pits(FLAT & ~disc(200, 130, 35) & ~((abs(X - 200) <= 2) & (Y < 100))).itertuples()
    assert (pit.depth_um, pit.width_um) == pytest.approx((85.5, 70), abs=1.2)
    assert pit.mouth_um == pytest.approx(5, abs=1)
    assert pit.undercut


SURFACES = {
    "wide dish": (FLAT & ~disc(250, -300.5, 420), [40]),
    "soft-edged dish": (40 * np.exp(-(((X - 250) / 50) ** 2)) < Y - 79.5, [40]),
    "flat floor over most of the field": (FLAT & ~((abs(X - 250) < 160) & (Y < 110)), [30]),
    "crowded": (FLAT & ~(np.hypot(X % 80 - 40, Y - 79.5) < 30), [30] * 6 + [22]),
    "wavy": ((8 * np.sin((X - 250) / 60) < Y - 80) & ~disc(250, 80, 30), [30]),
    "whole bar": (disc(250, 150, 130) & ~disc(380, 150, 25) & ~disc(250, 20, 15), [25, 15]),
    "bore": (~disc(250, 150, 100) & ~disc(150, 150, 25), [25]),
    "both faces of a sheet": (FLAT & (Y < 220) & ~disc(100, 79.5, 30) & ~disc(300, 219.5, 20), [30, 20]),
    "corner": (FLAT & (X < 400) & ~disc(150, 79.5, 30) & ~disc(399.5, 200, 20), [30, 20]),
    "whole block": (FLAT & (Y < 260) & (abs(X - 250) < 200) & ~disc(150, 79.5, 30), [30]),
    "burr": ((FLAT | disc(400, 80, 12)) & ~disc(150, 79.5, 30), [30]),
    "burr near the end": ((FLAT | disc(470, 80, 20)) & ~disc(150, 79.5, 30), [30]),
    "pit that nearly fills the field": (
        100 * np.sqrt(np.maximum(1 - ((X - 240) / 215) ** 2, 0)) < Y - 79.5,
        [100],
    ),
    "thin frame": (FLAT & ~disc(150, 79.5, 30) & (abs(X - 249.5) < 248) & (Y < 298), [30]),
    "thin strip of mount": ((Y >= 8) & ~disc(150, 7.5, 30), [30]),
    "thin strip of metal": ((Y >= 250) & ~disc(150, 249.5, 30), [30]),
    "sound": (Y - 80 > 0.1 * X, []),
    "sound bar": (disc(250, 500, 420), []),
}


@pytest.mark.parametrize("name", SURFACES)
def test_the_surface_is_rebuilt(name):
    metal, depths = SURFACES[name]
    assert sorted(pits(metal)["depth_um"], reverse=True) == pytest.approx(depths, abs=1.3)


def test_a_pit_cut_by_the_edge_is_flagged():
    field = find_section_pits(picture(FLAT & ~disc(480, 79.5, 90)), pixel_size_um=1)
    assert field.deepest_um == pytest.approx(90, abs=1.5)
    assert field.table()["touches_edge"].tolist() == [True]
    assert "lower bound" in field.warnings[-1]


def test_dark_metal_is_recognised_and_said_so():
    field = find_section_pits(picture(FLAT & ~disc(200, 79.5, 40), levels=(220, 70)), pixel_size_um=1)
    assert field.deepest_um == pytest.approx(40, abs=1)
    assert "darker side" in field.warnings[0]


def test_dark_metal_with_pits_near_both_ends():
    image = picture(FLAT & ~disc(50, 79.5, 35) & ~disc(445, 79.5, 40), levels=(220, 70))
    assert sorted(find_section_pits(image).table()["depth_px"]) == pytest.approx([35, 40], abs=1)


def test_heavy_noise_and_weak_contrast():
    field = find_section_pits(picture(FLAT & ~disc(200, 79.5, 40), noise=15, levels=(80, 140)))
    assert field.table()["depth_px"].tolist() == pytest.approx([40], rel=0.05)
    assert field.deepest_um is None


def test_a_pocket_under_a_thin_cover_counts_with_a_doubt_unless_a_gap_is_given():
    image = picture(FLAT & ~disc(200, 79.5, 30) & ~disc(200, 129.5, 15))
    field = find_section_pits(image)
    assert field.table()["depth_px"].tolist() == pytest.approx([65], abs=1)
    assert (field.warnings[0].code, field.warnings[0].quality) == ("cavity-counted", "check")
    assert find_section_pits(image, join_px=1).warnings[0].code == "cavity-left-out"
    assert find_section_pits(image, join_px=8).table()["depth_px"].tolist() == pytest.approx([65], abs=1)


def test_a_drawn_surface_measures_general_loss():
    for points in ([(0, 69.5), (499, 69.5)], [(400, 69.5), (250, 69.5), (100, 69.5)]):
        assert pits(FLAT & ~disc(200, 79.5, 30), surface_px=points)["depth_um"].tolist() == pytest.approx(
            [40], abs=1
        )


def test_hidden_pixels_are_no_surface():
    image = picture(FLAT & ~disc(200, 79.5, 30))
    hidden = (Y > 250) | ((abs(X - 400) < 30) & (abs(Y - 90) < 20))
    field = find_section_pits(Micrograph(np.where(hidden, 0, image).astype(np.uint8), ~hidden, 1.0))
    assert field.table()["depth_um"].tolist() == pytest.approx([30], abs=1)
    assert field.inspected_length_mm == pytest.approx(0.44, abs=0.005)


def test_repainted_labels_are_measured_below_the_same_surface():
    field = find_section_pits(picture(FLAT & ~disc(200, 79.5, 30)), pixel_size_um=1)
    assert field.remeasure(field.labels).table().equals(field.table())
    painted = np.zeros_like(field.labels)
    painted[60:100, 300:310], painted[:20, :20] = 7, 3
    (pit,) = field.remeasure(painted).table().itertuples()
    assert (pit.label, pit.depth_um, pit.width_um, pit.area_um2) == pytest.approx((7, 20, 10, 200), abs=0.3)
    assert field.remeasure(0 * painted).count == 0


@pytest.mark.parametrize(("tilt_deg", "radius_px"), [(12, None), (200, 900), (-20, -800)])
def test_simulated_sections(tilt_deg, radius_px):
    made = simulate_pit_section([25, 40, 30], shape=(350, 700), tilt_deg=tilt_deg, radius_px=radius_px, rng=1)
    field = find_section_pits(made.image)
    found = field.table().set_index("label").loc[field.labels[made.truth["y_px"], made.truth["x_px"]]]
    assert field.count == 3
    for column in ("depth_px", "area_px"):
        assert found[column].tolist() == pytest.approx(made.truth[column].tolist(), rel=0.05)


@pytest.mark.parametrize(
    "image", [picture(Y >= 0), np.zeros((50, 50)), np.eye(3), picture(~disc(200, 150, 20))]
)
def test_an_image_without_an_edge_is_refused(image):
    with pytest.raises(InputError, match="no specimen edge"):
        find_section_pits(image)


def test_bright_attack_on_a_real_foil(outside):
    foil = read_micrograph(outside / "pits/lbe_section_a.tif")
    assert any("fill" in note for note in find_section_pits(foil).warnings)
    field = find_section_pits(foil, fill="bright", join_px=6)
    assert sorted(np.median(line[:, 1]) for line in field.surface_lines) == pytest.approx([178, 433], abs=5)
    # Model-labelled: the attack at x = 657 reaches about 30 pixels into the foil.
    assert field.table()["depth_px"].max() == pytest.approx(30, abs=6)


def grey_picture(scene):
    return expose(scene, 3, np.random.default_rng(0))


def depths(scene, **options):
    return sorted(find_section_pits(grey_picture(scene), **options).table()["depth_px"])


def test_the_mean_loss_is_the_lost_area_over_the_length():
    field = find_section_pits(picture(FLAT & ~disc(200, 79.5, 40)), pixel_size_um=2)
    assert field.mean_loss_um == pytest.approx(np.pi * 80**2 / 2 / 1000, rel=0.02)
    assert field.table()["confidence"].tolist() == pytest.approx([1], abs=0.03)


def test_dark_grains_that_meet_the_surface_are_metal():
    grains = np.where((X // 25 + 2 * (Y // 20)) % 4 == 0, 100, 200)
    assert depths(np.where(FLAT & ~disc(200, 79.5, 40), grains, 30)) == pytest.approx([40], abs=1.5)


def test_a_rounded_and_shaded_rim_is_no_loss():
    metal = 190 * (1 - 0.45 * np.exp(-np.maximum(Y - 80, 0) / 15))
    assert depths(np.where(FLAT & ~disc(200, 79.5, 40), metal, 30)) == pytest.approx([40], abs=2)


TUNNELS = np.any([disc(x, 95 + x % 35, 4) for x in range(30, 480, 24)], axis=0)  # The deepest is at Y = 129.


@pytest.mark.parametrize("beyond", [75, 255])
def test_bright_tunnels_under_a_grey_mount_or_a_bright_deposit(beyond):
    scene = np.where(FLAT, np.where(TUNNELS, 255, 110 * (Y < 230)), beyond)
    deepest = Y[TUNNELS].max() + 0.5 - 79.5
    assert depths(scene, fill="auto")[-1] == pytest.approx(deepest, abs=1.5)


def test_inclusions_at_every_depth_are_no_tunnels():
    specks = np.hypot(X % 40 - 20, Y % 30 - 15) < 4
    assert depths(np.where(FLAT & ~specks, 190, 40)) == []


def test_a_large_image_is_measured_in_its_own_pixels():
    image = picture(FLAT & ~disc(200, 79.5, 40), noise=0).repeat(7, axis=0).repeat(7, axis=1)
    field = find_section_pits(image, pixel_size_um=1)
    assert (field.deepest_um, field.inspected_length_mm) == pytest.approx((280, 3.5), rel=0.015)
    assert field.surface_lines[0][:, 1] == pytest.approx(559.5, abs=1)


def test_nodules_as_dark_as_the_mount_do_not_hide_the_surface():
    nodules = np.any([disc(x, y, 9) for x in range(30, 500, 55) for y in range(160, 300, 45)], axis=0)
    assert depths(np.where(FLAT & ~disc(200, 79.5, 40) & ~nodules, 190, 40)) == pytest.approx([40], abs=1.5)


def test_a_coating_nearly_as_bright_as_the_metal_is_named():
    scene = np.where(FLAT & ~disc(200, 79.5, 50), np.where(Y < 95, 230, 190), 40)
    doubts = {doubt.code: doubt for doubt in find_section_pits(grey_picture(scene)).warnings}
    assert doubts["coating-in-depth"].quality == "check"
    assert "30%" in doubts["coating-in-depth"]


def test_debris_on_a_real_foil_lifts_no_surface(outside):
    foil = read_micrograph(outside / "pits/lbe_section_a.tif")
    dark, auto = (find_section_pits(foil, fill=fill) for fill in ("dark", "auto"))
    # Model-labelled: both faces are flat to within 15 pixels, and the bright attack is about 30 deep.
    assert max(np.ptp(line[:, 1]) for line in dark.surface_lines + auto.surface_lines) < 20
    deepest = auto.table().sort_values("depth_px").iloc[-1]
    assert deepest["depth_px"] == pytest.approx(30, abs=6)
    assert deepest["x_px"] > 500
