"""The prose of the report: every step has some, and it cites only what the manual cites."""

import ast
import re
from pathlib import Path

import pandas as pd
import pytest

from fractolab.quality import Doubt
from fractolab.workflow.common.display import Display
from fractolab.workflow.common.results import Results
from fractolab.workflow.output.report.findings import sort_findings
from fractolab.workflow.output.report.method import CITATION
from fractolab.workflow.output.report.wording import book
from fractolab.workflow.output.report.wording.plain import PlainWords
from fractolab.workflow.steps.table import STEPS

ROOT = Path(__file__).parents[2]
METHODS = " ".join(page.read_text("utf-8") for page in (ROOT / "docs" / "methods").glob("*.md"))


def passages(name):
    return [book.Passage(text=p) if isinstance(p, str) else p for p in book.steps()[name].method]


@pytest.mark.parametrize("name", STEPS)
def test_each_step_has_a_method_and_a_sentence_for_the_report(name):
    wording = book.steps().get(name)
    assert wording and wording.method and any(wording.findings.values()), (
        f"The report cannot describe the step '{name}'. Add [{name}] with a method, and [{name}.findings] with a "
        f"sentence for its main finding, to a TOML file in {book.FOLDER}. general.toml there explains both."
    )
    assert wording.overlay or STEPS[name].work not in ("images", "fields"), (
        f"Say what the marks on the micrographs of '{name}' mean, under the key overlay."
    )
    for pattern, words in wording.findings.items():
        words.format(*"x" * pattern.count("*"))
        assert not words or words.endswith((".", "}")), f"'{words}' is no whole sentence"


def labels_in_the_source():
    """Each label of a finding that is written out where it is entered, with * for what varies."""
    for path in (ROOT / "workflow" / "steps").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Subscript) and getattr(node.value, "attr", "") == "findings":
                parts = node.slice.values if isinstance(node.slice, ast.JoinedStr) else [node.slice]
                label = "".join(part.value if isinstance(part, ast.Constant) else "*" for part in parts)
                if label != "*":
                    yield label


def test_each_finding_in_the_source_has_its_wording():
    """For the findings that no test brings about. conftest.py holds the others to their own step's wording."""
    blocks = [block for name, block in book.steps().items() if name in STEPS]
    known = {p.partition(": ")[0] for block in blocks for p in (*block.findings, *block.further)}
    known = (known | set(book.general().further)) - {"*"}
    labels = set(labels_in_the_source())
    assert len(labels) > 80

    def alike(one, other):
        return book.looked_up(one, {other: ""}) or book.looked_up(other, {one: ""})

    assert not [label for label in labels if not any(alike(label, pattern) for pattern in known)]


def test_a_finding_that_was_renamed_is_known_to_have_no_wording():
    findings = {"Best fit": "gusts", "Probability of each": "gusts 99%"}
    section = Results("spectra", "", step="spectra", findings=findings)
    found = sort_findings(section, PlainWords([section]))
    assert (found.unworded, found.further) == (["Best fit: gusts"], [("Best fit", "gusts")])


@pytest.mark.parametrize(
    ("metric", "inch"),
    [
        ("The curve shows only that it is under 254 µm.", "The curve shows only that it is under 10 mil."),
        ("No spacing at 12.7, 50.8 mm, so it stops at 2.54 mm.", "No spacing at 0.5, 2 in, so it stops at 0.1 in."),
        ("Unresolved fields (1.27, 2.54 mm) count.", "Unresolved fields (0.05, 0.1 in) count."),
        ("It holds for 11 to 22 MPa√m and -689 MPa.", "It holds for 10 to 20 ksi√in and -99.9 ksi."),
        ("1,270 µm (95%: 254 to 2,540)", "50 mil (95%: 10 to 100)"),
        ("100 per mm² (standard deviation between fields 10)", "65,000 per in² (standard deviation between fields 6,500)"),
        ("The fields come to 1.2 per mm; good practice asks for two.", "The fields come to 30 per in; good practice asks for 51 per in."),
        # A number that shares the unit of another, the constants of a law, and the user's own names
        ("It learnt at 0.5 µm a pixel, but this image has 0.3.", None),
        ("Paris: threshold 3 MPa√m (m per cycle, MPa√m)", None),
        ("at 5 mm x500.csv is empty.", None),
        ("Specimen hole 8 mm aft has one reading.", None),
    ],
)  # fmt: skip
def test_a_report_in_inches_has_its_doubts_in_inches(metric, inch):
    section = Results("a", "", inputs=[Path("at 5 mm x500.csv")])
    section.add_table("t", pd.DataFrame({"specimen": ["hole 8 mm aft"]}))
    plain = PlainWords([section], Display("inch"))
    assert plain.cause(Doubt("any", metric)) == plain.in_units(metric) == (inch or metric)
    assert PlainWords([section], Display()).in_units(metric) == metric


def test_the_method_cites_only_what_the_manual_cites():
    listed = (ROOT / "docs" / "methods" / "sources.md").read_text("utf-8").replace("*", "")
    for name, source in book.general().sources.items():
        assert f"| {name} | {source.removesuffix('.')} |" in listed, f"{name} differs from sources.md"
    text = " ".join(passage.text for name in book.steps() for passage in passages(name))
    assert set(CITATION.findall(text)) <= book.general().sources.keys(), "add the source to general.toml"
    for name in re.findall(r"(?:ASTM|ISO|BS|NASA) [\w-]+|[A-Z][a-z]+(?='s )", text):
        assert name.split()[-1] in METHODS, f"the report names {name}, but docs/methods does not"


def test_each_condition_names_something_that_steps_have():
    code = " ".join(path.read_text("utf-8") for path in (ROOT / "workflow" / "steps").rglob("*.py"))
    for name in book.steps():
        for condition in (c for p in passages(name) for c in (p.when, p.unless) if c):
            for word in re.split("[.=|]", condition):
                known = f"`{word}`" in METHODS or re.search(rf'\b{word}(:|")|\.{word}\b', code)
                assert known, f"[{name}]: no step has '{word}'"


def test_the_method_is_that_of_what_was_done():
    def method(**given):
        return " ".join(book.method_of(Results("a", "", step="rates", **given)))

    assert "E647" in method(summary={"method": "polynomial"})
    assert "E647" not in method(summary={"method": "secant"})
    both = method(summary={"method": "polynomial and secant"}, settings={"potential": {"radius_mm": 1}})
    assert all(word in both for word in ("E647", "Secant", "Johnson"))
    for kind in ("corner-crack", "round-bar"):
        law = Results("law", "", step="law", settings={"geometry": {"kind": kind}})
        assert ("Raju" in " ".join(book.method_of(law))) == (kind == "corner-crack")


@pytest.mark.parametrize(
    ("cause", "shown"),
    [
        ("The max_stress of [loading] was not used.", "The max stress of the loading section was not used."),
        ("material.toughness matters most.", "material toughness matters most."),
        ("a.png failed: it has no scale. Give --pixel-size.", "a.png failed: it has no scale."),
        ("a.png is damaged. Copy it again.", "a.png is damaged."),
        ("It is unsure. Set confirm_stage = true.", "It is unsure."),
        ("Give --point X,Y.", "A doubt about the inputs or the settings is set out in the appendix."),
        ("The rate is 3.9e-10 m.", "The rate is 3.9×10⁻¹⁰ m."),
        ("[fcp] has no total life.", "The F.C.P. curve has no total life."),
        # The user's own names
        ("max_stress.png is dark.", None),
        ("The column 'max_stress' is hidden.", None),
        ("Specimen left_lug has one reading.", None),
        ("[old] --copy 1e-3.csv is empty.", None),
    ],
)
def test_a_customer_reads_the_cause_of_a_doubt_without_keys_or_flags(cause, shown):
    settings = {"max_stress_mpa": 1, "material": {"toughness": 1}}
    section = Results("a", "", settings=settings, inputs=[Path("[old] --copy 1e-3.csv")])
    section.add_table("t", pd.DataFrame({"specimen": ["left_lug"]}))
    assert PlainWords([section]).cause(Doubt("any", cause, "Add --per-mark.")) == (shown or cause)
