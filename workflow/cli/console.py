"""What the terminal shows: a progress bar, then the findings."""

import codecs
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from fractolab.quality import gravest_first, worst

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from fractolab.workflow.common.results import Results

_LOG_EVERY_S = 20
_PLAIN = {
    "µ": "u",
    "√": "sqrt ",
    "Δ": "d",
    "²": "^2",
    "³": "^3",
    "°": " deg",
    "±": "+/-",
    "−": "-",
    "ξ": "xi",
    "×": "x",
}


def _plain(error: UnicodeError) -> tuple[str, int]:
    """Spell out what an old console cannot show."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(letter, "?") for letter in error.object[error.start : error.end]), error.end


PLAIN_LETTERS = "fractolab-plain"
codecs.register_error(PLAIN_LETTERS, _plain)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A callback that draws a bar with the time left. In a log it writes a line now and then."""
    bars: Progress | None = None
    tasks: dict[str, TaskID] = {}
    logged = time.monotonic()

    def report(label: str, done: int, total: int) -> None:
        nonlocal bars, logged
        if not total:  # a bar that is showing takes over the stream, and moves down
            print(label, file=sys.stderr, flush=True)
        if total <= 1 and label not in tasks:  # one image needs no bar, nor the time to load one
            return
        if bars is None:
            bars = _bars()
            if not bars.disable:
                shown.enter_context(bars)
        if label not in tasks:
            tasks[label] = bars.add_task(label, total=total)
        bars.update(tasks[label], completed=done, total=total, visible=done < total)
        task = next(task for task in bars.tasks if task.id == tasks[label])
        if bars.disable and time.monotonic() > logged + _LOG_EVERY_S and 1 < done < total:
            logged = time.monotonic()
            print(f"{label}: {done} of {total}, {task.time_remaining or 0:.0f} s left", file=sys.stderr)

    with ExitStack() as shown:
        yield report


def _bars() -> "Progress":
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )


def show(sections: Sequence["Results"], out: Path, report: str, in_units: Callable[[str], str]) -> None:
    """Print each section: its quality and doubts first, then its findings and remarks."""
    titles = {section.name: section.title for section in sections}
    if len(sections) > 1:
        doubtful = [f"{s.title} ({s.quality})" for s in sections if s.quality != "good"]
        quality = worst(section.quality for section in sections)
        print(f"Quality: {quality}." + (f" Read the warnings of: {'; '.join(doubtful)}." if doubtful else ""))
    for section in sections:
        print(f"{section.title} [{section.quality}]")
        doubts = gravest_first(section.doubts)
        for doubt in (doubt for doubt in doubts if doubt.quality != "good"):
            print(f"  Warning: {in_units(doubt)}")
        if section.inherited:
            sources = "; ".join(titles[name] for name in section.inherited)
            print(f"  Warning: The doubts about these hold here too: {sources}.")
        for label, text in section.findings.items():
            print(f"  {label}: {in_units(text)}")
        for doubt in (doubt for doubt in doubts if doubt.quality == "good"):
            print(f"  Note: {in_units(doubt)}")
    for section in (section for section in sections if section.stopped):
        print(f"fractolab: [{section.name}]: {' '.join(str(section.stopped).split())}", file=sys.stderr)
    print(f"Written to {out}. Open {out / report}")
