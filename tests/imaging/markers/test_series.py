"""A whole test piece on a grey backdrop: marker lines, the end of the fatigue crack, and the final fracture."""

import numpy as np
import pytest

from fractolab.growth import MarkerSchedule, date_bands
from fractolab.imaging import Front, MarkerBands, find_marker_bands
from fractolab.imaging.simulate.texture import expose, smooth_noise
from fractolab.quality import quality_of

DEPTHS = [36, 47, 61, 78, 98, 121]
END, ORIGIN = 148, (250, 250)


def piece():
    rng, (y, x) = np.random.default_rng(0), np.indices((330, 500))
    reach = np.hypot((x - ORIGIN[0]) / 1.1, y - ORIGIN[1])
    lines = sum(22 * np.exp(-((reach - depth) ** 2) / 5) for depth in DEPTHS)
    scene = np.where(reach < END, 160 - lines, 115) + 7 * smooth_noise(x.shape, 1.5, rng)
    return expose(np.where((abs(x - 250) < 205) & (y > 45) & (y <= 250), scene, 70), 1, rng)


@pytest.mark.slow
def test_the_end_of_the_crack_is_no_marker_and_shifts_no_date():
    bands = find_marker_bands(piece(), origin_xy=ORIGIN, line_xy=(250, 60))
    depths = bands.table().depth_px
    assert depths.tolist() == pytest.approx(DEPTHS, abs=1.5)
    assert bands.candidate_table().depth_px[0] == pytest.approx(END, abs=1.5)
    assert "last-front-not-counted" in [doubt.code for doubt in bands.warnings]
    dates = date_bands(depths / 100, MarkerSchedule.every(1000, total_cycles=6900))
    assert dates.table().cycles.tolist() == [1000, 2000, 3000, 4000, 5000, 6000]


@pytest.mark.slow
def test_fronts_that_centre_on_the_surface_give_a_close_origin():
    bands = find_marker_bands(piece())
    assert np.hypot(*np.subtract(bands.origin_xy, ORIGIN)) < 5 < bands.origin_radius_px < 20


@pytest.mark.parametrize(
    ("confidences", "candidates", "quality"),
    [
        ([0.9, 0.4, 0.9, 0.9], 0, "good"),
        ([0.9, 0.2, 0.9, 0.9], 0, "check"),
        ([0.9, 0.4, 0.4, 0.9], 0, "check"),
        ([0.9, 0.9], 4, "good"),
        ([0.9, 0.9], 5, "check"),
    ],
)
def test_a_few_faint_marks_lower_nothing_and_many_do(confidences, candidates, quality):
    fronts = [
        Front([(0, 10 * k), (100, 10 * k)], confidence=confidence)
        for k, confidence in enumerate([*confidences, *[0.3] * candidates], 1)
    ]
    count = len(confidences)
    assert quality_of(MarkerBands(fronts[:count], (50, 0), candidates=fronts[count:]).warnings) == quality
