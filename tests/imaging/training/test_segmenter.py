import io
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from fractolab import InputError
from fractolab.imaging.micrograph import as_micrograph
from fractolab.imaging.particles.find import find_particles
from fractolab.imaging.reading.read import read_micrograph
from fractolab.imaging.training.reconcile import reconciled
from fractolab.imaging.training.segmenter import Segmenter, train_segmenter

DATA = Path(__file__).parents[2] / "data"


def textured(seed, x, y):
    """A calm disc in a noisy matrix of the same mean grey, which no threshold can find."""
    rows, columns = np.indices((150, 180))
    disc = np.hypot(columns - x, rows - y) < 35
    noise = np.random.default_rng(seed).normal(size=disc.shape)
    return np.clip(120 + np.where(disc, 3, 25) * noise, 0, 255).astype(np.uint8), disc


@pytest.fixture(scope="module")
def segmenter():
    image, disc = textured(1, 70, 70)
    paint = np.zeros(disc.shape, np.uint8)
    for stroke in (np.s_[68:73], np.s_[:, 68:73]):
        paint[stroke] = np.where(disc, 1, 2)[stroke]
    return train_segmenter([(as_micrograph(image, 1.0), paint)])


def overlap(segmenter):
    image, disc = textured(2, 115, 80)
    found = find_particles(image, segmenter=segmenter).labels > 0
    return (found & disc).sum() / (found | disc).sum()


def test_strokes_carry_over_to_another_image(segmenter):
    assert overlap(segmenter) > 0.9


@pytest.mark.slow
def test_a_mask_serves_as_paint():
    assert overlap(train_segmenter([textured(1, 70, 70)])) > 0.9


def test_round_trip_without_pickle(segmenter):
    file = io.BytesIO()
    np.savez(file, **segmenter.to_arrays())
    file.seek(0)
    loaded = Segmenter.from_arrays(np.load(file, allow_pickle=False))
    assert (overlap(loaded), loaded.pixel_size_um) == (overlap(segmenter), 1.0)


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("format", lambda a: a + 1, "format 5"),
        ("agreed", lambda a: a + 2, "damaged"),
        ("low", lambda a: 0 * a, "damaged"),
        ("high", lambda a: a + a.size, "damaged"),
        ("feature", lambda a: a + 1000, "damaged"),
        ("sign", lambda a: 0 * a, "damaged"),
        ("channel", lambda a: a + 50, "damaged"),
        ("roots", lambda a: a - 1, "damaged"),
        ("value", lambda a: a[1:], "damaged"),
    ],
)
def test_damaged_arrays_are_refused(segmenter, name, spoil, message):
    arrays = segmenter.to_arrays()
    with pytest.raises(InputError, match=message):
        Segmenter.from_arrays(arrays | {name: spoil(arrays[name])})
    del arrays[name]
    with pytest.raises(InputError, match="not a segmenter"):
        Segmenter.from_arrays(arrays)


def test_unlike_images_are_flagged(segmenter):
    notes = find_particles(textured(2, 90, 80)[0] // 2, pixel_size_um=3, segmenter=segmenter).warnings
    assert any("darker" in note for note in notes)
    assert any("magnification" in note for note in notes)


@pytest.mark.parametrize(
    ("paint", "message"),
    [
        (np.ones((40, 40), int), "on the matrix"),
        (np.full((40, 40), 3), "holds 3"),
        (np.ones((4, 4), int), "shape"),
    ],
)
def test_bad_paint_is_refused(paint, message):
    with pytest.raises(InputError, match=message):
        train_segmenter([(np.zeros((40, 40)), paint)])


@pytest.mark.slow
@pytest.mark.parametrize(("number", "area_px"), [(1, 204), (2, 196), (3, 200), (4, 200)])
def test_stored_segmenters_give_what_they_gave(number, area_px):
    arrays = dict(np.load(DATA / f"format-{number}" / "fractolab-segmenter.npz"))
    stored = Segmenter.from_arrays(arrays)
    assert stored.to_arrays().keys() == arrays.keys()
    assert all(np.array_equal(stored.to_arrays()[name], arrays[name]) for name in arrays)
    field = find_particles(
        read_micrograph(DATA / "format-1" / "field.png", pixel_size_um=1), segmenter=stored
    )
    assert field.particles.area_px.sum() == pytest.approx(area_px, rel=0.01)


def awkward():
    """Smudges on a polish, and dark blobs in a rough matrix. The automatic search decides much of both."""
    rng = np.random.default_rng(0)
    blobs, noise = gaussian_filter(rng.normal(size=(150, 180)), 3), rng.normal(0, 2, (150, 180))
    blobs /= blobs.std()
    scenes = 200 - 14 * np.maximum(blobs - 1, 0), 150 + 22 * blobs - 45 * np.maximum(-blobs - 1, 0)
    return [np.clip(scene + noise, 0, 255).astype(np.uint8) for scene in scenes]


@pytest.mark.slow
@pytest.mark.parametrize(("number", "areas_px"), [(2, [92, 911]), (3, [477, 935]), (4, [133, 1273])])
def test_stored_segmenters_are_shown_the_search_that_they_learnt_from(number, areas_px):
    stored = Segmenter.from_arrays(dict(np.load(DATA / f"format-{number}" / "fractolab-segmenter.npz")))
    found = [find_particles(image, segmenter=stored).particles.area_px.sum() for image in awkward()]
    assert found == pytest.approx(areas_px, rel=0.01)


def test_a_rough_field_in_which_nothing_is_found_is_in_doubt():
    y, x = np.indices((120, 150))
    pore = np.hypot(x - 70, y - 60) < 15
    first, second = 130 + 60 * gaussian_filter(
        np.random.default_rng(0).normal(size=(2, 120, 150)), 1, axes=(1, 2)
    )
    trained = train_segmenter([(np.where(pore, 10, first).astype(np.uint8), pore)])
    field = find_particles(second.astype(np.uint8), segmenter=trained)
    assert field.particles.empty
    assert [(doubt.code, doubt.quality) for doubt in field.warnings] == [("matrix-rough", "check")]


def test_the_phase_is_judged_within_each_image():
    y, x = np.indices((60, 60))
    examples = []
    for grey, radius in ((200, 25), (90, 6)):
        disc = np.hypot(x - 30, y - 30) < radius
        examples.append(((grey - 30 * disc).astype(np.uint8), disc))
    assert train_segmenter(examples).to_arrays()["sign"] == -1


def test_whole_objects_change_only_by_a_clear_majority():
    automatic, votes = np.zeros((20, 80), bool), np.zeros((20, 80), np.float32)
    for left, found, share in ((5, True, 0.3), (25, True, 0.1), (45, False, 0.7), (65, False, 0.9)):
        automatic[5:15, left : left + 10], votes[5:15, left : left + 10] = found, share
    assert (reconciled(votes, automatic, agreed=True)[10, 10::20] > 0.5).tolist() == [
        True,
        False,
        False,
        True,
    ]
    # Paint that shows the automatic search to miss things adds more freely, and removes no more freely.
    assert (reconciled(votes, automatic, agreed=False)[10, 10::20] > 0.5).tolist() == [
        True,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize("spoil", [lambda a: -a, lambda a: a[1:]])
def test_damaged_levels_of_format_1_are_refused(spoil):
    arrays = dict(np.load(DATA / "format-1" / "fractolab-segmenter.npz"))
    with pytest.raises(InputError, match="damaged"):
        Segmenter.from_arrays(arrays | {"levels": spoil(arrays["levels"])})


def two_colours(seed):
    """Orange and blue discs of one grey level. Only the orange ones are wanted."""
    rng, (y, x) = np.random.default_rng(seed), np.indices((120, 240))
    image, wanted = np.full((120, 240, 3), 190.0), np.zeros((120, 240), bool)
    for k, left in enumerate(range(30, 240, 60)):
        disc = np.hypot(x - left, y - 60) < 12
        orange = (k + seed) % 2
        image[disc], wanted[disc] = (150, 85, 45) if orange else (55, 110, 165), orange
    return (image + rng.normal(0, 3, image.shape)).astype(np.uint8), wanted


@pytest.mark.slow
def test_colour_is_learnt_and_carries_over_to_dimmer_light():
    (image, wanted), (other, truth) = two_colours(0), two_colours(1)
    paint = np.zeros(wanted.shape, np.uint8)
    paint[58:62] = np.where(wanted, 1, 2)[58:62]
    trained = train_segmenter([(image, paint)])
    found = find_particles((other * 0.8).astype(np.uint8), segmenter=trained).labels > 0
    assert (found & truth).sum() / (found | truth).sum() > 0.85
    notes = find_particles(other[..., 1], segmenter=trained).warnings
    assert "segmenter-needs-colour" in [note.code for note in notes]
