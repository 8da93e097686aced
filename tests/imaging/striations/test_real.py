import numpy as np
import pandas as pd
import pytest

from fractolab.imaging.micrograph import Micrograph
from fractolab.imaging.reading.read import read_micrograph
from fractolab.imaging.striations.measure import measure_striations
from fractolab.quality import quality_of

pytestmark = pytest.mark.slow


def measured(path, **options):
    return measure_striations(read_micrograph(path, pixel_size_um=1), **options)


def test_model_labelled_spacings_are_met_and_mostly_good(outside):
    listed = pd.concat(pd.read_csv(outside / name) for name in ("images.csv", "fractures.csv"))
    labelled = listed.dropna(subset="spacing_px").query("confidence != 'low'")
    assert len(labelled) >= 11
    good = 0
    for name, spacing_px in zip(labelled.file, labelled.spacing_px, strict=True):
        field = measured(outside / name)
        assert field.spacing_px == pytest.approx(spacing_px, rel=0.15), name
        good += quality_of(field.warnings) == "good"
    assert good >= 8


def test_surfaces_without_striations_give_none(outside):
    paths = [path for path in (outside / "negatives").iterdir() if path.stem not in ("pearlite", "grooves")]
    paths += (outside / "fractures").glob("u_fp_*")
    assert len(paths) >= 13
    assert [path.name for path in paths if measured(path).status != "none"] == []


@pytest.mark.parametrize("name", ["pearlite.png", "grooves.jpg"])
def test_periodic_look_alikes_are_doubted(outside, name):
    assert "striations-doubtful" in [doubt.code for doubt in measured(outside / "negatives" / name).warnings]


def test_model_labelled_lines_are_met(outside):
    for row in pd.read_csv(outside / "fractures.csv").query("kind == 'striated'").itertuples():
        for line in row.line.split(";"):
            *ends, gaps = map(float, line.split())
            ends = np.reshape(ends, (2, 2))
            found = measured(outside / row.file, line_xy=ends).spacing_px
            assert found == pytest.approx(np.linalg.norm(ends[1] - ends[0]) / gaps, rel=0.15), row.file


def cropped(path, rows, columns):
    image = read_micrograph(path, pixel_size_um=1)
    return measure_striations(Micrograph(image.pixels[rows, columns], image.valid[rows, columns]))


def test_a_part_of_an_irregular_field_is_shown_as_doubtful(outside):
    field = cropped(outside / "striations/ct_str5_m.jpg", slice(100, 570), slice(400, 870))
    assert field.spacing_px == pytest.approx(27, rel=0.15)
    assert quality_of(field.warnings) == "check"


@pytest.mark.parametrize("corner", [130, 260])
def test_pearlite_with_one_main_colony_is_doubted(outside, corner):
    part = slice(corner, corner + 495)
    field = cropped(outside / "negatives/pearlite.png", part, part)
    assert "pearlite" in field.reason
