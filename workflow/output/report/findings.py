"""The first page: what each section found, in sentences, with the doubts about it."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from fractolab.quality import Doubt, gravest_first, worst
from fractolab.workflow.common.display import listed
from fractolab.workflow.common.results import Picture, Results
from fractolab.workflow.output.report.blocks import Label, Paragraph
from fractolab.workflow.output.report.wording.book import general, is_further, looked_up, wording_of
from fractolab.workflow.output.report.wording.plain import PlainWords, sentences_of

_MARKS = {"good": "", "check": " (to be checked)", "unusable": " (not to be used)"}
_FATES = {
    "ok": "measured",
    "none": "with nothing to measure",
    "uncalibrated": "without a scale",
    "error": "failed",
}
_FAILED = re.compile(r"(.+?)( failed: .*)", re.DOTALL)
_SUBJECT = re.compile(r"(?:Specimen |In a trial |For the |[^:]*\.[A-Za-z]{3,4}\b)[^:]*: ")
_VERDICTS = {
    "good": "Nothing known speaks against these results.",
    "check": "Results marked “to be checked” carry a doubt that could move them by more than their band.",
    "unusable": "Results marked “not to be used” must not be relied on.",
}


@dataclass(frozen=True)
class Sorted:
    """A section's findings: as `sentences`, as `further` rows of a table, and as `advice` to the analyst.

    The `unworded` ones are among the rows, though only because the wording does not know them.
    """

    sentences: list[str]
    further: list[tuple[str, str]]
    advice: list[str]
    unworded: list[str]


def sort_findings(section: Results, plain: PlainWords) -> Sorted:
    said, further, advice, unworded = [], [], [], []
    left_out = [picture.name for picture in section.pictures if picture.quality == "unusable"]
    for label, text in section.findings.items():
        line = f"{label}: {text}"
        found = looked_up(line, wording_of(section).findings)
        if plain.is_advice(line) or (found and not found[1]):
            advice.append(line)
            continue
        if found:
            spoilt = any(label == name or label.endswith(f" {name}") for name in left_out)
            said.append((found[0], plain(found[1]) + " That is not to be used." * spoilt))
        elif not is_further(section, label):
            unworded.append(line)
        if label == "Images" and section.pictures:
            further.append((label, _images(section.pictures)))
        elif not found or is_further(section, label):
            further.append((plain(label), plain(text)))
    sentences = [words for _, words in sorted(said, key=lambda pair: pair[0])]
    spare = [row for row in further if row[0] != "Images"]
    if spare and not sentences:  # a finding without a sentence is better than none
        further.remove(spare[0])
        sentences = [f"{': '.join(spare[0]).removesuffix('.')}."]
    if said:
        sentences += [passage.text for passage in wording_of(section).afterwords if passage.applies(section)]
    return Sorted(sentences, further, advice, unworded)


def verdict(sections: Sequence[Results]) -> Paragraph:
    qualities = {section.quality for section in sections}
    words = [_VERDICTS[q] for q in ("unusable", "check") if q in qualities] or [_VERDICTS["good"]]
    return Paragraph([" ".join(words)], role="text" if worst(qualities) == "good" else "doubt")


def paragraphs(
    section: Results,
    sentences: Sequence[str],
    labels: Sequence[Label],
    titles: Mapping[str, str],
    plain: PlainWords,
) -> Iterator[Paragraph]:
    """The findings of one section, and a paragraph for each doubt that lowers its quality."""
    text = " ".join(sentences) or "There is no result."
    title = section.title
    if title == next((other for other in titles.values() if other.startswith("F.C.P.")), None):
        title = title.replace("F.C.P.", "Fatigue crack propagation (F.C.P.)", 1)
    yield Paragraph([text, *_pointers(labels)], f"{title}{_MARKS[section.quality]}.".replace(") (", "; "))
    grave = (doubt for doubt in gravest_first(section.doubts) if doubt.quality != "good")
    for cause in _failures_joined(list(dict.fromkeys(map(plain.cause, grave)))):
        yield Paragraph([cause], role="doubt")
    if section.inherited:
        sources = listed([f"“{titles[name]}”" for name in section.inherited])
        yield Paragraph([f"The doubts under {sources} hold here too."], role="doubt")


def remarks(section: Results, plain: PlainWords) -> list[str]:
    """The doubts that lower nothing, as far as they concern a customer."""
    causes = [plain.cause(doubt) for doubt in section.doubts if is_remark(doubt, plain)]
    # They share a paragraph, where one about the whole would seem to be about the image before it.
    causes.sort(key=lambda cause: bool(_SUBJECT.match(cause)))
    return list(dict.fromkeys(sentence for cause in causes for sentence in sentences_of(cause)))


def is_remark(doubt: Doubt, plain: PlainWords) -> bool:
    housekeeping = doubt.code in general().for_the_analyst or plain.is_advice(doubt.cause)
    return doubt.quality == "good" and not housekeeping


def _failures_joined(causes: Sequence[str]) -> list[str]:
    """Images that failed for the same reason share a sentence."""
    names: dict[str, list[str]] = {}
    for cause in causes:
        name, rest = found.groups() if (found := _FAILED.fullmatch(cause)) else ("", cause)
        names.setdefault(rest, []).append(name)
    return [listed(own) + rest for rest, own in names.items()]


def _pointers(labels: Sequence[Label]) -> Iterator[str | Label]:
    """Such as "See Figures 1 and 5 to 8; Table 2.", with each number as its label."""
    for place, kind in enumerate(sorted({label.kind for label in labels})):
        own = [label for label in labels if label.kind == kind]
        gaps = itertools.groupby(enumerate(own), lambda pair: pair[1].number - pair[0])
        runs = [[label for _, label in run] for _, run in gaps]
        spans = [span for run in runs for span in ([run] if len(run) > 2 else [[label] for label in run])]
        yield f"{'; ' if place else ' See '}{kind}{'s' if own[1:] else ''} "
        for span in spans:
            yield "" if span is spans[0] else " and " if span is spans[-1] else ", "
            yield from (span[0], " to ", span[-1]) if len(span) > 1 else span
    if labels:
        yield "."


def _images(pictures: Sequence[Picture]) -> str:
    """How the images fared. The terminal has the same in the words of the tables."""
    counts = Counter(_FATES.get(picture.status, picture.status) for picture in pictures)
    words = listed([f"{number:,} {fate}" for fate, number in counts.most_common()])
    for quality, fate in (("check", "to be checked"), ("unusable", "not used")):
        if number := sum(picture.quality == quality for picture in pictures):
            words += f"; {number:,} {fate}"
    return words
