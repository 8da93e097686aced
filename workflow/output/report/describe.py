"""Put the description of a report together from the results."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from fractolab.workflow.common.display import Display
from fractolab.workflow.common.results import Results
from fractolab.workflow.output.report import findings
from fractolab.workflow.output.report.appendix import appendix
from fractolab.workflow.output.report.blocks import Block, Form, Heading, Paragraph, Report, Room
from fractolab.workflow.output.report.evidence import Evidence
from fractolab.workflow.output.report.method import method
from fractolab.workflow.output.report.naming import with_subfolders
from fractolab.workflow.output.report.options import ReportOptions, date_in_words
from fractolab.workflow.output.report.wording.plain import PlainWords


def describe(
    title: str,
    sections: Sequence[Results],
    plots: Mapping[tuple[str, str], bytes],
    study: Path | None,
    options: ReportOptions,
    display: Display,
) -> Report:
    """The findings and the conclusion; then the method and the evidence; then the appendix."""
    sections = with_subfolders(sections)
    plain = PlainWords(sections, display)
    evidence = Evidence(sections, display, plain)
    found = {section.name: findings.sort_findings(section, plain) for section in sections}
    results = [*evidence.plots(plots), *evidence.micrographs(options.micrographs)]
    tables = [*evidence.further({name: own.further for name, own in found.items()})]
    tables += evidence.measurements(long=False)
    results += [Heading("Tables", 2), *tables] if tables else []
    long_tables = list(evidence.measurements(long=True))

    cover = {key: getattr(options, key) or "" for key in ("job_number", "part", "customer", "analyst")}
    cover |= {"title": title, "date": options.date or date_in_words(datetime.date.today())}
    body: list[Block] = [Heading("Findings"), findings.verdict(sections)]
    titles = {section.name: section.title for section in sections}
    for section in sections:
        labels = evidence.labels.get(section.name, [])
        body += findings.paragraphs(section, found[section.name].sentences, labels, titles, plain)
    body += _conclusion(options.conclusion or "")
    body += [*method(sections), *_remarks(sections, plain)]
    body += [Heading("Results"), *results] if results else []
    advice = {name: own.advice for name, own in found.items()}
    return Report(
        cover, _particulars(cover), body, list(appendix(sections, long_tables, advice, study, evidence))
    )


def _particulars(cover: Mapping[str, str]) -> Form:
    rows = [
        [("Job number", cover["job_number"]), ("Date", cover["date"])],
        [("Part", cover["part"]), ("Analyst", cover["analyst"])],
    ]
    return Form(rows + ([[("Customer", cover["customer"])]] if cover["customer"] else []))


def _conclusion(text: str) -> Iterator[Block]:
    yield Heading("Conclusion")
    # A line break only wraps the text. An empty line starts a paragraph, and so does an item of a list.
    written = [part.strip() for part in re.split(r"\n\s*\n|\n(?=\s*(?:[-•]|\d+[.)]) )", text) if part.strip()]
    yield from (Paragraph([part]) for part in written)
    if not written:
        yield Room()
    yield Form([[("Signed", ""), ("Date", "")]], tall=True)


def _remarks(sections: Sequence[Results], plain: PlainWords) -> list[Block]:
    notes = [
        Paragraph([" ".join(remarks)], f"{section.title}." if len(sections) > 1 else "", "note")
        for section in sections
        if (remarks := findings.remarks(section, plain))
    ]
    return [Heading("Remarks"), *notes] if notes else []
