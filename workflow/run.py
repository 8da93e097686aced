"""Run a study, or one step of it, and write the results."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from fractolab.errors import InputError, located
from fractolab.quality import Doubt
from fractolab.workflow.batch.runner import Runner
from fractolab.workflow.common.display import Display, listed
from fractolab.workflow.common.options import Keys, parse
from fractolab.workflow.common.results import Results
from fractolab.workflow.folder.output import open_folder
from fractolab.workflow.output.write import write_results
from fractolab.workflow.sequence import needed_for, run_in_turn
from fractolab.workflow.steps.chain import Chain
from fractolab.workflow.steps.table import Step
from fractolab.workflow.study.read import Entry, Study, read_study


def run_study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    xlsx: bool = False,
    docx: bool = False,
    report: Mapping[str, object] | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> dict[str, Any]:
    """Run every section of a study file, and write the results and the report.

    Parameters
    ----------
    study
        The study's TOML file.
    out
        The folder to write to.
    jobs
        Worker processes that share the images and replicates; 0 takes every core. With workers, a script must
        call this under `if __name__ == "__main__":`.
    scheduler
        The address of a Dask scheduler, to use in place of worker processes.
    xlsx
        Whether to write the tables as an Excel workbook too.
    docx
        Whether to write the report for Word too, as `report.docx`.
    report
        Keys that go before those of the study's [report], such as `{"job_number": "24-117"}`.
    progress
        Called with a label, the number done and the total.

    Returns
    -------
    What `summary.json` holds. Read its `quality` before its numbers.

    Raises
    ------
    InputError
        If a section cannot finish. The results of the others are written first.
    """
    checked = read_study(Path(study))
    options = checked.report.but({**(report or {}), **({"docx": True} if docx else {})})
    with open_folder(Path(out), "run", xlsx=xlsx) as output:
        options.check(output)
        chain = Chain(output, Runner(jobs, scheduler, progress), Display(checked.units))
        sections = run_entries(checked, checked.entries, chain)
        summary = write_results(
            sections,
            output,
            chain.display,
            title=checked.title,
            study=checked.path,
            xlsx=xlsx,
            report=options,
        )
    raise_stop(sections, checked)
    return summary


def run_command(
    step: Step, options: Mapping[str, object], chain: Chain, models: Mapping[str, Keys] | None = None
) -> Results:
    """Run one step without a study. `options` and `models` are written as in a study's sections."""
    entry = Entry(step, step.name, "", parse(step.settings, options))
    (results,) = run_in_turn([entry], replace(chain, sections=models or {}))
    if results.stopped:
        raise results.stopped
    results.settings |= models or {}
    return results


def run_part(study: Study, step: Step, options: Mapping[str, object], chain: Chain) -> list[Results]:
    """Run one step with a study's models, after whatever it rests on. That step's results come first."""
    kind, own = step.settings, [entry for entry in study.entries if entry.step is step]
    written = own[0].written if own else {}
    kept = {key: value for key, value in written.items() if key not in (*kind.replaced, *kind.passed_over)}
    if not own and not kind.replaced:
        raise InputError(f"{study.path} has no section [{step.name}]. Add one.")
    entry = Entry(step, step.name, "", parse(kind, {**kept, **options}, study.path.parent))
    before = needed_for(entry, [other for other in study.entries if other.step is not step])
    *earlier, results = run_entries(study, [*before, entry], chain)
    raise_stop([results], study)
    if results.quality == "unusable" and not results.tables:
        raise_stop(earlier, study)
        results.failed += 1
    if len(own) > 1:
        cause = f"The study has {len(own)} [{step.name}] sections, and only the settings of '{own[0].name}' were used."
        results.warn(Doubt("section-unused", cause, "'fractolab run' runs them all.", "good"))
    if unused := [key for key in kind.passed_over if written.get(key)]:
        cause = f"The {listed(unused)} of [{step.name}] was not used: the table and [loading] were followed."
        results.warn(Doubt("key-unused", cause, "To use it, name the table in the study and run that."))
    return [results, *earlier]


def run_entries(study: Study, entries: Sequence[Entry], chain: Chain) -> list[Results]:
    """Run sections of a study in turn. It is refused only if that leaves nothing worth writing."""
    if not entries:
        raise InputError(f"{study.path} has no section to run. 'fractolab new' writes a starter study.")
    with located(study.path):
        sections = run_in_turn(
            entries, replace(chain, folder=study.path.parent, sections=study.models, in_study=True)
        )
    # A law that is only repeated from the study has no table, and is no result by itself.
    if not any(section.tables for section in sections):
        raise_stop(sections, study)
    return sections


def raise_stop(sections: Sequence[Results], study: Study) -> None:
    """Raise the first error that stopped one of the sections, with its place."""
    for section in sections:
        if section.stopped:
            # The law has no section of its own, and its errors name the model.
            place = nullcontext() if section.step == "law" else located(f"[{section.name}]")
            with located(study.path), place:
                raise section.stopped
