"""Read the wording, and look up in it what to say of a section."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from fractolab.workflow.common.results import Results
from fractolab.workflow.files import Plain

FOLDER = Path(__file__).parent


class _Checked(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Passage(_Checked):
    """Text, or the method of another step, that belongs in the report only under a condition."""

    text: str = ""
    method_of: str = ""
    when: str = Field("", alias="if")
    unless: str = ""

    def applies(self, section: Results) -> bool:
        return (not self.when or _holds(self.when, section)) and not (
            self.unless and _holds(self.unless, section)
        )


class StepWording(_Checked):
    method: tuple[str | Passage, ...] = ()
    overlay: str = ""
    findings: dict[str, str] = {}
    afterwords: tuple[Passage, ...] = ()
    further: tuple[str, ...] = ()
    tables: dict[str, str] = {}
    appendix: tuple[str, ...] = ()
    columns: dict[str, str] = {}


class General(_Checked):
    calibration: str
    standards: str
    terms: str
    for_the_analyst: frozenset[str]
    further: tuple[str, ...]
    sources: dict[str, str]
    doubts: dict[str, str]
    columns: dict[str, str]
    cells: dict[str, dict[str, str]]
    phrases: dict[str, str]


@cache
def general() -> General:
    return General.model_validate(tomllib.loads((FOLDER / "general.toml").read_text("utf-8")))


@cache
def steps() -> dict[str, StepWording]:
    files = (path for path in sorted(FOLDER.glob("*.toml")) if path.stem != "general")
    blocks = (block for path in files for block in tomllib.loads(path.read_text("utf-8")).items())
    return {name: StepWording.model_validate(block) for name, block in blocks}


def wording_of(section: Results) -> StepWording:
    return steps().get(section.step or section.name, StepWording())


def method_of(section: Results, step: str = "") -> Iterator[str]:
    """The passages that describe what was done in this section."""
    for passage in (steps()[step] if step else wording_of(section)).method:
        if isinstance(passage, str):
            yield passage
        elif passage.applies(section):
            yield from method_of(section, passage.method_of) if passage.method_of else [passage.text]


def looked_up(text: str, entries: Mapping[str, str]) -> tuple[int, str] | None:
    """The place of the first entry whose pattern fits, and its words with what each * stood for.

    >>> looked_up("Life at 9 MPa: short", {"Tests: *": "", "Life at *: *": "At {0}, life is {1}."})
    (1, 'At 9 MPa, life is short.')
    """
    for place, (pattern, words) in enumerate(entries.items()):
        if found := re.fullmatch("(.*?)".join(map(re.escape, pattern.split("*"))), text, re.DOTALL):
            return place, words.format(*found.groups())
    return None


def is_further(section: Results, label: str) -> bool:
    """Whether a finding is meant for the table of further results."""
    return bool(looked_up(label, dict.fromkeys((*wording_of(section).further, *general().further), "")))


def _holds(condition: str, section: Results) -> bool:
    name, _, wanted = condition.partition("=")
    own: dict[str, Plain] = {
        "pictures": bool(section.pictures),
        "tables": dict.fromkeys(section.tables, True),
    }
    value: Plain = {**section.settings, **section.summary, **own}
    for key in name.split("."):
        value = value.get(key) if isinstance(value, Mapping) else None
    return not set(wanted.split("|")).isdisjoint(str(value).split(" and ")) if wanted else bool(value)
