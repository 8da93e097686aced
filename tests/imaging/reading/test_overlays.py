"""What is drawn is left out, what is specimen is kept, and one part's scale is never given to the rest."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

from fractolab.imaging import find_particles, find_plan_pits, read_micrograph
from fractolab.imaging.colour import channels
from fractolab.imaging.micrograph import as_micrograph
from tests.conftest import DATA
from tests.imaging.reading.drawn_bars import font, texture

ORANGE, RUST = (220, 140, 60), (120, 60, 35)


def specimen(seed=0, shape=(360, 480), mean=130, spread=12):
    image = Image.fromarray(texture(shape, np.random.default_rng(seed), mean, spread)).convert("RGB")
    return image, ImageDraw.Draw(image)


def with_bar(image, label, length=120, ink="white"):
    pen, (width, height) = ImageDraw.Draw(image), image.size
    pen.rectangle([width - 30 - length, height - 24, width - 31, height - 21], fill=ink)
    pen.text((width - 30 - length / 2, height - 30), label, ink, font("DejaVuSans", 18), "md")
    return image


@pytest.fixture
def read(tmp_path):
    def run(image, suffix="png", **options):
        image.save(tmp_path / f"a.{suffix}", compress_level=1, quality=88)
        return read_micrograph(tmp_path / f"a.{suffix}", **options)

    return run


def codes(image):
    return {doubt.code: doubt.quality for doubt in image.warnings}


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["png", "jpg"])
def test_nitrides_and_rust_are_specimen(read, suffix):
    image, pen = specimen(mean=205, spread=0)
    for x, side in [(60, 10), (160, 14), (260, 20)]:
        pen.rectangle([x, 80, x + side - 1, 79 + side], fill=ORANGE)
        pen.ellipse([x, 200, x + 2 * side, 200 + 2 * side], fill=RUST)
    pen.line([(330, 60), (350, 150), (340, 210), (380, 300)], fill=RUST, width=3)
    found = read(image, suffix, pixel_size_um=1)
    assert found.valid.all()
    assert found.colour is not None
    assert len(find_particles(found).particles) >= 6
    assert find_plan_pits(found).count >= 3


def test_the_fringes_of_a_lens_are_specimen(read):
    lines = np.full((200, 300), 210, np.uint8)
    lines[30:170, 20:280:20] = lines[30:170, 21:280:20] = lines[30:170, 22:280:20] = 30
    fringed = np.dstack([np.roll(lines, shift, axis=1) for shift in (-1, 0, 1)])
    assert read(Image.fromarray(cv2.GaussianBlur(fringed, (0, 0), 0.7))).valid.all()


@pytest.mark.parametrize("suffix", ["png", "jpg"])
@pytest.mark.parametrize("ink", ["white", "black", "lime", "orange", "red"])
@pytest.mark.slow
def test_lettering_arrows_and_boxes_are_left_out(read, ink, suffix):
    image, marks = specimen()[0], Image.new("L", (480, 360))
    for pen, fill in [(ImageDraw.Draw(image), ink), (ImageDraw.Draw(marks), 255)]:
        pen.text((100, 70), "Origin here", fill, font("DejaVuSans-Bold", 22))
        pen.line([(100, 160), (190, 160)], fill, 3)
        pen.polygon([(190, 152), (190, 168), (210, 160)], fill)
        pen.rectangle([270, 170, 350, 240], outline=fill, width=3)
    found, drawn = read(image, suffix, pixel_size_um=1), np.asarray(marks) > 127
    assert found.valid[drawn].mean() < 0.03
    assert found.valid[185:225, 285:335].all()
    assert found.valid.mean() > 0.93
    assert "marks-over-specimen" in codes(found)


def test_black_pores_and_cracks_are_kept(read):
    image, pen = specimen()
    pen.line([(40, 40), (300, 120)], "black", 3)
    for x in range(60, 200, 20):
        pen.ellipse([x, 200, x + 13, 213], fill="black")
    assert read(image).valid.all()


def test_a_bar_in_a_corner_hides_only_itself_and_lowers_nothing(read):
    found = read(with_bar(specimen(spread=0)[0], "60 µm"))
    assert (found.pixel_size_um, found.warnings) == (pytest.approx(0.5, rel=0.01), ())
    assert found.valid.mean() > 0.96


def test_a_chosen_channel_is_measured_alone_and_shown_in_colour(read):
    image, pen = specimen()
    pen.ellipse([100, 100, 130, 130], fill=ORANGE)
    blue, near = read(image, channel="blue"), read(image, channel=ORANGE)
    assert np.array_equal(blue.pixels, np.asarray(image)[..., 2])
    assert (blue.colour, blue.channel, blue.picture.shape) == (None, "blue", (360, 480, 3))
    assert [name for name, _ in channels(blue)] == ["grey"]
    assert near.pixels[115, 115] == 0
    assert near.pixels[200:].min() > 50


def test_colours_go_when_a_script_changes_the_pixels():
    image = as_micrograph(np.full((20, 20, 3), (230, 200, 190), np.uint8))
    assert replace(image, pixel_size_um=2).colour is image.colour is not None
    assert replace(image, pixels=255 - image.pixels).colour is None
    assert replace(image, pixels=image.pixels[:9], valid=image.valid[:9]).colour is None


@pytest.mark.parametrize(
    ("label", "size_um"),
    [("1/2 mm", 500), ("1/4 in", 6350), ("1.000mm", 1000), ("125 µm", 125), ("100.000 µm", 100)],
)
@pytest.mark.slow
def test_labels_as_optical_software_writes_them(read, label, size_um):
    assert read(with_bar(specimen()[0], label)).pixel_size_um == pytest.approx(size_um / 120, rel=0.01)


@pytest.mark.parametrize(
    ("label", "size_um"),
    [("1 1/2 in", 38_100), ("½ mm", 500), ("¼ in", 6350), ("1,000 µm", 1000), ("2/3 mm", 667)],
)
@pytest.mark.slow
def test_other_labels_are_right_or_declined_with_a_reason(read, label, size_um):
    found = read(with_bar(specimen()[0], label))
    assert (
        found.pixel_size_um == pytest.approx(size_um / 120, rel=0.02)
        if found.pixel_size_um
        else found.warnings
    )


@pytest.mark.parametrize("style", ["edge", "underline"])
@pytest.mark.slow
def test_a_bar_on_a_plate(read, style):
    image, pen = specimen(spread=45)
    pen.rectangle([300, 290, 459, 339], fill="white")
    pen.text((380, 326), "100µm", "black", font("DejaVuSerif", 30), "ms")
    pen.rectangle([300, 340, 459, 344] if style == "edge" else [330, 330, 429, 331], fill="black")
    found = read(image, "jpg")
    assert found.pixel_size_um == pytest.approx(100 / (160 if style == "edge" else 100), rel=0.02)
    assert not found.valid[292:338, 302:458].any()


@pytest.mark.parametrize(("gutter", "ink"), [(8, "white"), (3, "black"), (0, "white")])
@pytest.mark.slow
def test_panels_are_declined(read, gutter, ink):
    figure = Image.new("RGB", (960 + gutter, 360), ink)
    figure.paste(specimen(1, spread=25)[0])
    figure.paste(with_bar(specimen(2, mean=100, spread=25)[0], "50 µm"), (480 + gutter, 0))
    found = read(figure)
    assert found.pixel_size_um is None
    assert codes(found)["several-panels"] == "check"


def test_the_gap_between_a_specimen_and_its_mount_makes_no_panels(read):
    rng = np.random.default_rng(0)
    depth = np.arange(360)[:, None] - 120 - np.repeat(rng.integers(0, 3, 40), 12)
    grey = np.select([depth > 0, depth > -10], [190, 5], 45) + rng.normal(0, 2, depth.shape)
    assert "several-panels" not in codes(
        read(Image.fromarray(grey.clip(0).astype(np.uint8)), pixel_size_um=1)
    )


def test_a_line_across_one_picture_makes_no_panels(read):
    image, pen = specimen(spread=25)
    pen.line([(240, 0), (240, 360)], "white")
    assert read(with_bar(image, "60 µm")).pixel_size_um == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize("main_bar", [True, False])
@pytest.mark.parametrize("frame", [2, 0])
@pytest.mark.slow
def test_an_inset_is_left_out_with_its_bar(read, frame, main_bar):
    image = specimen(shape=(600, 800))[0]
    inset = ImageOps.expand(with_bar(specimen(5, (200, 260), mean=75)[0], "2 µm", 80), frame, "white")
    image.paste(inset, (20, 20))
    found = read(with_bar(image, "60 µm") if main_bar else image)
    assert found.pixel_size_um == (pytest.approx(0.5, rel=0.01) if main_bar else None)
    assert not found.valid[22:218, 22:278].any()


@pytest.mark.parametrize(
    ("name", "size_um"),
    [
        ("inset_bar_wins.png", 0.625),
        ("bar_lime.jpg", 0.5),
        ("exif_rotated.jpg", 0.5),
        ("field-2.webp", 0.5),
        ("field-3.jfif", 0.5),
    ],
)
@pytest.mark.slow
def test_files_that_release_1_misread(name, size_um):
    assert read_micrograph(DATA / "cases/images" / name).pixel_size_um == pytest.approx(size_um, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("label", "size_um"), [("20 mil", 508), ("10 µ", 10), (".05 mm", 50)])
def test_mils_and_short_forms_are_read(read, label, size_um):
    assert read(with_bar(specimen()[0], label)).pixel_size_um == pytest.approx(size_um / 120, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("label", "size_um", "ink"), [(".5 mm", 500, "white"), (".1 mm", 100, "lime")])
def test_a_leading_point_is_never_lost(read, label, size_um, ink):
    found = read(with_bar(specimen(mean=60, spread=2)[0], label, ink=ink), "jpg")
    assert found.pixel_size_um in (None, pytest.approx(size_um / 120, rel=0.02))


@pytest.mark.slow
@pytest.mark.parametrize("gutter_px", [0, 6])
def test_a_light_and_a_dark_panel_get_no_common_scale(read, gutter_px):
    figure = Image.new("RGB", (800 + gutter_px, 360), "gray")
    figure.paste(specimen(1, (360, 400), 190)[0])
    figure.paste(with_bar(specimen(2, (360, 400), 70)[0], "50 µm"), (400 + gutter_px, 0))
    found = read(figure)
    assert found.pixel_size_um is None
    assert "several-panels" in codes(found)


@pytest.mark.slow
def test_an_inset_whose_side_is_lost_in_places_keeps_its_bar(read):
    image = specimen(1, (480, 640), 170)[0]
    image.paste(with_bar(specimen(2, (180, 240), 70)[0], "10 µm", 80), (370, 30))
    image.paste(specimen(3, (60, 60), 70)[0], (350, 190))
    image.paste(specimen(4, (30, 40), 70)[0], (470, 205))
    found = read(image)
    assert found.pixel_size_um is None
    assert not found.valid[60:180, 400:580].any()


@pytest.mark.slow
def test_the_dull_blue_of_office_programs_is_ink(read):
    image = Image.new("RGB", (480, 360), (200, 198, 190))
    ImageDraw.Draw(image).text((150, 150), "Origin pore", (68, 114, 196), font("DejaVuSans", 26))
    found = read(image, pixel_size_um=1)
    assert not found.valid[np.asarray(image)[..., 0] < 120].any()


def test_a_hot_pixel_leaves_a_deep_image_its_contrast():
    counts = np.tile(np.arange(100, 356, dtype=np.uint16), (200, 1))
    counts[7, 7] = 65_535
    assert as_micrograph(counts).pixels[[0, 0, 7], [0, 255, 7]] == pytest.approx([0, 255, 255])
    counts[7:10, 7:10] = 65_535  # a small, bright particle
    assert as_micrograph(counts).pixels[0, 255] == pytest.approx(255 * 255 / 65_435)
