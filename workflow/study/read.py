"""Read a study file, and check every section before any of them runs."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import JsonValue

from fractolab.checks import one_of
from fractolab.errors import InputError, located, suggest
from fractolab.text import decode
from fractolab.workflow.common.display import SYSTEMS
from fractolab.workflow.common.options import Keys, parse
from fractolab.workflow.common.toml import read_toml
from fractolab.workflow.files import check_format, read_bytes
from fractolab.workflow.output.report.options import ReportOptions
from fractolab.workflow.steps.base import StepSettings
from fractolab.workflow.steps.table import STEPS, Step

MODELS = ("material", "geometry", "loading")
RESERVED = (
    "format",
    "version",
    "command",
    "title",
    "warnings",
    "study",
    "law",
    "figures",
    "overlays",
    "maps",
)


@dataclass(frozen=True)
class Entry:
    """One section of a study: its step, its name among the results, and the folder that it writes to."""

    step: Step
    name: str
    folder: str
    settings: StepSettings
    written: Keys = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """A checked study, its `entries` in the order that they run. `models` are as they were written."""

    path: Path
    title: str
    units: str
    models: dict[str, Keys]
    entries: tuple[Entry, ...]
    report: ReportOptions = field(default_factory=ReportOptions)


def read_study(path: Path) -> Study:
    """Read and check a study. Nothing that it names is opened yet."""
    data = read_bytes(path, 5)
    sections = [name for name, step in STEPS.items() if step.section]
    with located(path):
        document = read_toml(decode(data).text)
        for key in document:
            if key not in (known := ("format", "title", "units", "report", *MODELS, *sections)):
                raise InputError(f"unknown key '{key}'. {suggest(key, known)}")
    check_format(document.get("format"), path, "a study")
    with located(path):
        system = str(document.get("units", "metric"))
        one_of(system, SYSTEMS, "unit system")
        entries = [
            e for name in sections if name in document for e in _entries(STEPS[name], document[name], path)
        ]
        names = [*RESERVED, *(entry.name.casefold() for entry in entries)]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"the name '{twice}' is taken. Give each section a name of its own.")
        entries = _tied(entries, path)
        models = {name: _section(document, name) for name in MODELS if name in document}
        about = _section(document, "report")
        with located("[report]"):
            report = parse(ReportOptions, about, path.parent)
        if "material" in models:
            entries.append(Entry(STEPS["law"], "law", "", parse(STEPS["law"].settings, models)))
    entries.sort(key=lambda entry: list(STEPS).index(entry.step.name))
    return Study(path, str(document.get("title", path.stem)), system, models, tuple(entries), report)


def _section(document: Keys, name: str) -> Keys:
    if not isinstance(table := document.get(name, {}), dict):
        raise InputError(f"{name} must be one section, written [{name}].")
    return table


def _entries(step: Step, given: JsonValue, path: Path) -> list[Entry]:
    entries = []
    for table in given if isinstance(given, list) else [given]:
        if not isinstance(table, dict):
            raise InputError(f"{step.name} must be a section, written [{step.name}].")
        with located(f"[{step.name}]"):
            name = table.get("name", step.name)
            if not isinstance(name, str) or not re.fullmatch(r"\w([\w -]{0,58}\w)?", name):
                raise InputError(
                    "a name may hold only letters, digits, spaces, - and _, and at most 60 of them."
                )
            written = {key: value for key, value in table.items() if key != "name"}
            settings = parse(step.settings, written, path.parent)
        folder = name if name != step.name or step.work == "images" else ""
        entries.append(Entry(step, name, folder, settings, written))
    return entries


def _tied(entries: list[Entry], path: Path) -> list[Entry]:
    """The entries with the keys that others hand down to them, checked against each other."""
    tied = []
    for entry in entries:
        handed = {
            key: other.written[key]
            for other in entries
            for key in other.settings.hands_down.get(entry.step.name, ())
            if key in other.written
        }
        # Another reading is of the same crack: it has that crack's notch and marks, unless it gives its own.
        for crack in (other for other in entries if other.name == entry.written.get("reading_of")):
            handed |= {k: crack.written[k] for k in ("notch", "per_mark", "flaw") if k in crack.written}
        with located(f"[{entry.name}]"):
            settings = (
                parse(entry.step.settings, handed | entry.written, path.parent) if handed else entry.settings
            )
        tied.append(replace(entry, settings=settings))
    for entry in tied:
        with located(f"[{entry.name}]"):
            entry.settings.check_among({other.name: other.settings for other in tied})
    return tied
