"""What whoever checks or repeats the work needs: remedies, settings and the fingerprints of the inputs."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from fractolab import units
from fractolab.quality import gravest_first
from fractolab.workflow.common.results import Results
from fractolab.workflow.files import Plain, sha256
from fractolab.workflow.output.report.blocks import Block, Heading, Paragraph, Table
from fractolab.workflow.output.report.evidence import Evidence
from fractolab.workflow.output.report.findings import is_remark

_MOST_FILES = 40
_MOST_ITEMS = 12
_WEIGHTS = {"good": "Remark", "check": "To be checked", "unusable": "Not to be used"}


def appendix(
    sections: Sequence[Results],
    long_tables: Sequence[Table],
    advice: Mapping[str, Sequence[str]],
    study: Path | None,
    evidence: Evidence,
) -> Iterator[Block]:
    yield Heading("Appendix", new_page=True)
    if long_tables:
        yield Heading("Measurements", 2)
        yield from long_tables
    notes = {
        section.title: [
            [_WEIGHTS[doubt.quality], evidence.plain.in_units(doubt)]
            for doubt in gravest_first(section.doubts)
            if not (
                is_remark(doubt, evidence.plain)
                and evidence.plain.cause(doubt) == evidence.plain.in_units(doubt)
            )  # said in full
        ]
        + [["Remark", line] for line in advice[section.name]]
        for section in sections
    }
    if rows := [row for title, own in notes.items() if own for row in ([title], *own)]:
        yield Heading("Doubts and their remedies", 2)
        yield evidence.table("The doubts in full, with what would settle each.", ["Weight", "Doubt"], rows)
    if rows := [[section.title, words] for section in sections if (words := _settings(section))]:
        yield Heading("Settings", 2)
        yield evidence.table("The settings, by their keys in a study file.", ["Section", "Settings"], rows)
    yield Heading("Input files", 2)
    words = "Each file is followed by the start of its SHA-256 fingerprint. summary.json has them whole."
    yield Paragraph([words], role="note")
    if study:
        yield Paragraph([f"{study.name} {sha256(study)[:12]}"], "Study.", "note")
    for section in sections:
        files = [(path.name, sha256(path)) for path in dict.fromkeys(section.inputs)]
        files += [(picture.name, picture.sha256) for picture in section.pictures]
        if files:
            words = _some([f"{name} {digest[:12]}" for name, digest in files], "; ", _MOST_FILES)
            yield Paragraph([words], f"{section.title}.", "note")


def _settings(section: Results) -> str:
    words = "; ".join(_flat(section.settings))
    if saved := [picture.name for picture in section.pictures if picture.saved]:
        names = _some(saved, ", ", _MOST_FILES)
        words += f". Work saved in the workbench was measured, whatever these settings say, for {names}."
    return words


def _flat(settings: Mapping[str, Plain], prefix: str = "") -> Iterator[str]:
    for field, value in settings.items():
        key, unit = units.split_name(field)
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            yield from _flat({str(i): item for i, item in enumerate(value, 1)}, f"{prefix}{key}.")
        elif value is not None and not (isinstance(value, list | tuple) and not value):
            yield f"{prefix}{key} = {_written(value, unit)}"


def _written(value: Plain, unit: str | None) -> str:
    if isinstance(value, list | tuple):
        return f"[{_some([_written(item, unit) for item in value], ', ', _MOST_ITEMS)}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:.10g} {unit or ''}".strip()
    return value.name if isinstance(value, Path) else str(value)


def _some(items: Sequence[str], between: str, most: int) -> str:
    return between.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
