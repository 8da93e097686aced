"""The report as a customer gets it."""

import base64
import io
import re
import subprocess
import sys
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from fractolab.quality import Doubt
from fractolab.workflow.batch.compiling import COMPILING
from fractolab.workflow.common.display import Display, banded
from fractolab.workflow.common.results import Picture, Results
from fractolab.workflow.folder.output import open_folder
from fractolab.workflow.output.report import micrographs
from fractolab.workflow.output.report.options import ReportOptions
from fractolab.workflow.output.write import write_results
from fractolab.workflow.plots.overlays import Canvas
from tests.workflow.report_reading import assert_fit_for_a_customer, html_body, word_body

# At 0.1 µm a cycle throughout, 4 mm take 40,000 cycles, and the last 2 mm take 20,000.
CRACK = "distance_mm,spacing_um\n" + "".join(f"{distance},0.1\n" for distance in (0.5, 1, 2, 3, 4))


def written(folder, section, system="metric", **report):
    with open_folder(folder, "run") as output:
        write_results([section], output, Display(system), report=ReportOptions(**report))
    return html_body(folder)


@pytest.mark.slow
def test_a_report_opens_with_its_cover_and_findings_and_ends_with_its_settings(cli, tmp_path):
    (tmp_path / "t.csv").write_text(CRACK)
    (tmp_path / "s.toml").write_text(
        'format = 1\ntitle = "Lug"\n[report]\njob_number = 117\npart = "Left lug"\nanalyst = "A"\ndate = 2026-03-09\n'
        'conclusion = """It is\nfatigue.\n\nSo:\n1. Inspect."""\n[fcp]\ntable = "t.csv"\ntotal = 90000\ndetectable = "2 mm"'
    )
    ran = cli("run", tmp_path / "s.toml", "--analyst", "B", "--docx")
    lines = html_body(ran.out)
    assert "|".join(lines[:9]) == "Lug|Job number|117|Date|9 March 2026|Part|Left lug|Analyst|B"
    for words in (
        "took 40,000 cycles (95%: ",
        "began at 50,000 cycles (95%: ",
        "found it is 20,000 cycles (95%: ",
    ):
        assert words in lines[11]
    assert lines[11].endswith("See Figures 1 and 2; Table 2.")
    assert lines[12:17] == ["Conclusion", "It is fatigue.", "So:", "1. Inspect.", "Signed"]
    assert any(line.startswith("[1] E. Abramovici") for line in lines)
    assert_fit_for_a_customer(ran.out)
    dates = ran.summary["fcp"]["interpolated"]
    assert dates["initiation_low"] == pytest.approx(90_000 - dates["growth_high"])
    appendix = (ran.out / "report.html").read_text("utf-8").partition("</main>")[2]
    assert "detectable = 2 mm" in appendix
    assert f"t.csv {ran.summary['fcp']['inputs'][0]['sha256'][:12]}" in appendix


def test_the_cause_of_a_doubt_stands_by_its_finding_and_its_remedy_in_the_appendix(tmp_path):
    section = Results("life", "Life", step="life", findings={"Life from a flaw of 1 mm": "9 cycles"})
    section.warn(
        Doubt("a", "The part yields.", "Lower max_stress."),
        Doubt("b", "A little was extrapolated.", quality="good"),
        Doubt("earlier-results-kept", "Old files are here.", quality="good"),
    )
    lines = written(tmp_path, section)
    place = lines.index("Life (to be checked). The life predicted from a flaw of 1 mm is 9 cycles.")
    assert lines[place + 1] == "The part yields."
    assert lines[-2:] == ["Remarks", "A little was extrapolated."]
    appendix = (tmp_path / "report.html").read_text("utf-8").partition("</main>")[2]
    assert "The part yields. Lower max_stress." in appendix
    assert "Old files are here." in appendix


def test_a_table_gives_each_value_with_its_own_band_in_the_units_of_the_report(tmp_path):
    section = Results("law", "Law", step="law")
    sizes = {"depth_mm": [25.4], "depth_low_mm": [22.86], "depth_high_mm": [27.94]}
    fit = {"value": [2.9123], "standard_error": [0.1], "low": [2.7], "high": [3.1], "status": "ok"}
    section.add_table("law", pd.DataFrame(sizes | fit), "*")
    assert written(tmp_path, section, "inch")[-6:] == [
        *("Depth (in), with 95% band", "Value, with 95% band", "Standard error"),
        *("1.00 (0.90 to 1.10)", "2.91 (2.70 to 3.10)", "0.1"),
    ]
    assert pd.read_csv(tmp_path / "law.csv").value[0] == 2.9123


def test_a_count_among_lengths_is_not_converted_to_inches(tmp_path):
    section = Results("a", "A")
    section.add_table("t", pd.DataFrame({"statistic": ["mean", "fields"], "depth_um": [5.5, 24]}), "*")
    assert written(tmp_path, section, "inch")[-5:] == ["Depth (µm)", "mean", "5.5", "fields", "24"]


def test_digits_stop_where_the_band_does():
    assert banded(84_523.4, 84_511.2, 84_536.1) == ("84,523", "84,511", "84,536")
    assert banded(26_187, 21_340, 32_950) == ("26,000", "21,000", "33,000")
    assert banded(313, 0, 1810) == ("300", "0", "1,800")
    assert banded(212.3, 12.44, 5312) == ("210", "12", "5,300")
    assert banded(3.912e-10, 3.1e-10, 4.77e-10) == ("3.9e-10", "3.1e-10", "4.8e-10")
    assert banded(1234, 987, np.inf) == ("1,200", "990", "unlimited")
    assert banded(np.nan, np.nan, np.nan) == ("unknown",) * 3
    rng = np.random.default_rng(0)
    for value, share in zip(10 ** rng.uniform(-8, 12, 500), 10 ** rng.uniform(-4, 0.5, 500), strict=True):
        exact = np.array([value, value * (1 - share), value * (1 + share)])
        shown = np.array([float(text.replace(",", "")) for text in banded(*exact)])
        assert np.abs(shown - exact).max() <= share * value / 6 * 1.001
        assert shown[1] < shown[0] < shown[2]


def test_a_users_text_stays_text(tmp_path):
    text = '<b>&amp; {0} {{part}} "\\</style>\x00\x0b\x1b\u202e\udc80\uffff'
    shown = '<b>&amp; {0} {{part}} "\\</style>␀␋␛\ufffd\ufffd\ufffd'
    section = Results("a", text, findings={text: text}, settings={"column": text})
    section.add_table("t", pd.DataFrame({"specimen": pd.Series([text], dtype=object)}), "*")
    section.warn(Doubt("a", text, text))
    typed = text.replace("\udc80", "\ufffd")
    lines = written(tmp_path, section, docx=True, title=typed * 20, job_number=typed, conclusion=typed)
    assert (lines[0], lines[2], lines[-1]) == (shown * 20, shown, shown)
    assert word_body(tmp_path) == lines
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("</style>") == 1
    assert not re.search("[\x00-\x09\x0b-\x1f]", page)
    assert (
        docx.Document(tmp_path / "report.docx").sections[0].footer.paragraphs[0].text.startswith("<b>&amp;")
    )


@pytest.mark.parametrize(
    ("shape", "pixel_size_um", "system", "bar_px"),
    [
        ((200, 300), 0.024, "metric", 2 / 0.024),  # enlarged for the overlay: 2 µm
        ((900, 3000), 4.0, "metric", 2000 / 4),  # reduced for it: 2 mm
        ((1000, 100), 1.0, "metric", 20),
        ((600, 800), 2.54, "inch", 200),  # 20 mil
        ((600, 800), None, "metric", 200),
    ],
)
def test_a_scale_bar_is_as_long_as_it_says(shape, pixel_size_um, system, bar_px, tmp_path):
    (tmp_path / "o.png").write_bytes(Canvas(np.full(shape, 128, np.uint8)).png())
    made = micrographs.with_scale_bar(tmp_path / "o.png", pixel_size_um, Display(system))
    grey = np.asarray(Image.open(io.BytesIO(made.data)).convert("L"))
    bar, width = np.argmax(grey[-27] > 128), np.count_nonzero(grey[0] < 200)
    assert bar == pytest.approx(bar_px / shape[1] * width, abs=1)


@pytest.mark.slow
def test_each_micrograph_tells_its_pixel_size_and_where_that_came_from(cli, samples):
    image = samples / "pits" / "pits-1.png"
    for options, words in (
        (["--pixel-size", "2.5 um"], "Pixel size 2.5 µm, as entered by the analyst."),
        ([], "Pixel size 2.5 µm, read from the image's own scale bar."),
    ):
        ran = cli("pits", image, "--view", "section", "--docx", *options)
        assert any(line.startswith("Figure 1. pits-1.png") and words in line for line in html_body(ran.out))
        assert_fit_for_a_customer(ran.out)
    (data,) = re.findall(r"data:image/jpeg;base64,([^\"]+)", (ran.out / "report.html").read_text("utf-8"))
    assert Image.open(io.BytesIO(base64.b64decode(data))).width == 1100


def test_the_micrographs_shown_are_the_doubtful_ones_and_a_spread_of_the_rest():
    def picture(name, rank=0):
        doubts = (Doubt("a", "Faint."),) if rank else ()
        return Picture(name, Path(), "", Path(), "ok", "", doubts, rank, False)

    pictures = [*map(picture, "abcde"), picture("f", 1), picture("g", 3), picture("h", 2)]
    for number, names in ((0, ""), (1, "g"), (4, "aegh"), (20, "abcdefgh")):
        assert "".join(p.name for p in micrographs.chosen(pictures, number)) == names


@pytest.mark.slow
def test_compiling_is_announced_once_and_only_when_it_happens(tmp_path):
    (tmp_path / "twice.py").write_text(
        "import sys\nfrom fractolab.workflow.batch.compiling import compiling_announced\n"
        "def one():\n    return 1\n"
        "for run in 'cold', 'warm':\n"
        "    print(run, file=sys.stderr)\n"
        "    with compiling_announced():\n"
        "        import numba\n"
        "        numba.cfunc('int64()', cache=True)(one)\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "twice.py"], capture_output=True, text=True, check=True)
    assert done.stderr.splitlines() == ["cold", COMPILING, "warm"]


@pytest.mark.slow
def test_compiling_in_worker_processes_is_announced_once(tmp_path):
    (tmp_path / "workers.py").write_text(
        "from fractolab.workflow.batch.compiling import compiling_announced\n"
        "from fractolab.workflow.batch.runner import Runner\n"
        "def work(number):\n"
        "    import numba\n"
        "    return numba.cfunc('int64()')(lambda: 1).address\n"
        "if __name__ == '__main__':\n"
        "    with compiling_announced():\n"
        "        list(Runner(jobs=2).map(work, [1, 2]))\n"
    )
    done = subprocess.run(
        [sys.executable, tmp_path / "workers.py"], capture_output=True, text=True, check=True
    )
    assert done.stderr.splitlines() == [COMPILING]


@pytest.mark.slow
def test_workers_end_in_silence(samples, tmp_path):
    images = [samples / "fractographs" / f"field-0{number}.png" for number in (1, 2)]
    command = [sys.executable, "-c", "from fractolab.workflow.cli import main; main()", "striations", *images]
    options = ["--pixel-size", "3 nm", "--jobs", "2", "-o", tmp_path / "out"]
    done = subprocess.run([*command, *options], capture_output=True, text=True, check=True, cwd=tmp_path)
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_a_crack_after_another_has_the_bands_of_the_same_two_in_a_part(cli, studies, published):
    part = cli("run", studies / "lug.toml").summary["part"]["interpolated"]
    first, second = (published / f"block-spacings-lug-{number}.csv" for number in (1, 2))
    options = ["--per-mark", 100, "--counted-in", "flights", "--total", 87400, "--up-to", "4.4729 mm"]
    ran = cli("fcp", second, "--after", first, *options)
    for key in ("initiation_low", "initiation_high"):
        assert ran.summary["interpolated"][key] == pytest.approx(part[key])
    assert "Each mark is taken to stand for 100 flights." in " ".join(html_body(ran.out))
