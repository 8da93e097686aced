"""Which distance is used, and which crack a field belongs to."""

import json
from functools import partial

import numpy as np
import pytest
import tifffile

from fractolab.errors import InputError
from fractolab.quality import Doubt
from fractolab.workflow.editing import comparing, live, study
from fractolab.workflow.editing.document import Conflict
from fractolab.workflow.editing.edits import fronts, overview, reading
from tests.workflow.editing.work import bands, calibrate, count


def codes(ran):
    return {doubt["code"]: doubt["quality"] for doubt in ran.summary["doubts"]}


def distances(work):
    return {
        name: digest.saved.distance_mm for name, _, digest in work.project.known() if digest.saved.distance_mm
    }


@pytest.mark.slow
def test_a_typed_distance_goes_before_the_table_and_both_sides_say_so(picture, session, lab, cli):
    a, b = picture("a.png"), picture("b.png")
    (table := lab / "fields.csv").write_text("image,distance_mm\na.png,1\nb.png,2\n")
    count(work := session(), a, 5)
    count(work, b, 5, "3 mm")
    assert "3 mm (typed) is used, and not the 2 mm of fields.csv" in work.project.digests[b].placing[0]
    # At 5 µm a cycle throughout, the stepwise count is the distance over that.
    assert live.fcp_curve(work.project, a).summary["stepwise"]["growth"] == pytest.approx(600)
    by_folder, by_table = cli("fcp", lab), cli("fcp", table)
    assert (by_folder.summary["stepwise"]["growth"], codes(by_folder)["distances-disagree"]) == (
        pytest.approx(600),
        "good",
    )
    assert (by_table.summary["stepwise"]["growth"], codes(by_table)["distances-disagree"]) == (
        pytest.approx(400),
        "check",
    )

    table.write_text("image,distance_mm\na.png,1.5\nb.png,2\n")
    assert cli("fcp", lab).table("fcp").distance_mm.tolist() == [1.5, 3]
    work.look_again()
    work.edit(b, lambda _: reading.set_distance(""))
    assert distances(work) == {"a.png": 1.5, "b.png": 2}


def test_a_distance_of_unknown_source_that_differs_from_the_table_needs_a_check(picture, session, lab):
    path = picture("a.png")
    count(work := session(), path, 5)
    work.edit(path, lambda _: {"distance_mm": 3.0})  # as release 1 saved a table's, and a typed one
    (lab / "fields.csv").write_text("image,distance_mm\na.png,1\n")
    assert session().project.digests[path].verdict == "check"


def test_a_tables_pixel_size_follows_the_table(picture, session, lab):
    path = picture("a.png")
    for size in (2, 3):
        (table := lab / "crack.csv").write_text(f"image,distance_mm,pixel_size_um\na.png,1,{size}\n")
        session(table).edit(path, lambda _: {"crack": "left"})
        assert json.loads((lab / "a.png.fractolab.json").read_text())["calibration"]["pixel_size_um"] == size


@pytest.mark.slow
def test_images_of_one_name_in_two_subfolders_are_two_cracks(picture, session, lab, cli):
    paths = {(side, n): picture(f"{side}/{n}.png") for side in ("left", "right") for n in (1, 2)}
    work = session()
    for (side, n), path in paths.items():
        count(work, path, 5 if side == "left" else 10, f"{n} mm")
    curves = [live.fcp_curve(work.project, paths[side, 1]) for side in ("left", "right")]
    assert [curve.summary["stepwise"]["growth"] for curve in curves] == pytest.approx([400, 200])
    assert codes(cli("fcp", lab))["cracks-joined"] == "check"

    work.set_form("fcp", {"total": 1000})
    work.set_form("part", {"together": True})
    work.set_form("crack right", {"after": ["left"]})
    shown = comparing.compared(work.project, lambda _: None)
    assert shown.summary["part"]["stepwise"]["initiation"] == pytest.approx(1000 - 400 - 200)
    assert comparing.crack_list(work.project).crack.tolist() == ["left", "right"]
    study.export(work.project, lab / "study.toml", False)
    assert cli("run", lab / "study.toml").summary["part"]["stepwise"]["initiation"] == pytest.approx(400)


@pytest.mark.slow
def test_a_teardown_of_dated_bands_gives_each_specimens_flaw(picture, session):
    paths = {start: picture(f"{start}.png") for start in (2.0, 2.5)}
    work = session()
    for start, path in paths.items():  # each doubles in 1,000 cycles
        keys = fronts.dated(bands(work, path, start * 2.0 ** np.arange(1, 5)))[0].key
        for number, key in enumerate(keys, 1):
            work.edit(path, partial(fronts.set_cycles, key=key, cycles=1000 * number))
    work.set_form(study.TEARDOWN, {"eifs": True})
    largest = comparing.compared(work.project, lambda _: None).summary[study.TEARDOWN]["exponential"]
    assert (largest["specimen"], largest["eifs_um"]) == ("2.5.png", pytest.approx(25, rel=1e-3))

    def notes():
        doubts = comparing.compared(work.project, lambda _: None).doubts
        return [doubt.cause for doubt in doubts if doubt.code == "detector-note"]

    assert notes() == []
    outcome = work.project.digests[paths[2.0]].outcomes["markers"]
    outcome.doubts.append(Doubt("few-bands", "Two bands may be one."))
    vars(outcome).pop("quality")
    assert notes() == ["teardown: 2.0.png: Two bands may be one."]


def test_a_table_without_images_is_a_crack_of_its_own(session, lab):
    (table := lab / "lug.csv").write_text("distance_mm,spacing_um\n1,2\n2,2\n")
    work = session(table)
    work.set_form(*study.table_form(work.project, work.project.table))
    assert comparing.compared(work.project, lambda _: None).summary["lug"]["stepwise"][
        "growth"
    ] == pytest.approx(1000)


def test_a_place_on_the_overview_gives_the_distance_along_the_path(picture, session, lab):
    a, b, whole = picture("a.png"), picture("b.png"), picture("whole.png")
    work = session()
    with pytest.raises(InputError, match="origin first"):
        work.place(whole, a, (20, 3))
    work.edit(whole, lambda view: overview.set_path(view, "", np.array([(0.0, 0), (30, 0), (30, 40)])))
    work.place(whole, a, (20, 3))
    assert distances(work) == {}
    calibrate(work, whole, "0.1 mm")
    work.edit(b, lambda _: reading.set_distance("9 mm"))
    with pytest.raises(Conflict, match="9 mm"):
        work.place(whole, b, (33, 25))
    work.place(whole, b, (33, 25), force=True)
    assert distances(work) == {"a.png": 2, "b.png": 5.5}

    a.rename(lab / "c.png")
    work.look_again()
    calibrate(work, whole, "0.2 mm")
    assert distances(work) == {"b.png": 11, "c.png": 4}
    work.undo()
    work.undo()
    work.read_all()
    assert distances(work) == {"b.png": 9, "c.png": 2}
    content = work.project.digests[lab / "c.png"].saved.image_sha256
    work.edit(whole, lambda view: overview.remove(view, content))
    assert distances(work) == {"b.png": 9}


@pytest.fixture
def placed(picture, session):
    """A field in a subfolder, 2 mm from the origin of an overview."""
    field, whole = picture("left/a.png"), picture("whole.png")
    calibrate(work := session(), whole, "0.1 mm")
    work.edit(whole, lambda view: overview.set_path(view, "left", np.array([(0.0, 5)])))
    work.place(whole, field, (20, 5))
    return work, field, whole


def test_clearing_a_typed_distance_goes_back_to_the_overview_and_then_to_the_table(placed, lab):
    work, field, _ = placed
    (lab / "fields.csv").write_text("image,distance_mm\nleft/a.png,7\n")
    work.look_again()
    for text, distance_mm in (("9 mm", 9), ("", 2), ("", 7)):
        work.set_distance(field, text)
        assert distances(work) == {"left/a.png": distance_mm}


def test_fields_that_are_not_open_follow_their_overview(placed, session):
    _, field, whole = placed
    calibrate(alone := session(whole), whole, "0.2 mm")
    assert distances(session()) == {"left/a.png": 4}
    alone.undo()
    assert distances(session()) == {"left/a.png": 2}
    field.rename(field.with_name("b.png"))
    calibrate(alone, whole, "0.3 mm")
    assert "left/a.png was not found" in alone.notices[0]


def test_an_origin_is_moved_under_its_cracks_new_name_and_can_be_taken_off(placed):
    work, field, whole = placed
    own = {work.project.digests[field].saved.image_sha256}
    view = work.edit(whole, lambda view: overview.set_path(view, "lug", np.array([(10.0, 5)]), own))
    assert (len(view.annotation.overview.paths), distances(work)) == (1, {"left/a.png": 1})
    view = work.edit(whole, partial(overview.remove_path, crack="lug"))
    assert (view.annotation.overview, distances(work)) == (None, {})


@pytest.mark.slow
def test_the_command_line_does_not_miss_an_overview_among_the_fields(placed, lab, cli):
    work, field, _ = placed
    count(work, field, 5)
    ran = cli("fcp", lab)
    assert ran.summary["stepwise"]["growth"] == pytest.approx(400)
    assert "no-distance" not in codes(ran)


@pytest.mark.slow
def test_a_doubt_about_the_overviews_scale_reaches_the_curve_until_it_is_settled(picture, session, lab, cli):
    fields, whole = [picture("a.png"), picture("b.png")], lab / "whole.tif"
    scale = {"resolution": (0.01, 0.01), "metadata": {"unit": "um"}}  # 100 µm a pixel
    tifffile.imwrite(whole, np.full((48, 64), 120, np.uint8), imagej=True, **scale)
    calibrate(work := session(), whole, "0.2 mm")
    work.edit(whole, lambda view: overview.set_path(view, "", np.array([(0.0, 5)])))
    for field, x in zip(fields, (20, 40), strict=True):
        count(work, field, 5)
        work.place(whole, field, (x, 5))
    assert "overview-scale-doubtful" in [
        doubt.code for doubt in live.fcp_curve(work.project, fields[0]).doubts
    ]
    assert codes(cli("fcp", lab))["overview-scale-doubtful"] == "check"
    calibrate(work, whole, "0.1 mm")
    assert distances(work) == {"a.png": 2, "b.png": 4}
    assert not work.project.digests[fields[0]].placing
