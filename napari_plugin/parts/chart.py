"""The plot under the pages. It is drawn off the GUI thread, and a click on a point opens its image."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from napari.utils.theme import get_theme
from qtpy import QtCore, QtGui, QtWidgets

from fractolab.napari_plugin.parts.card import Message
from fractolab.napari_plugin.parts.tables import copy_table
from fractolab.napari_plugin.parts.widgets import Choice, Note, button, column, row
from fractolab.workflow.common.display import Display, counted
from fractolab.workflow.editing.live import Live
from fractolab.workflow.plots.page import finish

_REACH_PX, _ANY_PX = 8, 16_777_215
_MOST_IN_LEGEND = 7
_HEADLINE_LETTERS = 200


@dataclass(frozen=True)
class Look:
    """Which plot is wanted, how large and in what colours."""

    index: int
    width: int
    height: int
    ratio: float
    ink: str
    paper: str


@dataclass(frozen=True)
class Drawn:
    """A plot as pixels, with the place of each point that stands for an image."""

    live: Live
    image: Any = None
    points: list[tuple[float, float, Path]] = field(default_factory=list)


def draw(live: Live, look: Look) -> Drawn:
    """matplotlib's settings are global, so this must run on the thread that writes the report."""
    if not live.plots:
        return Drawn(live)
    plot = live.plots[min(look.index, len(live.plots) - 1)]
    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    style: Any = dict.fromkeys(inked, look.ink) | {"axes.facecolor": look.paper, "font.size": 8}
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive", UserWarning)
        figure = Figure((look.width / 100, look.height / 100), 100 * look.ratio, facecolor=look.paper)
        # Fixed margins: an automatic layout would double the time of every redraw.
        figure.subplots_adjust(min(62 / look.width, 0.4), min(37 / look.height, 0.4), 0.96, 0.96)
        axes, canvas = figure.add_subplot(), FigureCanvasAgg(figure)
        plot.draw(axes, Display())
        named = len(axes.get_legend_handles_labels()[1]) <= _MOST_IN_LEGEND
        finish(axes, legend=named and not (live.by_row or live.by_size))
        axes.tick_params(which="both", labelsize=7)
        if look.height < 220:
            axes.yaxis.label.set_fontsize(7)
        canvas.draw()  # type: ignore[no-untyped-call]
    points = []
    for line in axes.lines:
        name, data = (line.get_gid() or "").split(), np.asarray(line.get_xydata(), float)
        if name[:1] == ["rows"] and live.by_row:
            paths = [live.by_row[int(number)] for number in name[1:]]
        elif name == ["sizes"] and live.by_size:
            known = np.array(list(live.by_size))
            paths = [live.by_size[known[abs(known - size).argmin()]] for size in data[:, 0]]
        else:
            continue
        places = axes.transData.transform(data) / look.ratio
        points += [(x, look.height - up, path) for (x, up), path in zip(places.tolist(), paths, strict=True)]
    rgba = np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
    image = QtGui.QImage(
        rgba.tobytes(), rgba.shape[1], rgba.shape[0], QtGui.QImage.Format.Format_RGBA8888
    ).copy()
    image.setDevicePixelRatio(look.ratio)
    return Drawn(live, image, points)


class _Picture(QtWidgets.QWidget):  # type: ignore[misc]
    resized = QtCore.Signal()

    def __init__(self, open_image: Callable[[Path], None]) -> None:
        super().__init__(minimumHeight=120)
        self.drawn, self._open = Drawn(Live([])), open_image

    def paintEvent(self, _: object) -> None:
        if self.drawn.image is not None:
            painter = QtGui.QPainter(self)
            painter.drawImage(0, 0, self.drawn.image)
            painter.end()

    def resizeEvent(self, _: object) -> None:
        self.resized.emit()

    def mouseReleaseEvent(self, event: Any) -> None:
        x, y = event.position().x(), event.position().y()
        near = [(float(np.hypot(x - left, y - top)), path) for left, top, path in self.drawn.points]
        if near and min(near)[0] <= _REACH_PX:
            self._open(min(near)[1])


class Chart(QtWidgets.QWidget):  # type: ignore[misc]
    """`stale` asks for the same figures to be drawn again."""

    stale = QtCore.Signal()

    def __init__(
        self, viewer: Any, open_image: Callable[[Path], None], say: Callable[[Message], None]
    ) -> None:
        super().__init__()
        self._viewer, self._say = viewer, say
        self.picture, self.caption = _Picture(open_image), Note()
        self.which = Choice(self.stale.emit, tip="The plot that is shown.")
        self.details = button(
            "Details", self._details, "All the findings, and the reasons for their quality."
        )
        self.copy = button("Copy", self._copy, "Copy the table behind this plot, for a spreadsheet.")
        self._tools = row(self.which, self.details, self.copy)
        column(self, self.picture, self.caption, self._tools).setStretch(0, 1)
        self.picture.resized.connect(self._resized)
        viewer.events.theme.connect(self._themed)
        self.show_drawn(Drawn(Live([])))

    @property
    def live(self) -> Live:
        return self.picture.drawn.live

    def look(self) -> Look:
        theme, size = (
            get_theme(self._viewer.theme),
            (max(self.picture.width(), 120), max(self.picture.height(), 120)),
        )
        ratio = self.devicePixelRatioF()
        return Look(
            max(0, self.which.currentIndex()), *size, ratio, theme.text.as_hex(), theme.background.as_hex()
        )

    def show_drawn(self, drawn: Drawn) -> None:
        self.picture.drawn, live = drawn, drawn.live
        headline = live.findings[0] if live.findings else ""
        long = len(headline) > _HEADLINE_LETTERS and live.plots
        self.caption.say(f"{headline[:_HEADLINE_LETTERS]}…" if long else headline, live.quality)
        self.which.offer(
            [plot.caption.split(". ")[0].rstrip(".") for plot in live.plots], self.which.currentText()
        )
        grave = sum(doubt.quality != "good" for doubt in live.doubts or ())
        self.details.setText(counted(grave, "doubt") if grave else "Details")
        self.copy.setEnabled(live.table is not None)
        self.which.setVisible(bool(live.plots))
        self._tools.setVisible(live.doubts is not None)
        self.picture.setVisible(bool(live.plots))
        plain = self.caption.heightForWidth(self.parentWidget().width() - 6) if self.parentWidget() else 0
        plain += 12 + (0 if live.doubts is None else self._tools.sizeHint().height())
        self.setMaximumHeight(_ANY_PX if live.plots else max(plain, 12))
        self.picture.update()

    def _resized(self) -> None:
        image = self.picture.drawn.image
        if (
            image is not None
            and (image.deviceIndependentSize().toSize() - self.picture.size()).isNull() is False
        ):
            self.stale.emit()

    def _themed(self, _: object) -> None:
        self.stale.emit()

    def _details(self) -> None:
        self._say(
            Message("\n".join(self.live.findings), quality=self.live.quality, doubts=self.live.doubts or ())
        )

    def _copy(self) -> None:
        if self.live.table is not None:
            copy_table(self.live.table)
            self._say(Message("The table is copied. Paste it into a spreadsheet."))
