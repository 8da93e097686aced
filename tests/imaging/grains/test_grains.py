import cv2
import numpy as np
import pytest
from scipy import ndimage
from skimage.segmentation import find_boundaries

from fractolab import InputError
from fractolab.imaging.grains.find import find_grains, measure_grains
from fractolab.imaging.reading.read import read_micrograph
from fractolab.imaging.simulate.grains import simulate_grains
from fractolab.imaging.simulate.section import simulate_section
from fractolab.quality import quality_of


def bricks():
    """Grains 40 by 20 pixels, with half a grain at each side."""
    y, x = np.indices((200, 400))
    return 1 + (x + 20) // 40 + 100 * ((y + 10) // 20)


def test_bricks():
    size = measure_grains(np.zeros((200, 400)), bricks(), pixel_size_um=2)
    figures = size.summary()
    assert (figures["intercept_along_um"], figures["intercept_across_um"]) == (80, 40)
    assert figures["elongation"] == 2
    # ASTM E112 tabulates 80 µm for G 4, and 40 µm for G 6.
    assert size.directions.astm_number[[0, 2]].tolist() == pytest.approx([4, 6])
    assert size.directions.mean_intercept_px[1] == pytest.approx(np.sqrt(2) / (1 / 40 + 1 / 20), rel=0.06)
    whole = size.grains[~size.grains.touches_edge]
    assert whole.width_um.to_numpy() == pytest.approx(40)
    assert set(size.intercepts.query("direction_deg == 0").length_px) == {40}
    turned = measure_grains(np.zeros((200, 400)), bricks(), rolling_direction_deg=90).summary()
    assert turned["elongation"] == 0.5
    assert np.isnan(turned["astm_number"])


def test_painted_boundaries_take_no_length():
    mask = np.ones((200, 400), bool)
    mask[:, 20::40] = mask[:, 21::40] = mask[10::20] = False
    assert measure_grains(mask, mask).summary()["intercept_along_px"] == pytest.approx(40, rel=0.01)


@pytest.mark.parametrize(
    ("options", "within"),
    [
        ({}, 0.04),
        ({"boundaries": "bright"}, 0.04),
        ({"elongation": 2.5}, 0.05),
        ({"boundaries": "step"}, 0.15),
    ],
)
@pytest.mark.slow
def test_simulated_grains(options, within):
    truth = simulate_grains(15, pixel_size_um=0.5, shape=(300, 400), rng=1, **options)
    found = find_grains(truth.image, boundaries=options.get("boundaries", "dark"))
    exact = measure_grains(truth.image, truth.labels)
    np.testing.assert_allclose(
        found.directions.mean_intercept_px, exact.directions.mean_intercept_px, rtol=within
    )
    assert exact.summary()["intercept_across_px"] == pytest.approx(30, rel=0.15)
    assert measure_grains(truth.image, found.labels).mean_intercept_px == pytest.approx(
        found.mean_intercept_px, rel=0.01
    )


def test_broken_boundaries_are_flagged():
    image = simulate_grains(30, pixel_size_um=1, shape=(300, 400), gap_share=0.2, rng=1).image
    assert "bridged" in find_grains(image).warnings[0]


@pytest.mark.parametrize("count", [0, 30])
@pytest.mark.parametrize("boundaries", ["dark", "step", "auto"])
@pytest.mark.slow
def test_unetched_sections_are_refused(count, boundaries):
    with pytest.raises(InputError, match="no network"):
        find_grains(
            simulate_section(count, pixel_size_um=1, shape=(200, 300), rng=1).image, boundaries=boundaries
        )


def etched(**options):
    """A simulated section, and the mean intercept of its true outlines."""
    truth = simulate_grains(options.pop("size", 30), pixel_size_um=1, shape=(240, 320), rng=2, **options)
    return truth, measure_grains(truth.image, truth.labels).mean_intercept_px


def codes(found):
    return {doubt.code: doubt.quality for doubt in found.warnings}


@pytest.mark.parametrize("look", ["dark", "bright", "step"])
@pytest.mark.slow
def test_the_look_is_found(look):
    truth, exact = etched(boundaries=look)
    found = find_grains(truth.image, boundaries="auto")
    assert (found.boundaries, quality_of(found.warnings)) == (look, "good")
    assert found.mean_intercept_px == pytest.approx(exact, rel=0.12)


@pytest.mark.slow
def test_grains_of_one_grey_are_told_by_colour():
    truth, exact = etched()
    rng = np.random.default_rng(0)
    red, blue = rng.uniform(60, 200, (2, truth.labels.max() + 1))
    tints = np.column_stack([red, (130 - 0.299 * red - 0.114 * blue) / 0.587, blue])
    image = (tints[truth.labels] + rng.normal(0, 2, (240, 320, 3))).round().astype(np.uint8)
    assert find_grains(image, boundaries="auto").mean_intercept_px == pytest.approx(exact, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [35, 45])
def test_thin_lines_in_heavy_noise(noise):
    truth, exact = etched(noise=noise, size=25)
    assert find_grains(truth.image, boundaries="auto").mean_intercept_px == pytest.approx(exact, rel=0.05)


def test_faint_boundaries_count_beside_deep_ones():
    truth, exact = etched()
    depth = np.where(np.indices(truth.labels.shape)[1] % 80 < 40, 140, 30)
    image = ndimage.gaussian_filter(200.0 - depth * find_boundaries(truth.labels), 0.7)
    image = (image + np.random.default_rng(0).normal(0, 1.5, image.shape)).astype(np.uint8)
    assert find_grains(image).mean_intercept_px == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("zoom", [1, 2.5])
@pytest.mark.slow
def test_thick_boundaries_round_pitted_grains_are_not_the_mount(zoom):
    truth, exact = etched(size=55)
    walls = ndimage.binary_dilation(find_boundaries(truth.labels), iterations=5)
    pits = ndimage.binary_dilation(np.random.default_rng(0).random(walls.shape) < 0.015)
    image = cv2.resize(np.where(walls | pits, 40, 200).astype(np.uint8), None, fx=zoom, fy=zoom)
    found = find_grains(image, boundaries="auto")
    assert found.inspected.mean() > 0.97
    assert found.mean_intercept_px / zoom == pytest.approx(exact, rel=0.15)


@pytest.mark.slow
def test_a_real_mount_is_left_out():
    truth, exact = etched(size=20)
    image = np.pad(truth.image, ((0, 0), (120, 0)), constant_values=25)
    found = find_grains(image, boundaries="auto")
    assert not found.labels[:, :120].any()
    assert found.mean_intercept_px == pytest.approx(exact, rel=0.05)
    assert quality_of(found.warnings) == "good"


@pytest.mark.slow
def test_dark_patches_do_not_hide_thin_boundaries():
    truth, exact = etched(size=40)
    image = np.where(truth.labels % 5 == 0, truth.image // 3, truth.image)
    assert find_grains(image, boundaries="auto").mean_intercept_px == pytest.approx(exact, rel=0.1)


@pytest.mark.slow
def test_lamellae_are_not_grains():
    truth, _ = etched(size=80)
    rng, (y, x) = np.random.default_rng(0), np.indices((240, 320))
    turn = rng.uniform(0, np.pi, truth.labels.max() + 1)[truth.labels]
    lamellae = (x * np.cos(turn) + y * np.sin(turn)) % 12 < 3
    image = np.where(lamellae | find_boundaries(truth.labels), 60, 190) + rng.normal(0, 4, x.shape)
    found = find_grains(image.astype(np.uint8), boundaries="auto")
    assert codes(found)["lamellae-not-grains"] == "unusable"
    assert "lamellae-not-grains" not in codes(find_grains(etched(size=15, elongation=5)[0].image))


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (60, 60)])
@pytest.mark.parametrize("noise", [0, 20])
def test_blank_and_tiny_images_are_refused(shape, noise):
    image = np.random.default_rng(0).normal(128, noise, shape).astype(np.uint8)
    with pytest.raises(InputError, match="no network"):
        find_grains(image, boundaries="auto")


def photographed(scene):
    blurred = ndimage.gaussian_filter(np.asarray(scene, float), 0.7, axes=(0, 1))
    return (blurred + np.random.default_rng(0).normal(0, 2, blurred.shape)).clip(0, 255).astype(np.uint8)


def lined(labels):
    return np.where(find_boundaries(labels), 0.45, 1)


def scratched(count):
    drawn, rng = np.zeros((240, 320), np.uint8), np.random.default_rng(1)
    for k, ends in enumerate(rng.integers(0, 240, (count, 2)).tolist()):
        line = ((0, ends[0]), (319, ends[1])) if k % 2 else ((ends[0] + 40, 0), (ends[1] + 40, 239))
        cv2.line(drawn, *line, 255, 1, cv2.LINE_AA)
    return 1 - drawn / 500


@pytest.mark.slow
def test_scratches_are_no_boundaries():
    truth, exact = etched(size=35)
    found = find_grains(photographed(200 * lined(truth.labels) * scratched(6)), boundaries="auto")
    assert found.mean_intercept_px == pytest.approx(exact, rel=0.08)
    assert "scratches-wiped" in codes(found)
    assert codes(find_grains(photographed(200 * scratched(12))))["scratches-not-grains"] == "check"


@pytest.mark.parametrize("shaded", [False, True])
def test_twins_are_doubted(shaded):
    labels, (y, x) = etched(size=50)[0].labels, np.indices((240, 320))
    turn = np.random.default_rng(0).uniform(0, np.pi, labels.max() + 1)[labels]
    middle_x, middle_y = (np.bincount(labels.ravel(), part.ravel()) for part in (x, y))
    area = np.maximum(np.bincount(labels.ravel()), 1)
    across = (x - (middle_x / area)[labels]) * np.cos(turn) + (y - (middle_y / area)[labels]) * np.sin(turn)
    twin = (abs(across) < (5 if shaded else 8)) & (shaded | (labels % 3 == 0))
    scene = 200 * (lined(labels) * (1 - 0.25 * twin) if shaded else lined(2 * labels + twin))
    assert codes(find_grains(photographed(scene)))["twins-counted"] == "check"


def test_lines_between_tinted_grains_are_crossed_once():
    truth, exact = etched(size=40)
    tints = np.random.default_rng(0).uniform(70, 220, (truth.labels.max() + 1, 3))
    image = photographed(tints[truth.labels] * lined(truth.labels)[..., None])
    assert find_grains(image, boundaries="step").mean_intercept_px == pytest.approx(exact, rel=0.12)


def test_mottled_pearlite_is_not_cut_up():
    truth, exact = etched(size=40)
    mottle = np.random.default_rng(1).normal(80, 45, truth.labels.shape)
    scene = np.where(truth.labels % 5 == 0, mottle, 200) * lined(truth.labels)
    found = find_grains(photographed(scene), boundaries="auto")
    assert found.mean_intercept_px == pytest.approx(exact, rel=0.1)
    assert codes(found)["dark-constituent"] == "good"


@pytest.mark.slow
def test_washed_out_tints_are_doubted(outside):
    colour = read_micrograph(outside / "sections" / "mlog_1.png", pixel_size_um=1).colour
    assert "tints-pale" not in codes(find_grains(colour, boundaries="auto"))
    pale = (255 * (colour / 255) ** 0.6).astype(np.uint8)
    assert codes(find_grains(pale, boundaries="auto"))["tints-pale"] == "check"
