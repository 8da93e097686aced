"""The method of each step that was run, with the sources that it cites."""

import re
from collections.abc import Iterator, Sequence

import fractolab
from fractolab.workflow.common.results import Results
from fractolab.workflow.output.report.blocks import Block, Heading, Paragraph
from fractolab.workflow.output.report.wording.book import general, method_of

CITATION = re.compile(r"\[([A-Z][\w-]+)\]")


def method(sections: Sequence[Results]) -> Iterator[Block]:
    """Sections of one kind share a paragraph, and nothing is said twice."""
    passages: dict[str, str] = {}
    # Nothing was done where every image failed.
    sections = [
        section
        for section in sections
        if section.findings.keys() - {"Images"} or section.quality != "unusable"
    ]
    if any(section.pictures for section in sections):
        passages[general().calibration] = "Scale"
    for section in (section for section in sections if section.findings):
        for passage in method_of(section):
            passages.setdefault(passage, section.title.partition(":")[0])
    cited = list(dict.fromkeys(CITATION.findall(" ".join(passages))))

    yield Heading("Method")
    for lead in dict.fromkeys(passages.values()):
        text = " ".join(passage for passage, under in passages.items() if under == lead)
        yield Paragraph([CITATION.sub(lambda found: f"[{cited.index(found[1]) + 1}]", text)], f"{lead}.")
    standards = f" {general().standards}" if any("ASTM" in passage for passage in passages) else ""
    yield Paragraph([general().terms.format(version=fractolab.__version__) + standards], "Limits.")
    if cited:
        yield Heading("Sources", 2)
    for number, name in enumerate(cited, 1):
        yield Paragraph([f"[{number}] {general().sources[name]}"], role="source")
