"""Write the description of a report as a Word document."""

import datetime
import io
import itertools
from collections.abc import Sequence
from pathlib import Path

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.section import Section
from docx.shared import Emu, Mm, Pt
from docx.table import Table as WordTable
from docx.text.paragraph import Paragraph as WordParagraph

from fractolab.workflow.common.display import printable
from fractolab.workflow.output.report.blocks import (
    Block,
    Figures,
    Form,
    Heading,
    Label,
    Paragraph,
    Report,
    Room,
    Table,
)
from fractolab.workflow.output.report.word import styles, template
from fractolab.workflow.output.report.word.markup import add_field, element

_ROLES = {"text": "Body Text", "doubt": "Report Doubt", "note": "Report Note", "source": "Report Note"}
_LABEL_WIDTH = Mm(29)  # holds "Customer" in a template's wide, bold 12 points
_LETTER_WIDTH, _SHORT_CELL = Mm(1.7), 30
_SHORT_ROWS = 12  # such a table stays on one page


def to_docx(report: Report, lab_template: Path | None = None) -> bytes:
    """The report in the lab's template, whose own text, header, footer and styles stay."""
    document = template.open_template(lab_template) if lab_template else template.plain_template()
    place, on_cover = template.place_of_report(document), template.shown_in_body(document)
    template.fill(document, report.cover)
    template.renew_footer(document, report.footer)
    writer = _Writer(document, place, styles.complete(document, coloured=not lab_template))
    if "title" not in on_cover:
        writer.paragraph("Title", [report.title])
    if not {key for key, value in report.cover.items() if value} - {"title"} <= on_cover:
        writer.add(report.particulars)
    for block in (*report.body, *report.appendix):
        writer.add(block)
    if template.is_blank(place):
        document.element.body.remove(place)

    about = document.core_properties
    about.title = printable(report.title)[:255]
    about.author = about.last_modified_by = printable(report.cover["analyst"])[:255]
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


class _Writer:
    """Adds blocks before the paragraph `place`. `ids` are those of the styles, by their names."""

    def __init__(self, document: Document, place: BaseOxmlElement, ids: dict[str, str]) -> None:
        self._document, self._place, self._ids = document, place, ids
        self._width = _text_width(document, place)
        taken = [int(number) for number in document.element.xpath("//w:bookmarkStart/@w:id")]
        self._bookmarks = itertools.count(max(taken, default=0) + 1)

    def add(self, block: Block) -> None:
        match block:
            case Heading():
                made = self.paragraph(f"heading {block.level}", [block.text])
                made.paragraph_format.page_break_before = block.new_page or None
            case Paragraph():
                self.paragraph(_ROLES[block.role], block.parts, block.lead)
            case Room():
                self.paragraph("Body Text", []).paragraph_format.space_after = Pt(56)
            case Form():
                self._form(block)
            case Table():
                self._table(block)
            case Figures():
                self._figures(block)

    def paragraph(self, style: str, parts: Sequence[str | Label], lead: str = "") -> WordParagraph:
        made = self._document.add_paragraph()
        self._place.addprevious(made._p)
        return self._write(made, style, parts, lead)

    def _write(
        self, paragraph: WordParagraph, style: str, parts: Sequence[str | Label], lead: str = ""
    ) -> WordParagraph:
        paragraph._p.style = self._ids[style]  # by name, python-docx would search all the styles each time
        if lead:
            paragraph.add_run(printable(lead) + " " * bool(parts)).bold = True
        for part in parts:
            if isinstance(part, Label):
                add_field(paragraph, rf"REF _Ref_{part.anchor} \h \* MERGEFORMAT", str(part.number))
            else:
                paragraph.add_run(printable(part))
        return paragraph

    def _caption(self, paragraph: WordParagraph, label: Label, parts: Sequence[str | Label]) -> None:
        """As Word makes one, so that it is renumbered, and enters a list of figures."""
        number = next(self._bookmarks)
        paragraph.add_run(f"{label.kind} ").bold = True
        paragraph._p.append(element("bookmarkStart", f'w:id="{number}" w:name="_Ref_{label.anchor}"'))
        add_field(paragraph, rf"SEQ {label.kind} \* ARABIC", str(label.number), bold=True)
        paragraph._p.append(element("bookmarkEnd", f'w:id="{number}"'))
        self._write(paragraph, "caption", parts, ".")

    def _grid(self, rows: int, shares: Sequence[float], *, ruled: bool = True) -> WordTable:
        """A table as wide as the text, whose rows do not break between pages."""
        table: WordTable = self._document.add_table(rows, len(shares))
        if (before := self._place.getprevious()) is not None and before.tag == qn("w:tbl"):
            self.paragraph("Report Table Text", [])  # or Word would join the two
        self._place.addprevious(table._tbl)
        table._tbl.tblStyle_val = self._ids[styles.TABLE] if ruled else None
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Emu(round(self._width * share / sum(shares)))
        widths = [column.width for column in table.columns]
        for row in table.rows:
            row._tr.get_or_add_trPr().append(element("cantSplit"))
            for cell, width in zip(
                row._tr.tc_lst, widths, strict=True
            ):  # Word reads these, LibreOffice the columns'
                cell.width = width or Emu(0)
        return table

    def _form(self, form: Form) -> None:
        if form.tall:  # a signature must not stand on a page without what it signs
            self._place.getprevious().get_or_add_pPr().keepNext_val = True
        label_share = min(25, 100 * _LABEL_WIDTH / self._width)
        table = self._grid(len(form.rows), [label_share, 50 - label_share] * 2)
        table._tbl.tblPr.find(qn("w:tblLook")).attrib.update({qn("w:firstRow"): "0", qn("w:val"): "0400"})
        for row, pairs in zip(table.rows, form.rows, strict=True):
            cells = row.cells
            if len(pairs) == 1:
                cells[1].merge(cells[3])
            for place, (label, value) in enumerate(pairs):
                for made in (
                    self._write(cells[2 * place].paragraphs[0], "Body Text", [], label),
                    self._write(cells[2 * place + 1].paragraphs[0], "Body Text", [value]),
                ):
                    made.paragraph_format.space_before = Pt(16 if form.tall else 1)
                    made.paragraph_format.space_after = Pt(1)

    def _table(self, block: Table) -> None:
        caption = self.paragraph("caption", [])
        self._caption(caption, block.label, [block.caption])
        caption.paragraph_format.keep_with_next, caption.paragraph_format.space_before = True, Pt(9)
        rows = [block.heads, *block.rows]
        table = self._grid(len(rows), _shares(block, self._width))
        table.rows[0]._tr.get_or_add_trPr().append(element("tblHeader"))
        for number, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
            cells, is_group = row.cells, len(texts) < len(block.heads)
            if is_group:
                cells[0].merge(cells[-1])
            is_head = is_group or number == 0
            stays = is_head or (len(block.rows) <= _SHORT_ROWS and number < len(block.rows))
            for cell, text, numeric in zip(cells, texts, block.numeric, strict=False):
                parts, lead = ([], text) if is_head else ([text], "")
                made = self._write(cell.paragraphs[0], "Report Table Text", parts, lead)
                made.paragraph_format.keep_with_next = stays or None
                if numeric:
                    made.alignment = WD_ALIGN_PARAGRAPH.RIGHT

    def _figures(self, block: Figures) -> None:
        abreast, most_height = 1 if block.large else 2, Mm(block.height_mm)
        table = self._grid(len(block.rows), [1] * abreast, ruled=False)
        for row, figures in zip(table.rows, block.rows, strict=True):
            for cell, figure in zip(row.cells, figures, strict=False):
                image = figure.image
                width = min(self._width / abreast - Mm(4), most_height * image.width_px / image.height_px)
                run = self._write(cell.paragraphs[0], "Report Figure", []).add_run()
                shape = run.add_picture(io.BytesIO(image.data), width=Emu(round(width)))
                # LibreOffice would put a gap here, and cut as much off the other side.
                shape._inline.attrib.update({"distL": "0", "distR": "0"})
                shape._inline.docPr.set("descr", printable(figure.words))
                self._caption(cell.add_paragraph(), figure.label, figure.caption)


def _text_width(document: Document, place: BaseOxmlElement) -> int:
    """That of the section which holds `place`, in EMU."""
    found = place.xpath("(./w:pPr/w:sectPr | following::w:sectPr)[1]")
    page = Section(found[0] if found else document.element.body.get_or_add_sectPr(), document.part)
    margins = (Mm(25) if side is None else side for side in (page.left_margin, page.right_margin))
    return max((page.page_width or Mm(210)) - sum(margins), Mm(60))


def _shares(table: Table, width: int) -> list[float]:
    """The width of each column in letters. Headings and long cells may wrap, so that numbers need not."""
    whole = [row for row in table.rows if len(row) == len(table.heads)]
    wanted = [
        2 + max(len(head) / 2.5, *map(len, head.split()), *(min(len(row[place]), 90) for row in whole))
        for place, head in enumerate(table.heads)
    ]
    long = sum(letters for letters in wanted if letters > _SHORT_CELL)
    left = width / _LETTER_WIDTH - (sum(wanted) - long)
    return [n if n <= _SHORT_CELL else max(_SHORT_CELL / 2, min(n, n * left / long)) for n in wanted]
