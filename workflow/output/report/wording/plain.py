"""Keep the program's own vocabulary out of what a customer reads, and leave the user's names as they are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PureWindowsPath

from fractolab import units
from fractolab.quality import Doubt
from fractolab.workflow.common.display import Display, spelt_out
from fractolab.workflow.common.results import Results
from fractolab.workflow.files import Plain
from fractolab.workflow.output.report.wording.book import general
from fractolab.workflow.output.report.wording.inches import in_inches

# A flag, a command, or a key with its value. A sentence that holds one is advice to the analyst.
_ADVICE = re.compile(r"(?<![\w-])--[a-z]|\bfractolab [a-z]+\b|\b[a-z_]{3,} = (?:true|false|[\"{\[])|\.html\b")
_ORDER = re.compile(r"(?:Add|Check|Choose|Close|Copy|Export|Give|Measure|Please|Rename|Save|Upgrade|Use) ")
_NAME = re.compile(r"(?<![\w./'\"-])[a-z][a-z\d]*(?:[._][a-z\d]+)+(?![\w/'\"-]|\.\w)")
_SECTION = re.compile(r"\[\[?([a-z_]+)\]\]?")
_POWER = re.compile(r"(?<![\w.])(\d(?:\.\d+)?)e\+?(-?)0*(\d+)(?![\w/]|\.\w)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# A doubt that several specimens share is in the words of one, whose figures the others need not have.
_SPECIMEN = re.compile(r"(Specimen .+?)(: .*)", re.DOTALL)
_UNSAID = "A doubt about the inputs or the settings is set out in the appendix."


class PlainWords:
    """Rewords text for the report of some sections, whose keys and whose files it knows."""

    def __init__(self, sections: Sequence[Results], display: Display | None = None) -> None:
        self._inch = display is not None and display.system == "inch"
        self._keys = {key for s in sections for key in (*_keys(s.settings), *_keys(s.summary))}
        self._keys |= {str(c) for s in sections for table in s.tables.values() for c in table.columns}
        constants = (table.get("constant", ()) for s in sections for table in s.tables.values())
        self._keys |= {str(name) for column in constants for name in column}
        self._keys |= {units.split_name(key)[0] for key in self._keys}
        names = {picture.name for s in sections for picture in s.pictures}
        self._paths = [name for name in names if without_folders(name) != name]
        names = set(map(without_folders, names))
        specimens = (t.specimen for s in sections for t in s.tables.values() if "specimen" in t)
        names |= {name for column in specimens for name in column.unique() if isinstance(name, str)}
        names |= {path.name for s in sections for path in s.inputs}
        names |= {s.name for s in sections if s.name != s.step}
        # The others could not be mistaken for ours, and there may be thousands.
        self._names = sorted((n for n in names if self._reworded(n) != n or _ADVICE.search(n)), key=len)

    def __call__(self, text: str) -> str:
        """The text with keys and sections spelt as words."""
        for path in self._paths:
            text = text.replace(path, without_folders(path))
        return "".join(part if own else self._reworded(part) for part, own in self._parts(text))

    def in_units(self, text: str) -> str:
        """The text in the units of the report, and otherwise as it is."""
        if not self._inch:
            return text
        return "".join(part if own else in_inches(part) for part, own in self._parts(text))

    def is_advice(self, text: str) -> bool:
        return any(_ADVICE.search(part) for part, own in self._parts(text) if not own)

    def cause(self, doubt: Doubt) -> str:
        """What a customer is told of a doubt. It is never nothing."""
        sentences = sentences_of(self._shared(doubt))
        # The cause of a failure is an error's whole message, with its remedy.
        sentences = sentences[:1] + [sentence for sentence in sentences[1:] if not _ORDER.match(sentence)]
        kept = " ".join(sentence for sentence in sentences if not self.is_advice(sentence))
        return general().doubts.get(doubt.code) or self(kept) or _UNSAID

    def _shared(self, doubt: Doubt) -> str:
        """The cause, where its figures are plainly those of the one specimen that it names."""
        if doubt.cases and (found := _SPECIMEN.fullmatch(doubt.cause)):
            count = doubt.cases[0]
            return doubt.cause if count == 1 else f"{found[1]}, one of {count:,} such specimens{found[2]}"
        return doubt.to_dict()["cause"]

    def _parts(self, text: str) -> Iterator[tuple[str, bool]]:
        """The pieces of a text, and whether each is a name of the user's."""
        names = "|".join(re.escape(name) for name in reversed(self._names) if name in text)
        for place, part in enumerate(re.split(f"({names})", text) if names else [text]):
            yield part, place % 2 == 1

    def _reworded(self, text: str) -> str:
        for phrase, words in general().phrases.items():
            text = re.sub(rf"(?<![\w./-]){re.escape(phrase)}(?![\w/-]|\.\w)", words, text)
        text = _SECTION.sub(_section_in_words, with_powers(in_inches(text) if self._inch else text))
        return _NAME.sub(lambda found: spelt_out(found[0]) if found[0] in self._keys else found[0], text)


def sentences_of(text: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z-])", text)


def without_folders(name: str) -> str:
    """An image's name without the folders of the analyst's computer, where it was given with them."""
    path = PureWindowsPath(name)
    return path.name if path.anchor else name


def with_powers(text: str) -> str:
    """Very large and very small numbers as they are printed in books.

    >>> with_powers("9.25e-11 to 1e+12")
    '9.25×10⁻¹¹ to 1×10¹²'
    """
    return _POWER.sub(lambda found: f"{found[1]}×10{(found[2] + found[3]).translate(_RAISED)}", text)


def _section_in_words(found: re.Match[str]) -> str:
    name = "F.C.P. curve" if found[1] == "fcp" else f"{found[1].replace('_', ' ')} section"
    return f"{'the' if found.start() else 'The'} {name}"


def _keys(values: Mapping[str, Plain], prefix: str = "") -> Iterator[str]:
    for key, value in values.items():
        yield from (key, prefix + key)
        if isinstance(value, Mapping):
            yield from _keys(value, f"{prefix}{key}.")
