"""The study that gives a project's numbers, and the running of it."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w
from pydantic import JsonValue

from fractolab.errors import InputError
from fractolab.shapes import half_disc_radius
from fractolab.workflow.batch.runner import Runner
from fractolab.workflow.common.options import Keys
from fractolab.workflow.common.results import Results
from fractolab.workflow.editing import forms
from fractolab.workflow.editing.digests import Outcome
from fractolab.workflow.editing.project import RESULTS, Project
from fractolab.workflow.editing.settings import keep
from fractolab.workflow.files import FORMAT, absolute, beside, relative, write_atomically
from fractolab.workflow.folder.manifest import RECORDS
from fractolab.workflow.folder.output import open_folder
from fractolab.workflow.output.report.options import ReportOptions
from fractolab.workflow.output.write import write_results
from fractolab.workflow.run import run_entries
from fractolab.workflow.steps.chain import Chain
from fractolab.workflow.steps.table import STEPS
from fractolab.workflow.study.read import MODELS, RESERVED, read_study
from fractolab.workflow.tables.read import read_table
from fractolab.workflow.tables.write import to_csv

LEAST_FIELDS = 5
SIZED = ("particles", "pits")
CURVES = ("fcp", "part", "markers", "rates")
SIZES = {"√area": "sqrt_area_um", "depth": "depth_um", "length": "feret_max_um"}
BANDS, TEARDOWN, READINGS, TYPED_DEPTH = "markers", "teardown", "readings", "a typed depth"
_WORDS = {"fcp": "the curve from striations", BANDS: "the dated bands", READINGS: "the table of readings"}
_OF_THE_PART = ("total", "counted_in", "detectable")
_TAKEN = {*RESERVED, *MODELS, *STEPS, TEARDOWN, READINGS, "report", *(f"largest {part}" for part in SIZED)}
# What may be the name of a file: it has a suffix, or a folder.
_FILE = re.compile(r"[^\n<>|*?\0]{1,240}\.\w{1,5}|[^\n<>|*?\0]{0,120}[/\\][^\n<>|*?\0]{1,120}")
Report = Callable[[float], None]


@dataclass(frozen=True)
class Crack:
    """A crack with a curve: from the `fields` of the project, or from a `table`. `section` is its name in a study."""

    name: str
    section: str
    fields: tuple[Path, ...] = ()
    table: str = ""

    @property
    def form(self) -> str:
        return f"crack {self.name}".strip()


def cracks(project: Project) -> list[Crack]:
    shows, fields = project.cracks(), dict[str, list[Path]]()
    for _, path, digest in project.known():
        if "striations" in digest.outcomes and digest.saved.distance_mm:
            fields.setdefault(shows[path], []).append(path)
    added = {
        form.removeprefix("crack "): str(keys["table"])
        for form, keys in project.settings.items()
        if form.startswith("crack ") and keys.get("table")
    }
    names, taken, found = list(dict.fromkeys([*fields, *added])), set(_TAKEN), []
    for name in names:
        section = re.sub(r"[^\w -]+", " ", name or project.folder.name)[-50:].strip(" -") or "crack"
        while section.casefold() in taken:
            section += " crack"
        taken.add(section.casefold())
        section = "fcp" if names == [""] else section
        found.append(Crack(name, section, tuple(fields.get(name, ())), "" if name in fields else added[name]))
    return found


def crack_keys(project: Project, crack: Crack) -> Keys:
    """The settings of one crack: its own, over those of all. The dates of a part are the part's."""
    together, shared = project.settings.get("part", {}).get("together"), project.settings.get("fcp", {})
    keys = {key: value for key, value in shared.items() if not (together and key in _OF_THE_PART)}
    own = project.settings.get(crack.form, {})
    return keys | {
        key: value for key, value in own.items() if key != "table" and (together or key != "after")
    }


def table_form(project: Project, path: Path) -> tuple[str, Keys]:
    """Where a table is entered among the forms: as a crack if it has distances, and else as readings."""
    given: Keys = {"table": relative(path, project.folder)}
    if not read_table(path, ["distance", "spacing", "cycles", "crack_length"]).has("distance", "mm"):
        return READINGS, given
    taken = {crack.name for crack in cracks(project) if crack.table != given["table"]}
    return f"crack {path.name if path.stem in taken else path.stem}", given


def sized(project: Project, part: str) -> list[tuple[str, Path, Outcome]]:
    """The fields of one fit. Pits in plan and in section cannot be pooled, so the commoner view is taken."""
    found = project.outcomes(part)
    views = [outcome.figures["settings"].get("view") for _, _, outcome in found]
    return [
        item for item, view in zip(found, views, strict=True) if view == Counter(views).most_common(1)[0][0]
    ]


def can_fit(project: Project, part: str) -> bool:
    usable = [(path, outcome) for _, path, outcome in sized(project, part) if outcome.quality != "unusable"]
    return (
        sum(bool(o.rows and project.digests[path].measures.pixel_size_um) for path, o in usable)
        >= LEAST_FIELDS
    )


def extremes_keys(project: Project, part: str) -> Keys:
    form = dict(project.settings.get("extremes", {}))
    column = SIZES.get(str(form.pop("size", "")), "sqrt_area_um")
    if column == "depth_um" and not any(
        o.figures["settings"].get("view") == "section" for *_, o in sized(project, part)
    ):
        column = "sqrt_area_um"  # only a section shows depths
    column = "width_um" if column == "feret_max_um" and part == "pits" else column
    return {"source": part, "column": column, "per": "field"} | form


def dated_bands(project: Project) -> pd.DataFrame:
    """The readings that dated bands stand for, with a specimen for each image, and the doubts about it."""
    rows = [
        (name, row["cycles"], row["depth_um"] / 1000, name, "ok", outcome.quality, _causes(outcome))
        for name, _, outcome in project.outcomes("markers")
        for row in outcome.rows
        if outcome.quality != "unusable" and len(outcome.rows) > 1
    ]
    return pd.DataFrame(
        rows, columns=["specimen", "cycles", "crack_length_mm", "image", "status", "quality", "note"]
    )


def _causes(outcome: Outcome) -> str:
    return " ".join(doubt.cause for doubt in outcome.doubts if doubt.quality != "good")


def flaw_sources(project: Project) -> list[str]:
    """What a life can start from: the EIFS of a curve, the largest flaw, or a depth."""
    found = [crack.section for crack in cracks(project)] + [BANDS] * bool(len(dated_bands(project)))
    found += [READINGS] * bool(project.settings.get(READINGS, {}).get("table"))
    return [*found, *(f"largest {part}" for part in SIZED if can_fit(project, part)), TYPED_DEPTH]


def life_controls(project: Project) -> list[forms.Control]:
    sources = flaw_sources(project)
    tip = "A curve gives its equivalent initial flaw size; particles or pits, the median of their largest."
    flaw = forms.Control(
        "start_from", "choice", help=tip, choices=tuple(sources), default=sources[0], words=_WORDS
    )
    typed = project.settings.get("life", {}).get("start_from", sources[0]) == TYPED_DEPTH
    depth = forms.Control("depth", "quantity", "e.g. 50 um", "The depth of the flaw.")
    final = forms.Control("final_depth", "quantity", "at failure", "The depth at which growth ends.")
    return [flaw, *[depth] * typed, final]


def report_controls() -> list[forms.Control]:
    controls = forms.controls_of(ReportOptions, also=("title", "conclusion", "docx", "template"))
    hints = {
        "title": "the folder's name",
        "conclusion": "or leave room to write it",
        "template": "your lab's, for Word",
    }
    return [
        replace(
            c, hint=hints.get(c.name, c.hint), kind="prose" if c.name in ("title", "conclusion") else c.kind
        )
        for c in controls
    ]


def can_predict(project: Project) -> bool:
    return bool(forms.model_section("loading", project.settings, project.folder))


def study_of(project: Project, path: Path, predict: bool) -> dict[str, Any]:
    """The study for a file at `path`. Each image is measured from its saved work, with its own settings."""

    def moved(keys: Mapping[str, JsonValue]) -> Keys:
        files = {
            k: beside(project.folder, v) for k, v in keys.items() if isinstance(v, str) and _FILE.fullmatch(v)
        }
        return {**keys, **{key: relative(file, path.parent) for key, file in files.items() if file.is_file()}}

    def images(paths: list[Path] | tuple[Path, ...]) -> dict[str, list[str]]:
        return {"images": [_link(image, path.parent) for image in paths]}

    settings, study = project.settings, dict[str, Any]()
    for crack in (curves := cracks(project)):
        source = moved({"table": crack.table}) if crack.table else images(crack.fields)
        name = {} if crack.section == "fcp" else {"name": crack.section}
        study.setdefault("fcp", []).append({**name, **source, **moved(crack_keys(project, crack))})
    if curves and settings.get("part", {}).get("together"):
        study["part"] = {key: value for key, value in settings.get("fcp", {}).items() if key in _OF_THE_PART}
    on_curves = {field for crack in curves for field in crack.fields}
    for step, part in (("striations",) * 2, ("markers",) * 2, ("flaws", "flaw"), ("zones",) * 2):
        if paths := [p for _, p, _ in project.outcomes(part) if part != "striations" or p not in on_curves]:
            study[step] = images(paths)
    for part in SIZED:
        if fields := sized(project, part):
            view = fields[0][2].figures["settings"].get("view")
            study[part] = images([field for _, field, _ in fields]) | ({"view": view} if view else {})
        if can_fit(project, part):
            study.setdefault("extremes", []).append(
                {"name": f"largest {part}"} | extremes_keys(project, part)
            )
    models = {name: moved(forms.model_section(name, settings, project.folder)) for name in MODELS if predict}
    teardown = bool(settings.get(TEARDOWN, {}).get("eifs"))
    if table := settings.get(READINGS, {}).get("table"):
        study.setdefault("rates", []).append({"name": READINGS, **moved({"table": table}), "eifs": teardown})
    fitted = predict and not {"name", "rates", "coefficient"} & models["material"].keys()
    if teardown and len(dated_bands(project)) and not fitted:  # a fitted law would count the bands twice
        study.setdefault("rates", []).append(
            {"name": TEARDOWN, "table": _bands_file(path).name, "eifs": True}
        )
    if not (study or predict):
        raise InputError("there is nothing to report yet. Measure some images first.")
    study |= models | (_life(project) if predict else {})
    report = dict(settings.get("report", {}))
    report |= moved({key: value for key, value in report.items() if key == "template"})
    head = {"format": FORMAT, "title": report.pop("title", project.folder.name)}
    return head | ({"report": report} if report else {}) | study


def export(project: Project, path: Path, predict: bool, only: tuple[str, ...] = ()) -> None:
    """Write the study, or `only` some of its steps."""
    study = study_of(project, path, predict)
    study = {key: value for key, value in study.items() if not only or key in ("format", *only)}
    if any(section["name"] == TEARDOWN for section in study.get("rates", ())):
        write_atomically(_bands_file(path), to_csv(dated_bands(project)))
    write_atomically(path, tomli_w.dumps(study))


def try_out(project: Project, predict: bool, progress: Report, only: tuple[str, ...] = ()) -> list[Results]:
    """Run the study out of sight. Images that have not changed since the last try are not measured again."""
    out = Path(_scratch().name)
    export(project, out / "study.toml", predict, only)
    try:
        with open_folder(out, "run") as output:
            study = read_study(out / "study.toml")
            return run_entries(study, study.entries, Chain(output, _runner(progress)))
    except InputError as error:
        raise InputError(str(error).removeprefix(f"{out / 'study.toml'}: ")) from None


def write_report(project: Project, progress: Report) -> tuple[list[Results], Path]:
    """Run the study as `fractolab run` does. Returns the results, and the folder that holds them."""
    predict = can_predict(project)
    study_of(project, project.folder / "study.toml", predict)  # a refusal leaves no folder behind
    out = keep(project.folder, f"{RESULTS}/{RECORDS}/README.txt", "").parents[1]
    with open_folder(out, "run") as output:
        export(project, out / "study.toml", predict)
        study = read_study(out / "study.toml")
        study.report.check(output)
        chain = Chain(output, _runner(progress))
        sections = run_entries(study, study.entries, chain)
        write_results(
            sections, output, chain.display, title=study.title, study=study.path, report=study.report
        )
    return sections, out


def _life(project: Project) -> dict[str, Keys]:
    form, sources = project.settings.get("life", {}), flaw_sources(project)
    source = str(form.get("start_from", sources[0]))
    if source not in sources:
        raise InputError(
            f"the life is to start from '{source}', which is no longer there. Choose another flaw."
        )
    ends = {key: value for key, value in form.items() if key == "final_depth"}
    if source == TYPED_DEPTH:
        if "depth" not in form:
            raise InputError("a life needs a flaw. Type its depth, or measure a curve or some fields first.")
        return {"life": {"depth": form["depth"]} | ends}
    if source.removeprefix("largest ") not in SIZED:
        return {"eifs": {"curve": source}, "life": ends}
    keys = extremes_keys(project, source.removeprefix("largest "))
    # A flaw is taken for a half-disc of its area, its depth or its length.
    factor = {"sqrt_area_um": float(half_disc_radius(1.0)), "depth_um": 1.0}.get(str(keys["column"]), 0.5)
    depth: Keys = {"fit": source, "factor": factor}
    return {"life": {"depth": depth | {key: value for key, value in keys.items() if key == "area"}, **ends}}


def _link(image: Path, folder: Path) -> str:
    """An image that is a link keeps its own name, since its annotation lies beside that."""
    return f"{relative(absolute(image).parent, folder)}/{image.name}".removeprefix("./")


def _bands_file(study: Path) -> Path:
    return study.with_name(f"{study.stem}-dated-bands.csv")


def _runner(progress: Report) -> Runner:
    return Runner(progress=lambda _, done, total: progress(done / max(total, 1)))


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="fractolab-", ignore_cleanup_errors=True)
