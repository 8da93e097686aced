"""The options that commands share, and the start and end of a run."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer

from fractolab.workflow.batch.compiling import compiling_announced
from fractolab.workflow.batch.runner import Runner
from fractolab.workflow.cli.console import progress_bar, show
from fractolab.workflow.cli.flags import Given
from fractolab.workflow.common.display import Display
from fractolab.workflow.common.keys import Option
from fractolab.workflow.common.options import File, Section
from fractolab.workflow.common.results import Results
from fractolab.workflow.folder.output import open_folder
from fractolab.workflow.output.report.options import WORD_FILE, ReportOptions
from fractolab.workflow.output.report.wording.plain import PlainWords
from fractolab.workflow.output.write import write_results
from fractolab.workflow.steps.chain import Chain
from fractolab.workflow.study.read import Study


class StudyFile(Section):
    study: Annotated[File, Option("A study file.", "STUDY.toml", argument=True)]


class Writing(Section):
    out: Annotated[File, Option("The folder to write to.", "DIR", "results", letter="-o")] = Path("results")
    units: Annotated[Literal["metric", "inch"] | None, Option("The units of figures and findings.")] = None
    xlsx: Annotated[bool, Option("Write the tables as an Excel workbook too.")] = False


class Jobs(Section):
    jobs: Annotated[int, Option("Worker processes.", unset="as many as are worth starting")] = 0


class Workers(Jobs):
    scheduler: Annotated[str | None, Option("Run on the Dask cluster at this address.", "ADDRESS")] = None


@dataclass(frozen=True)
class Run:
    """A command at work: what its steps run in, and what is to be written of them."""

    chain: Chain
    writing: Writing
    report: ReportOptions

    def finish(
        self, sections: Sequence[Results], study: Study | None = None, command: str | None = None
    ) -> None:
        """Write the results, say what they are, and set the exit status."""
        write_results(
            sections,
            self.chain.output,
            self.chain.display,
            title=study.title if study else None,
            study=study.path if study else None,
            xlsx=self.writing.xlsx,
            command=command,
            report=self.report,
        )
        report = WORD_FILE if self.report.for_word else "report.html"
        display = self.chain.display
        in_units = PlainWords(sections, display).in_units if display.system == "inch" else str
        show(sections, self.chain.out, report, in_units)
        if any(section.failed for section in sections):
            raise typer.Exit(1)


@contextmanager
def running(command: str, writing: Writing, given: Given, study: Study | None = None) -> Iterator[Run]:
    """Hold a command's folder, and show its progress, for as long as it runs."""
    workers = given.parsed(Workers)
    report = (study.report if study else ReportOptions()).but(given.of(ReportOptions))
    display = Display(writing.units or (study.units if study else "metric"))
    try:
        with (
            open_folder(writing.out, command, xlsx=writing.xlsx) as output,
            progress_bar() as progress,
            compiling_announced(),
        ):
            report.check(output)
            yield Run(
                Chain(output, Runner(workers.jobs, workers.scheduler, progress), display), writing, report
            )
    except KeyboardInterrupt:
        print("Stopped. Finished images are kept, and the same command goes on from here.", file=sys.stderr)
        raise typer.Exit(130) from None
