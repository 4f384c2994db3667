"""A Qt widget that draws a few curves against time, on axes that fit them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

from PyQt5 import Qt

COLOURS = "#0072b2", "#d55e00", "#808080"
REDRAW_MS = 200

Curves = Mapping[str, Collection[tuple[float, float]]]


class Chart(Qt.QWidget):
    """`curves` gives the points (seconds, value) under each label, and `totals` a footnote."""

    def __init__(
        self,
        title: str,
        span_s: float,
        curves: Callable[[], Curves],
        totals: Callable[[], list[str]],
    ) -> None:
        super().__init__()
        self._title, self._span_s, self._curves, self._totals = title, span_s, curves, totals
        self.setMinimumSize(440, 230)
        self.setSizePolicy(Qt.QSizePolicy.Expanding, Qt.QSizePolicy.Expanding)
        self.startTimer(REDRAW_MS)
        self.grab()  # the first drawing is slow, and would hold up the running Python blocks

    def sizeHint(self) -> Qt.QSize:
        return Qt.QSize(640, 280)

    def showEvent(self, _event: Any) -> None:
        """The Companion opens a window small, or at its last size, and lets the rest scroll."""
        if content := self.parentWidget():
            wanted = content.sizeHint() + Qt.QSize(30, 30)
            room = self.screen().availableSize() * 0.9
            self.window().resize(self.window().size().expandedTo(wanted.boundedTo(room)))

    def timerEvent(self, _event: Any) -> None:
        self.update()

    def paintEvent(self, _event: Any) -> None:
        curves, line = self._curves(), self.fontMetrics().height()
        points = [point for curve in curves.values() for point in curve]
        end_s = max([self._span_s, *(time_s for time_s, _ in points)])
        values = [0.0, 1.0, *(value for _, value in points if not math.isnan(value))]
        step = tick_step(max(values) - min(values))
        low, high = math.floor(min(values) / step) * step, math.ceil(max(values) / step) * step
        shown = Qt.QRectF(end_s - self._span_s, low, self._span_s, high - low)
        inside = self.rect().adjusted(4 * line, 3 * line, -line, -line // 3)
        totals = ",  ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in self._totals())
        footnote, style = totals and f"In all: {totals}", Qt.Qt.AlignBottom | Qt.Qt.TextWordWrap
        below = self.fontMetrics().boundingRect(inside, style, footnote).height() if totals else 0
        area = Qt.QRectF(inside).adjusted(0, 0, 0, -2.5 * line - below)

        def place(time_s: float, value: float) -> Qt.QPointF:
            across = (time_s - shown.left()) / shown.width()
            return area.bottomLeft() + Qt.QPointF(
                across * area.width(), (low - value) / (high - low) * area.height()
            )

        with Qt.QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.Qt.white)
            self._draw_axes(painter, shown, place)
            painter.setRenderHint(Qt.QPainter.Antialiasing)
            x = area.left()
            for colour, (label, curve) in zip(COLOURS, curves.items(), strict=False):
                painter.setPen(Qt.QPen(Qt.QColor(colour), 2))
                # A wide polyline is slow to draw, and the Python blocks would wait for it.
                for start, end in itertools.pairwise(itertools.starmap(place, curve)):
                    if not math.isnan(start.y() + end.y()):
                        painter.drawLine(start, end)
                latest = list(curve)[-1][1] if curve else math.nan
                text = f"{label}: ?" if math.isnan(latest) else f"{label}: {latest:.1f}"
                painter.drawText(Qt.QPointF(x, 2.4 * line), text)
                x += self.fontMetrics().horizontalAdvance(f"{label}: 100.0") + line
            painter.setPen(Qt.Qt.black)
            painter.drawText(inside, style, footnote)
            (font := painter.font()).setBold(True)
            painter.setFont(font)
            if not points:
                painter.drawText(area, Qt.Qt.AlignCenter, "Waiting for the first packet")
            painter.drawText(Qt.QPointF(area.left(), 1.2 * line), self._title)

    def _draw_axes(
        self, painter: Qt.QPainter, shown: Qt.QRectF, place: Callable[[float, float], Qt.QPointF]
    ) -> None:
        line, low, high = self.fontMetrics().height(), shown.y(), shown.y() + shown.height()

        def write(text: str, beside: Qt.QPointF, right: float, down: float) -> None:
            box = Qt.QRectF(0, 0, 8 * line, line)
            box.moveCenter(beside + line * Qt.QPointF(right, down))
            painter.setPen(Qt.Qt.black)
            painter.drawText(box, Qt.Qt.AlignCenter, text)
            painter.setPen(Qt.QColor("#dddddd"))

        for value in ticks(low, high):
            write(f"{value:g}", place(shown.left(), value), -0.7 - len(f"{value:g}") / 4, 0)
            painter.drawLine(place(shown.left(), value), place(shown.right(), value))
        for time_s in ticks(shown.left(), shown.right()):
            write(f"{time_s:g}", place(time_s, low), 0, 0.8)
            painter.drawLine(place(time_s, low), place(time_s, high))
        write("Time (s)", place(shown.center().x(), low), 0, 1.9)


def tick_step(length: float) -> float:
    """The least of 1, 2 and 5 times a power of ten that cuts the length into six or fewer."""
    power = 10.0 ** math.floor(math.log10(length / 6))
    return next(each * power for each in (1, 2, 5, 10) if 6.001 * each * power >= length)


def ticks(start: float, end: float) -> list[float]:
    step = tick_step(end - start)
    return [n * step for n in range(math.ceil(start / step), math.floor(end / step + 1e-9) + 1)]
