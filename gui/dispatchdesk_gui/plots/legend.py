"""A legend outside the plot area. It paints plain text, so a unit's name is never taken for markup."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme

Look = QColor | QBrush | QPen | str
"""A colour or a brush is shown as a patch, a pen as a line, and a character as it is."""


@dataclass(frozen=True)
class Key:
    text: str
    look: Look


class Legend(pg.GraphicsWidget):  # type: ignore[misc]
    def __init__(self, *, across: bool) -> None:
        super().__init__()
        self._across = across
        self.entries: list[Key] = []

    def show_keys(self, keys: list[Key], *, keep_room: bool) -> None:
        """Plots that share a time axis all keep the same room, so that their periods line up."""
        self.entries, line = keys, QFontMetrics(QApplication.font()).height()
        if self._across:
            self.setFixedHeight(line + 6 if keys else 0)
        else:
            self.setFixedWidth(8 * line if keys or keep_room else 0)
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        font = QApplication.font()
        usual = QFontMetrics(font).height() + 2
        line = usual if self._across else min(usual, self.height() / max(len(self.entries), 1))
        font.setPointSizeF(font.pointSizeF() * max(min(1.1 * line / usual, 1), 0.6))
        painter.setFont(font)
        metrics, x, y = QFontMetrics(font), 0.0 if self._across else 8.0, 0.0
        for key in self.entries:
            if isinstance(key.look, QPen):
                painter.setPen(key.look)
                painter.drawLine(int(x), int(y + line / 2), int(x + 16), int(y + line / 2))
            elif isinstance(key.look, str):
                painter.setPen(theme.ink())
                painter.drawText(QRectF(x, y, 16, line), Qt.AlignmentFlag.AlignCenter, key.look)
            else:
                painter.fillRect(QRectF(x + 2, y + line * 0.2, 12, line * 0.6), key.look)
            text = metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, int(self.width() - x - 21))
            painter.setPen(theme.ink())
            painter.drawText(QRectF(x + 21, y, self.width(), line), Qt.AlignmentFlag.AlignVCenter, text)
            x, y = (x + metrics.horizontalAdvance(text) + 33, y) if self._across else (x, y + line)
