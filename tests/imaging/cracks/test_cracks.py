import cv2
import numpy as np
import pytest
from scipy import ndimage
from skimage.segmentation import find_boundaries

from fractolab import InputError
from fractolab.imaging.cracks.find import find_surface_cracks, measure_surface_cracks
from fractolab.imaging.reading.read import read_micrograph
from fractolab.imaging.simulate.grains import simulate_grains
from fractolab.imaging.simulate.section import simulate_section
from fractolab.quality import quality_of


def face(*cracks):
    """Faint zigzag cracks among dark particles."""
    image = simulate_section(8, pixel_size_um=1, shape=(300, 400), rng=5).image
    drawn = np.zeros_like(image)
    for (x1, y1), (x2, y2) in cracks:
        points = np.linspace((x1, y1), (x2, y2), 9) + np.outer([0, 2, -2, 2, -2, 2, -2, 2, 0], [0, 1])
        cv2.polylines(drawn, [points.round().astype(np.int32)], False, 255, 1, cv2.LINE_AA)
    return (image * (1 - drawn / 900)).astype(np.uint8)


@pytest.mark.slow
def test_particles_are_not_cracks():
    figures = find_surface_cracks(face()).summary()
    assert (figures["count"], figures["total_length_px"]) == (0, 0)


def test_lengths_and_linking():
    image = face(((20, 12), (120, 12)), ((135, 14), (215, 14)), ((280, 12), (340, 12)))
    found = find_surface_cracks(image, pixel_size_um=2)
    assert sorted(found.pieces.length_um) == pytest.approx([122, 162, 202], abs=4)
    assert found.cracks.length_um.tolist() == pytest.approx([392, 122], abs=4)
    assert found.cracks.pieces.tolist() == [2, 1]
    assert sorted(found.pieces.crack) == [1, 1, 2]
    assert measure_surface_cracks(image, found.labels, pixel_size_um=2).cracks.equals(found.cracks)
    # The gap of 14 px is 0.154 of the summed half-lengths.
    counts = [len(measure_surface_cracks(image, found.labels, link_ratio=r).cracks) for r in (0, 0.12, 0.18)]
    assert counts == [3, 3, 2]


def test_load_direction_projects_lengths_and_drops_tool_marks():
    image = np.full((300, 400), 180, np.uint8)
    cv2.line(image, (50, 50), (130, 110), 60)
    image[:, 300] = 60
    assert find_surface_cracks(image).cracks.length_px.tolist() == pytest.approx([300, 101], abs=1)
    assert find_surface_cracks(image, load_direction_deg=90).cracks.length_px.tolist() == pytest.approx([81])


def test_bad_options_are_refused():
    with pytest.raises(InputError, match="link_ratio"):
        find_surface_cracks(face(), link_ratio=-1)


def test_stains_specks_and_slivers_are_not_cracks():
    image = np.full((300, 400), 180, np.uint8)
    for x in (60, 160, 260):
        cv2.circle(image, (x, 240), 25, 30, -1)
    cv2.circle(image, (200, -37), 40, 30, -1)
    image[60:70, 40:130] = 150
    for x in range(300, 330, 4):
        image[60:62, x : x + 3] = 100
    assert find_surface_cracks(image).cracks.empty
    # The stain's shape is a crack when dark, and so is its grey when tight.
    image[120:130, 40:130], image[120:122, 250:310] = 30, 150
    assert find_surface_cracks(image).cracks.length_px.tolist() == pytest.approx([90, 60], abs=2)


def codes(found):
    return {doubt.code: doubt.quality for doubt in found.warnings}


def rough(shape, grey, spread, size_px, seed=0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), size_px)
    return grey + spread * noise / noise.std()


def cracked(surface, points, width, light):
    drawn = cv2.polylines(
        np.zeros(surface.shape, np.uint8), [np.int32(points)], False, 255, width, cv2.LINE_AA
    )
    return (surface * (1 - (1 - light) * drawn / 255)).clip(0, 255).astype(np.uint8)


def ground():
    """Grinding marks along y, under light that falls by half."""
    marks = rough((1, 360), 0, 7, 1) + rough((300, 360), 150, 3, 0.5, seed=1)
    return marks * np.linspace(1, 0.5, 360)


@pytest.mark.parametrize("width", [6, 16, 36])
@pytest.mark.slow
def test_gaping_cracks_in_a_dark_rough_surface(width):
    # Six standard deviations below this surface lie beyond black.
    points = [(60, 120), (200, 260), (330, 230), (540, 300)]
    image = cracked(rough((400, 600), 70, 18, 1.5), points, width, 0.05)
    found = find_surface_cracks(image)
    # The drawn line has round ends.
    assert found.cracks.length_px.tolist() == pytest.approx([np.hypot(480, 180) + width], rel=0.03)
    assert quality_of(found.warnings) == "good"


@pytest.mark.parametrize(("turns", "zoom"), [(0, 1), (1, 1), (0, 2)])
@pytest.mark.slow
def test_a_crack_among_grinding_marks(turns, zoom):
    image = cracked(ground(), [(250, 80), (253, 120), (249, 160), (252, 200)], 2, 0.5)
    image = cv2.resize(np.rot90(image, turns), None, fx=zoom, fy=zoom)
    dark, bright = find_surface_cracks(image), find_surface_cracks(255 - image, phase="bright")
    assert (dark.cracks.length_px / zoom).tolist() == pytest.approx([122], abs=4)
    assert bright.cracks.length_px.tolist() == pytest.approx(dark.cracks.length_px.tolist(), abs=1)
    assert dark.cracks.confidence[0] > 0.8


def test_a_shallow_groove_along_the_grinding_is_left_out_and_named():
    surface = rough((1, 360), 0, 2, 1) + rough((300, 360), 200, 1, 0.5)
    found = find_surface_cracks(cracked(surface, [(100, 20), (100, 280)], 2, 0.84))
    assert (len(found.cracks), codes(found)) == (0, {"scratches-left-out": "good"})
    across = find_surface_cracks(cracked(surface, [(40, 100), (300, 100)], 2, 0.84))
    assert (len(across.cracks), codes(across)) == (1, {"crack-like-scratch": "check"})


@pytest.mark.slow
def test_a_fading_crack_is_doubted_before_it_is_lost():
    surface, points = rough((200, 300), 150, 6, 1), [(40, 60), (120, 90), (180, 80), (260, 130)]
    results = [
        find_surface_cracks(cracked(surface, points, 2, light)) for light in np.arange(0.5, 0.92, 0.05)
    ]
    assert quality_of(results[0].warnings) == "good"
    assert results[-1].cracks.empty
    assert any(quality_of(found.warnings) == "check" for found in results)
    for found in results:
        if len(found.cracks) and quality_of(found.warnings) == "good":
            assert found.cracks.length_px[0] == pytest.approx(np.hypot(220, 70), rel=0.15)


@pytest.mark.parametrize("shape", [(1, 1), (3, 100), (80, 80)])
def test_an_image_that_could_not_show_a_crack_says_so(shape):
    assert codes(find_surface_cracks(np.zeros(shape, np.uint8))) == {"cracks-cannot-show": "check"}


def test_a_particle_beyond_the_tip_adds_nothing():
    image = cracked(rough((200, 400), 170, 3, 1), [(40, 100), (150, 80), (260, 100)], 10, 0.15)
    cv2.circle(image, (295, 104), 7, 25, -1)
    assert find_surface_cracks(image).cracks.length_px.tolist() == pytest.approx([231], abs=4)


def test_a_crack_is_cut_by_the_field_but_not_by_the_edge_of_the_specimen():
    image = cracked(rough((200, 300), 170, 3, 1), [(0, 100), (80, 110), (130, 95), (200, 105)], 2, 0.4)
    assert codes(find_surface_cracks(image)) == {"crack-cut": "check"}
    image[:, :30] = 20
    found = find_surface_cracks(image)
    assert found.cracks.length_px.tolist() == pytest.approx([170], abs=6)
    assert quality_of(found.warnings) == "good"


def test_a_dark_margin_is_no_crack():
    image = rough((200, 300), 150, 3, 1).astype(np.uint8)
    image[np.arange(200)[:, None] < np.linspace(9, 0, 300)] = 30
    assert find_surface_cracks(image).cracks.empty


@pytest.mark.slow
def test_a_crack_across_tiles_is_one():
    image = cracked(rough((120, 2300), 150, 3, 1), [(50, 30), (900, 90), (1500, 40), (2250, 80)], 2, 0.5)
    assert find_surface_cracks(image).pieces.length_px.tolist() == pytest.approx([2202], abs=3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "length_px"), [("dam_00", 1055.6), ("tile_crack_08", 47.8), ("tile_free_08", 0)]
)
def test_real_cracks(outside, name, length_px):
    image = read_micrograph(outside / "sections" / f"{name}.jpg", pixel_size_um=1)
    assert find_surface_cracks(image).cracks.length_px.sum() == pytest.approx(length_px, rel=0.15)


ZIGZAG = [(80, 100), (110, 112), (140, 96), (170, 110), (200, 98), (230, 108)]


@pytest.mark.slow
@pytest.mark.parametrize("bright", [False, True])
def test_scratches_that_cross_a_darker_crack_are_left_out(bright):
    image = rough((200, 320), 170, 2, 1)
    for line in ([(0, 20), (319, 170)], [(120, 0), (190, 199)], [(0, 130), (319, 140)]):
        image = cracked(image, line, 1, 0.55)
    alone = find_surface_cracks(image)
    assert codes(alone)["crack-like-scratch"] == "check"
    image = cracked(image, ZIGZAG, 2, 0.15)
    found = find_surface_cracks(255 - image if bright else image, phase="bright" if bright else "dark")
    assert found.cracks.length_px.tolist() == pytest.approx([152], abs=5)
    assert codes(found) == {"ruled-marks-left-out": "check"}


@pytest.mark.slow
def test_a_crack_is_told_from_paler_etched_boundaries():
    grains = simulate_grains(30, pixel_size_um=1, shape=(220, 320), rng=1).labels
    etched = rough((220, 320), 190, 2, 1) * np.where(find_boundaries(grains), 0.55, 1)
    assert codes(find_surface_cracks(etched.astype(np.uint8)))["crack-like-network"] == "check"
    found = find_surface_cracks(cracked(etched, ZIGZAG, 3, 0.1))
    assert found.cracks.length_px[0] == pytest.approx(153, rel=0.1)
    assert codes(found)["paler-marks-left-out"] == "check"


def test_a_short_faint_mark_along_the_grinding_is_not_passed_over():
    surface = rough((1, 360), 0, 2, 1) + rough((300, 360), 200, 1, 0.5)
    found = find_surface_cracks(cracked(surface, [(100, 100), (100, 180)], 2, 0.84))
    assert found.cracks.length_px.tolist() == pytest.approx([82], abs=3)
    assert codes(found) == {"crack-like-grinding": "check"}


@pytest.mark.slow
def test_a_faint_crack_beside_a_clear_one_with_a_speck_at_its_tip(outside):
    # The mask has cracks of 61 and 44 pixels, at X = 226 and 303.
    image = read_micrograph(outside / "sections" / "tile_crack_04.jpg", pixel_size_um=1)
    cracks = find_surface_cracks(image).cracks
    assert cracks.x_px.tolist() == pytest.approx([226, 303], abs=5)
    # The faint one is followed a little past the end of its label.
    assert cracks.length_px.tolist() == [pytest.approx(61, rel=0.2), pytest.approx(44, abs=2)]
