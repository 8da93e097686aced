"""A report says no more than the results do, and loses none of their doubts."""

import io
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from fractolab.quality import Doubt, about
from fractolab.workflow.common.display import Display
from fractolab.workflow.common.results import Picture, Plot, Results
from fractolab.workflow.output.report.blocks import Paragraph, Table
from fractolab.workflow.output.report.describe import describe
from fractolab.workflow.output.report.options import ReportOptions
from fractolab.workflow.output.report.word.document import to_docx
from fractolab.workflow.plots.page import finish, render
from fractolab.workflow.steps.images.doubts import batch_doubts
from tests.workflow.report_reading import html_body


def body(*sections, system="metric"):
    return describe("", sections, {}, None, ReportOptions(), Display(system)).body


def said(*sections):
    blocks = (block for block in body(*sections) if isinstance(block, Paragraph))
    return "\n".join("".join(part for part in block.parts if isinstance(part, str)) for block in blocks)


def tables(*sections, **options):
    return [block for block in body(*sections, **options) if isinstance(block, Table)]


def picture(name, *doubts, status="ok", note="", folder="job"):
    return Picture(name, Path(folder, name), folder + name, None, status, note, doubts, 0, False)


def batch(step, *pictures, **given):
    section = Results(step, step, step=step, pictures=list(pictures), **given)
    section.warn(*batch_doubts(pictures))
    return section


def test_the_figures_of_a_shared_doubt_are_given_as_those_of_one_image_or_specimen():
    lost = [picture(f"{share}.png", Doubt("edge", f"{share}% was not inspected.")) for share in (2, 34, 5)]
    section = batch("particles", *lost)
    for name, count in (("D", 3), ("E", 1)):
        section.warn(about(f"Specimen {name}", Doubt(name, "85% is extrapolated.", cases=(count, 4))))
    words = said(section)
    assert "2.png, one of 3 such images: 2% was not inspected.\n" in words
    assert "Specimen D, one of 3 such specimens: 85% is extrapolated.\n" in words
    assert "Specimen E: 85% is extrapolated.\n" in words


def test_a_remark_on_the_whole_does_not_follow_the_name_of_an_image():
    section = batch("fcp", picture("a.png", Doubt("drawn", "Lettering hides some.", quality="good")))
    section.warn(Doubt("few", "The fields are few.", quality="good"))
    assert "The fields are few. a.png: Lettering hides some." in said(section)


def test_the_value_of_an_unusable_image_is_marked_where_it_is_given():
    pictures = picture("a.png"), picture("ba.png", Doubt("moire", "It is moiré.", quality="unusable"))
    findings = {"Spacing in a.png": "1 µm, 9 counted", "Spacing in ba.png": "2 µm, 8 counted"}
    words = said(batch("striations", *pictures, findings=findings))
    assert "a count of 9. The spacing in ba.png is 2 µm, from a count of 8. That is not to be used." in words


def test_the_tables_of_an_unusable_result_say_so():
    section = Results("life", "Life", step="life", doubts=[Doubt("yields", "It yields.", quality="unusable")])
    section.add_table("lives", pd.DataFrame({"predicted_cycles": [9]}), "*")
    assert tables(section)[0].caption == "Not to be used. The life predicted for each flaw."


def test_images_that_failed_alike_share_a_sentence_and_no_method_is_claimed_for_them():
    failure = Doubt("failed", "", quality="unusable")
    failed = [
        picture(name, failure, status="error", note="no point is known.") for name in ("a.png", "b.png")
    ]
    words = said(batch("flaws", *failed, findings={"Images": "2 error"}))
    assert "\na.png and b.png failed: no point is known.\n" in words
    assert "outlined" not in words


def test_images_that_were_listed_one_by_one_are_named_with_their_subfolder():
    def listed(*pictures):
        section = batch("striations", *pictures, settings={"images": [p.source for p in pictures]})
        section.findings = {f"Spacing in {p.name}": "none found" for p in pictures}
        section.add_table("striations", pd.DataFrame({"image": [p.name for p in pictures]}), "*")
        return section

    loose = listed(picture("1.png", Doubt("faint", "It is faint."), folder="job/aft"))
    curve = batch("fcp", picture("1.png", folder="job/fore"))
    assert "measured in aft/1.png." in said(curve, loose)
    assert "\naft/1.png: It is faint." in said(curve, loose)
    assert tables(curve, loose)[0].rows == [("aft/1.png",)]
    assert "aft/" not in said(loose)  # the analyst's own folder is nothing to a customer
    assert "job/" not in said(loose, listed(picture("2.png")))


@pytest.mark.parametrize(
    ("step", "label", "text", "words"),
    [
        ("life", "Life from a flaw of 1 mm", "unlimited cycles", "No failure is predicted from a flaw of 1 mm."),
        ("life", "The band allows for", "the measured curve and more; but not for loads", "no independent check"),
        ("life", "The band allows for", "the fitted law and the flaw's size; but not for loads", "not the worst"),
        ("probabilistic", "5% of parts fail by", "unlimited cycles", "Fewer than one in 20 ever fail."),
        ("probabilistic", "5% of parts fail by", "over 900 cycles", "Fewer than one part in 20 fails by 900 cycles."),
        ("probabilistic", "Inspections for a risk of 0.01", "first at 900 hours, then every 70", "every 70 hours."),
        ("eifs", "Fitted lognormal, with 2 rows as bounds", "9 µm", "the 2 rows with only a bound has a median of 9 µm."),
        ("law", "Material 7010-T7651", "plate", "The material is taken as 7010-T7651."),
        ("fcp", "Inside the first field", "53% of the growth. It is held.", "53% was spent before the first field"),
    ],
)  # fmt: skip
def test_the_first_page_says_what_a_number_rests_on(step, label, text, words):
    assert words in said(Results(step, "", step=step, findings={label: text}))


def test_a_column_has_the_whole_unit_of_its_findings():
    section = Results("rates", "", summary={"counted_in": "flights"})
    columns = {"rate_mm": [0.0254], "density_per_mm2": [100.0], "area_fraction": [0.0321]}
    section.add_table("t", pd.DataFrame(columns), "*")
    (table,) = tables(section, system="inch")
    assert table.heads == ["Growth rate (in per flight)", "Density (per in²)", "Area fraction (%)"]
    assert table.rows == [("0.001", "64,516", "3.21")]


def test_a_count_among_shares_is_not_turned_into_per_cent():
    section = Results("a", "")
    section.add_table("t", pd.DataFrame({"statistic": ["mean", "fields"], "area_fraction": [0.026, 24]}), "*")
    assert tables(section)[0].rows == [("mean", "0.026"), ("fields", "24")]


def test_a_long_name_does_not_squeeze_the_numbers_of_a_word_table():
    section = Results("a", "")
    numbers = {f"n{place}": [1_990] for place in range(8)}
    section.add_table("t", pd.DataFrame({"image": ["a_long_name" * 8], **numbers}), "*")
    report = describe("", [section], {}, None, ReportOptions(), Display())
    (table,) = (t for t in docx.Document(io.BytesIO(to_docx(report))).tables if len(t.columns) == 9)
    assert min(column.width.mm for column in table.columns) > 11  # five digits of 1.6 mm, and the margins


def test_a_stepwise_date_has_no_more_digits_than_the_interpolated_one():
    dates = {"growth": [35_871.5, 41_200.5], "growth_low": [np.nan, 14_000], "growth_high": [np.nan, 120_000]}
    section = Results("part", "")
    section.add_table("t", pd.DataFrame({"crack": "a", "rule": ["stepwise", "interpolated"], **dates}), "*")
    assert [row[2] for row in tables(section)[0].rows] == ["36,000", "41,000 (14,000 to 120,000)"]


@pytest.mark.slow
def test_a_crack_from_a_notch_in_inches(cli, tmp_path):
    (tmp_path / "t.csv").write_text("distance_in,spacing_in\n0.03,2e-6\n0.05,3e-6\n0.1,6e-6\n")
    ran = cli("fcp", tmp_path / "t.csv", "--notch", "1 in", "--units", "inch")
    words = " ".join(html_body(ran.out))
    assert "to grow to 1.1 in." in words
    assert "sizes include the notch" in words
    assert "Growth rate against distance from the notch. Tables" in words  # there are no bars to explain
    for text in (words, ran.stdout):
        assert "Up to 0.03 in the spacing is held" in text
        assert " mm" not in text


@pytest.mark.parametrize("crowded", [False, True])
def test_a_legend_hides_no_data(crowded, monkeypatch):
    heights = np.linspace(0, 1, 30) if crowded else [0, 0.1, 1]

    def draw(axes, _):
        axes.hlines(heights, 0, [1 if crowded or height < 1 else 0.4 for height in heights], label="steps")
        axes.plot([0, 1], [0, 0], label="floor")

    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    render(Plot("a", "", draw), Display())
    (figure,), (axes,) = set(drawn), drawn[0].axes
    figure.set_layout_engine("constrained")
    figure.draw_without_rendering()
    box = (figure.legends[0] if crowded else axes.get_legend()).get_window_extent()
    lines = [np.linspace(*segment, 99) for segment in axes.collections[0].get_segments()]
    assert not box.count_contains(axes.transData.transform(np.concatenate(lines)))


def test_a_small_figure_keeps_its_whole_label_and_shows_its_data_through_the_legend():
    figure = Figure((3.3, 1.5))
    axes = figure.add_subplot(ylabel="Growth rate (mm per cycle)")
    axes.plot([[0, 1], [1, 0]], label=["one", "other"])
    figure.subplots_adjust(0.2, 0.25, 0.96, 0.96)
    finish(axes)
    axes.yaxis.label.set_fontsize(7)
    assert axes.yaxis.label.get_window_extent().y1 <= figure.bbox.y1
    assert axes.get_legend().get_frame().get_alpha() <= 0.5
