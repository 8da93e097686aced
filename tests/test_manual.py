import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

from docs.scripts import reference
from docs.scripts.pages import follow
from docs.scripts.public import PACKAGES, exported
from fractolab.growth.geometries.registry import GEOMETRIES
from fractolab.workflow.demo import copy_samples

ROOT = Path(__file__).parents[1]
LOADS = {"tension", "bending", "rotating", "bearing"}
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def numbers_apart(line):
    """A line's words, and its numbers."""
    parts = re.split(r"(\d[\d,]*\d(?:\.\d+)?|\d(?:\.\d+)?)", line.strip())
    return parts[::2], [float(number.replace(",", "")) for number in parts[1::2]]


def says_the_same(quoted, printed):
    """Numbers may move a little as the detectors improve. A small difference of large ones may move more."""
    (words, numbers), (other_words, other_numbers) = numbers_apart(quoted), numbers_apart(printed)
    slack = 0.05 * max(numbers, default=0) * ("Initiation" in quoted)
    return words == other_words and other_numbers == pytest.approx(numbers, rel=0.05, abs=slack)


# The pages of one row are followed in turn, since the later ones use the results of the first.
@pytest.mark.parametrize(
    "names",
    [
        "../README",
        "tutorials/folder flaws",
        "tutorials/curve tutorials/napari curves",
        "report",
        "api",
        "materials",
        "inspections",
        "studies",
    ],
)
@pytest.mark.slow
def test_the_examples_run_and_print_what_is_quoted(names, tmp_path, monkeypatch):
    folder = copy_samples(tmp_path / "demo" / "study").parent
    if "tutorials/folder" not in names:
        for path in sorted(folder.glob("sections/*.png"))[8:]:
            path.unlink()
    monkeypatch.chdir(tmp_path if "README" in names else folder)
    for name in names.split():
        for quoted, printed in follow(ROOT / "docs" / f"{name}.md"):
            assert any(says_the_same(quoted, line) for line in printed.splitlines()), f"{quoted}\n\n{printed}"


def test_every_example_is_in_the_gallery():
    gallery = (ROOT / "docs" / "examples" / "README.md").read_text("utf-8")
    for example in (ROOT / "docs" / "examples").glob("*.toml"):
        assert f"]({example.name})" in gallery
        assert f"/{example.stem}.png)" in gallery


@pytest.mark.slow
def test_the_api_page_names_every_function():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    functions = [
        name for package in PACKAGES for name, item in exported(package).items() if inspect.isfunction(item)
    ]
    assert [name for name in functions if f"`{name}`" not in page] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, path, anchor)


@pytest.mark.parametrize("kind", GEOMETRIES)
def test_each_geometry_is_drawn_with_its_sizes_and_loads(kind):
    geometry, path = GEOMETRIES[kind], f"images/geometries/{kind}.svg"
    assert f"]({path})" in (ROOT / "docs" / "geometries.md").read_text("utf-8"), (
        "add it to docs/scripts/drawings.py"
    )
    labels = set(re.findall(r">(\w+)</text>", (ROOT / "docs" / path).read_text("utf-8")))
    sizes = {field.name.removesuffix("_mm") for field in fields(geometry) if field.name.endswith("_mm")}
    assert {"depth", *sizes} <= labels
    assert ("half_width" in labels) == geometry.has_width
    loads = {"tension" if label == "max_load" else label for label in labels}
    assert loads & LOADS == set(geometry.takes) & LOADS


def test_the_reference_is_that_of_the_code():
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run make reference"
