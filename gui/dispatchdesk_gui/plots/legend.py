"""A legend outside the plot area. It paints plain text, so a unit's name is never taken for markup."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.legend_layout import TEXT_OFFSET, KeyLayout, in_columns, in_rows
from dispatchdesk_gui.widgets import tooltip

Look = QColor | QBrush | QPen | str
"""A colour or a brush is shown as a patch, a pen as a line, and a character as it is."""
_WHOLE = Qt.TextFlag.TextDontClip


@dataclass(frozen=True)
class Key:
    text: str
    look: Look


class Legend(pg.GraphicsWidget):  # type: ignore[misc]
    def __init__(self, *, across: bool) -> None:
        super().__init__()
        self._across = across
        self.entries: list[Key] = []
        self._layout = in_rows([], 0, 0)

    def show_keys(self, keys: list[Key], width: float, height: float) -> QSizeF:
        """For a plot of this size. Gives the room that they need."""
        self.entries, texts = keys, [key.text for key in keys]
        self._layout = (in_rows if self._across else in_columns)(texts, width, height)
        is_shortened = any("…" in line for lines in self._layout.lines for line in lines)
        self.setToolTip(tooltip("\n".join(texts) if is_shortened else "") or "")
        self.update()
        return self._layout.size

    def layout_of_keys(self) -> KeyLayout:
        return self._layout

    def paint(self, painter: QPainter, *_: object) -> None:
        font, line, lines, corners, _size = self._layout
        painter.setFont(font)
        for key, texts, corner in zip(self.entries, lines, corners, strict=True):
            x, y = corner.x(), corner.y()
            if isinstance(key.look, QPen):
                painter.setPen(key.look)
                painter.drawLine(int(x), int(y + line / 2), int(x + 16), int(y + line / 2))
            elif isinstance(key.look, str):
                painter.setPen(theme.ink())
                painter.drawText(QRectF(x, y, 16, line), Qt.AlignmentFlag.AlignCenter | _WHOLE, key.look)
            else:
                painter.fillRect(QRectF(x + 2, y + line * 0.2, 12, line * 0.6), key.look)
            painter.setPen(theme.ink())
            for number, text in enumerate(texts):
                area = QRectF(x + TEXT_OFFSET, y + number * line, self.width(), line)
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | _WHOLE, text)
