"""The numbered figures and tables of a report, and which section each belongs to."""

import itertools
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fractolab.workflow.common.display import Display, counted, sentence
from fractolab.workflow.common.results import Picture, Results
from fractolab.workflow.output.report import micrographs
from fractolab.workflow.output.report.blocks import (
    Block,
    Figure,
    Figures,
    Heading,
    Image,
    Label,
    Paragraph,
    Table,
)
from fractolab.workflow.output.report.tables import columns_of
from fractolab.workflow.output.report.wording.book import looked_up, wording_of
from fractolab.workflow.output.report.wording.plain import PlainWords, without_folders

_BODY_ROWS = 16  # a longer table goes to the appendix
_MOST_ROWS = 40
_STATES = {"none": "Nothing was found to measure.", "error": "It could not be measured."}


@dataclass
class Evidence:
    """Numbers figures and tables in the order that they are asked for. `labels` lists them by section."""

    sections: Sequence[Results]
    display: Display
    plain: PlainWords
    labels: dict[str, list[Label]] = field(default_factory=dict)
    _figures: Iterator[int] = field(default_factory=lambda: itertools.count(1))
    _tables: Iterator[int] = field(default_factory=lambda: itertools.count(1))

    def plots(self, drawn: Mapping[tuple[str, str], bytes]) -> Iterator[Block]:
        """`drawn` holds each plot as PNG, by the names of its section and of itself."""
        figures = []
        for section in self.sections:
            for plot in section.plots:
                png = drawn[section.name, plot.name]
                image = Image(png, "png", *struct.unpack(">II", png[16:24]))
                figures.append(
                    self._figure(section, [self._titled(section, self.plain(plot.caption))], image)
                )
        if figures:
            yield from (Heading("Figures", 2), Figures(figures, 53))

    def micrographs(self, number: int | None) -> Iterator[Block]:
        sets = [section for section in self.sections if section.pictures]
        number = (4 if len(sets) == 1 else 2) if number is None else number
        figures: list[Figure] = []
        for section in sets:
            first = len(figures)
            for picture in micrographs.chosen(section.pictures, number):
                figures.append(self._micrograph(section, picture, figures[first:]))
        if not figures:
            return
        yield Heading("Micrographs", 2)
        yield Figures(figures, 62) if figures[1:] else Figures(figures, 100, large=True)
        if len(figures) < (total := sum(len(section.pictures) for section in sets)):
            doubtful = any(picture.quality != "good" for section in sets for picture in section.pictures)
            choice = ", among them the most doubtful" if doubtful else ""
            yield Paragraph(
                [f"These are {len(figures)} of the {counted(total, 'image')}{choice}."], role="note"
            )

    def further(self, findings: Mapping[str, Sequence[tuple[str, str]]]) -> Iterator[Table]:
        """One table of the findings, by section, that no sentence has given."""
        rows: list[Sequence[str]] = []
        for section in (section for section in self.sections if findings[section.name]):
            rows += (
                [[section.title + " (not to be used)" * (section.quality == "unusable")]]
                if len(self.sections) > 1
                else []
            )
            rows += findings[section.name]
        if rows:
            yield self.table("Further results, and what was assumed.", ["Quantity", "Value"], rows)

    def measurements(self, *, long: bool) -> Iterator[Table]:
        """The sections' own tables: those that are too `long` or too detailed for the body, or the others."""
        for section in self.sections:
            for name, shown in section.shown.items():
                table = section.tables[name][shown]
                if table.empty or long != (len(table) > _BODY_ROWS or name in wording_of(section).appendix):
                    continue
                columns = columns_of(table.head(_MOST_ROWS), section, self.display, self.plain)
                _, caption = looked_up(name, wording_of(section).tables) or (
                    0,
                    sentence(name.replace("-", " ")),
                )
                if not caption or not columns:
                    continue
                if len(table) > _MOST_ROWS:
                    caption += f" These are the first {_MOST_ROWS} of the {len(table):,} rows of {name}.csv."
                made = Table(
                    Label("Table", next(self._tables)),
                    self._titled(section, caption),
                    [column.head for column in columns],
                    list(zip(*(column.cells for column in columns), strict=True)),
                    [column.numeric for column in columns],
                )
                self.labels.setdefault(section.name, []).append(made.label)
                yield made

    def table(self, caption: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
        """A table of words that belongs to no one section."""
        return Table(Label("Table", next(self._tables)), caption, heads, rows, [False] * len(heads))

    def _figure(self, section: Results, caption: Sequence[str | Label], image: Image) -> Figure:
        label = Label("Figure", next(self._figures))
        self.labels.setdefault(section.name, []).append(label)
        return Figure(label, caption, image)

    def _titled(self, section: Results, caption: str) -> str:
        """A figure or a table may be read, or copied, without the first page."""
        mark = "Not to be used. " if section.quality == "unusable" else ""
        return f"{section.title}. {mark}{caption}" if len(self.sections) > 1 else mark + caption

    def _micrograph(self, section: Results, picture: Picture, before: Sequence[Figure]) -> Figure:
        assert picture.overlay
        caption: list[str | Label] = [self._titled(section, without_folders(picture.name))]
        caption += (
            [", marked as in Figure ", before[0].label, "."]
            if before
            else [f". {wording_of(section).overlay}"]
        )
        notes = [micrographs.scale_in_words(picture, self.display), _STATES.get(picture.status, "")]
        notes += ["The marks are those that the analyst saved."] if picture.saved else []
        if grave := [self.plain.cause(doubt) for doubt in picture.doubts if doubt.quality != "good"]:
            notes += ["Not used:" if picture.quality == "unusable" else "To be checked:", *grave]
        image = micrographs.with_scale_bar(picture.overlay, picture.pixel_size_um, self.display)
        return self._figure(section, [*caption, " " + " ".join(filter(None, notes))], image)
