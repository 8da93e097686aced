"""The review sheet of a fit, and the tables that labs are asked for."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats

from fractolab import imaging, sizing
from fractolab.imaging.stereology import intercepts_per_px, point_fraction
from fractolab.sizing.fields import between_fields, inclusion_statistics
from fractolab.sizing.fits.influence import level_without


def gumbel_level(sizes):
    return stats.gumbel_r(*stats.gumbel_r.fit(sizes)).isf(1e-3)


@pytest.fixture
def sections(tmp_path):
    """Eight fields of two discs each, and a much larger disc in the fourth."""
    (folder := tmp_path / "in").mkdir()
    y, x = np.indices((200, 250))
    for number in range(8):
        discs = [(60, 60, 9 + number), (150, 150, 6), *([(180, 70, 36)] if number == 3 else [])]
        dark = np.any([np.hypot(x - cx, y - cy) <= r for cx, cy, r in discs], axis=0)
        pixels = 190 - 130 * dark + np.random.default_rng(number).normal(0, 3, x.shape)
        Image.fromarray(pixels.astype(np.uint8)).save(folder / f"{number}.png")
    return folder


@pytest.mark.slow
def test_the_review_puts_the_governing_flaw_first_and_lets_a_person_reject_it(cli, refused, sections):
    found = cli("particles", sections, "--pixel-size", "1 um")
    ran = cli("extremes", found.out, "--column", "sqrt_area_um")
    review, rest = ran.table("review"), gumbel_level(np.sqrt(np.pi) * np.arange(9, 17))
    assert review.flaw[0].startswith("3.png:")
    assert review.level_without_um[0] == pytest.approx(rest, rel=0.03)
    assert ran.summary["return_level"] > 1.4 * rest  # nothing was left out unasked
    assert (ran.out / "review-sheet.html").read_text("utf-8").count("<img") == len(review) == 8

    again = cli("extremes", found.out, "--column", "sqrt_area_um", "--exclude", review.flaw[0])
    assert again.summary["return_level"] == pytest.approx(review.level_without_um[0], rel=1e-4)
    assert review.flaw[0] in " ".join(again.summary["warnings"])
    assert "no flaw '3.png:99'" in refused(
        "extremes", found.out, "--column", "area_um2", "--exclude", "3.png:99"
    )


@pytest.mark.slow
def test_a_study_has_the_review_and_the_lab_tables(cli, sections, tmp_path):
    both = 'particles = {images = "in", pixel_size = "1 um"}\nextremes = {source = "particles", column = "area_um2"}'
    (study := tmp_path / "s.toml").write_text(f"format = 1\n{both}")
    ran = cli("run", study)
    assert (ran.out / "review-sheet.html").read_text("utf-8").count("<img") == 8
    radii = np.array([*range(9, 17), *[6] * 8, 36])
    mean = ran.table("particles/inclusion-statistics").set_index("statistic").loc["mean"]
    assert mean.area_fraction == pytest.approx(np.pi * (radii**2).sum() / 400_000, rel=0.03)
    assert mean.intercepts_per_mm == pytest.approx(1000 * 2 * radii.sum() / 400_000, rel=0.06)
    assert ran.table("particles/phase-fraction").counted.tolist() == ["every pixel", "100 points"]


@pytest.mark.slow
def test_a_plain_table_is_reviewed_by_line(cli, tmp_path):
    sizes = np.r_[np.random.default_rng(0).gumbel(40, 5, 30), 120].round(2)
    pd.DataFrame({"size_um": sizes}).to_csv(tmp_path / "t.csv", index=False)
    first = cli("extremes", tmp_path / "t.csv", "--column", "size_um").table("review").iloc[0]
    assert (first.flaw, first.level_without_um) == (
        "line 32",
        pytest.approx(gumbel_level(sizes[:-1]), rel=1e-3),
    )


@pytest.mark.parametrize(
    "options",
    [{"model": "weibull"}, {"model": "gev", "method": "l-moments"}, {"model": "pareto", "threshold": 45}],
    ids=str,
)
@pytest.mark.slow
def test_the_quick_refit_is_a_whole_fit_of_the_rest(options):
    sizes = np.sort(np.random.default_rng(1).gumbel(40, 8, 90))
    found = level_without(sizing.fit_sizes(sizes, **options), sizes[-1], 1000)
    assert found == pytest.approx(sizing.fit_sizes(sizes[:-1], **options).return_level(1000).size, rel=1e-3)


def test_the_interval_between_fields_takes_students_t():
    """The multipliers are those tabulated for 5, 10 and 30 fields."""
    for count, multiplier in ((5, 2.776), (10, 2.262), (30, 2.045)):
        found = between_fields(values := np.random.default_rng(count).normal(20, 2, count))
        assert found["high"] - values.mean() == pytest.approx(multiplier * stats.sem(values), rel=1e-3)


def test_stringers_give_their_thickness_and_spacing():
    """Bars of 40 by 2 µm, one in every 100 by 20 µm."""
    y, x = np.indices((200, 400))
    bars, everywhere = ((y % 20 < 2) & (x % 100 < 40)).astype(int), np.ones(x.shape, bool)
    per_mm = 1000 * intercepts_per_px(bars, everywhere)
    assert 1000 * intercepts_per_px(np.rot90(bars), everywhere.T, 90) == pytest.approx(per_mm)
    mean = inclusion_statistics([0.04], [500], [per_mm]).iloc[0]
    assert [mean.mean_area_um2, mean.mean_intercept_um, mean.mean_free_path_um] == pytest.approx([80, 2, 48])


def test_intercepts_of_a_ring_are_the_same_in_any_direction():
    radius = np.hypot(*(np.indices((200, 200)) - 99.5))
    ring, everywhere = ((radius < 60) & (radius > 30)).astype(int), np.ones(radius.shape, bool)
    found = [40_000 * intercepts_per_px(ring, everywhere, angle) for angle in (0, 20, 45)]
    assert found == pytest.approx([180] * 3, rel=0.05)


def test_a_point_count_is_unbiased():
    rng = np.random.default_rng(0)
    fields = [np.kron(rng.random((23, 23)) < 0.3, np.ones((11, 11), int)) for _ in range(100)]
    assert np.mean([point_fraction(f, np.ones(f.shape, bool)) for f in fields]) == pytest.approx(
        0.3, abs=0.015
    )


@pytest.mark.slow
def test_the_pit_table_has_the_depths(cli, tmp_path):
    section = imaging.simulate_pit_section([30, 50], shape=(256, 512), rng=1)
    Image.fromarray(section.image).save(tmp_path / "s.png")
    row = (
        cli("pits", tmp_path / "s.png", "--view", "section", "--pixel-size", "2 um").table("pitting").iloc[0]
    )
    depths_um = 2 * section.truth.depth_px
    assert [row.deepest_um, row.mean_of_ten_deepest_um] == pytest.approx(
        [depths_um.max(), depths_um.mean()], rel=0.05
    )
    assert row.density_per_mm == pytest.approx(2 / 1.024, rel=0.05)


@pytest.mark.slow
def test_a_cut_flaw_is_a_lower_bound_in_the_table_of_fields_too(cli, sections):
    pixels = np.array(Image.open(sections / "5.png"))
    y, x = np.indices(pixels.shape)
    pixels[np.hypot(x - 249, y - 100) < 30] -= 130
    Image.fromarray(pixels).save(sections / "5.png")
    found = cli("particles", sections, "--pixel-size", "1 um")
    whole = cli("extremes", found.out, "--column", "sqrt_area_um")
    largest = cli("extremes", found.out / "fields.csv", "--column", "largest_sqrt_area_um")
    assert largest.summary["return_level"] == pytest.approx(whole.summary["return_level"], rel=1e-4)

    # Its review names and shows the same flaws. Rows may still be rejected by their line.
    review = largest.table("review")
    assert set(review.flaw) == set(whole.table("review").flaw)
    assert (largest.out / "review-sheet.html").read_text("utf-8").count("<img") == 8
    for name in ("line 5", next(flaw for flaw in review.flaw if flaw.startswith("3.png"))):
        rest = cli(
            "extremes", found.out / "fields.csv", "--column", "largest_sqrt_area_um", "--exclude", name
        )
        assert rest.summary["count"] == 7
        assert rest.table("review").size_um.max() < 50


def test_a_whole_flaw_is_not_taken_for_a_cut_one_that_shares_a_figure(cli, tmp_path):
    sizes = [20, 24, 31, 22, 27, 25]
    fields = {"largest_sqrt_area_um": sizes, "largest_feret_max_um": 40, "count": 2, "status": "ok"}
    names = [f"{number}.png" for number in range(6)]
    pd.DataFrame({"image": names, **fields}).to_csv(tmp_path / "fields.csv", index=False)
    # Each field also has a small cut particle, whose length happens to equal the largest √area.
    objects = {"sqrt_area_um": sizes + [9] * 6, "feret_max_um": [40] * 6 + sizes}
    objects |= {"image": names * 2, "label": [1] * 6 + [2] * 6, "touches_edge": [False] * 6 + [True] * 6}
    pd.DataFrame(objects).to_csv(tmp_path / "particles.csv", index=False)
    ran = cli("extremes", tmp_path / "fields.csv", "--column", "largest_sqrt_area_um")
    assert ran.summary["return_level"] == pytest.approx(gumbel_level(sizes), rel=1e-3)
