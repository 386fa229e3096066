"""A legend outside the plot area. It paints plain text, so a unit's name is never taken for markup."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme

Look = QColor | QBrush | QPen | str
"""A colour or a brush is shown as a patch, a pen as a line, and a character as it is."""
_INDENT, _TEXT_OFFSET = 8, 21
_CLOSEST_LINES, _SMALLEST_TO_FIT = 0.9, 0.72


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

    def layout_of_keys(self) -> tuple[QFont, float, list[list[str]]]:
        """The font, the height of a line, and each key's lines. Long keys shrink a little, then wrap, then elide."""
        font, texts = QApplication.font(), [key.text for key in self.entries]
        usual = QFontMetrics(font).height() + 2
        if self._across:
            return font, usual, [[text] for text in texts]
        room, full_size = int(self.width()) - _INDENT - _TEXT_OFFSET, font.pointSizeF()
        widest = max(map(QFontMetrics(font).horizontalAdvance, texts), default=0)
        # Shrinking is of no use to a key that must wrap anyway.
        shrink = next((scale for scale in (1.0, 0.92, 0.85) if scale * widest < room), 0.92)
        line = min(usual, self.height() / max(len(texts), 1))
        font.setPointSizeF(full_size * max(min(1.1 * line / usual, shrink), 0.6))
        metrics = QFontMetrics(font)
        lines = [_wrapped(text, metrics, room) for text in texts]
        closer = min(line, self.height() / max(sum(map(len, lines)), 1))
        if closer >= _CLOSEST_LINES * metrics.height():
            line = closer
        else:
            lines = [[text] for text in texts]
            # With no room to wrap, small words are still better than words cut short.
            font.setPointSizeF(min(font.pointSizeF(), full_size * max(0.97 * room / max(widest, 1), _SMALLEST_TO_FIT)))
            metrics = QFontMetrics(font)
        # Names often differ only at their end.
        return font, line, [[metrics.elidedText(t, Qt.TextElideMode.ElideMiddle, room) for t in key] for key in lines]

    def paint(self, painter: QPainter, *_: object) -> None:
        font, line, lines = self.layout_of_keys()
        painter.setFont(font)
        metrics, x, y = QFontMetrics(font), 0.0 if self._across else _INDENT, 0.0
        for key, texts in zip(self.entries, lines, strict=True):
            if isinstance(key.look, QPen):
                painter.setPen(key.look)
                painter.drawLine(int(x), int(y + line / 2), int(x + 16), int(y + line / 2))
            elif isinstance(key.look, str):
                painter.setPen(theme.ink())
                painter.drawText(QRectF(x, y, 16, line), Qt.AlignmentFlag.AlignCenter, key.look)
            else:
                painter.fillRect(QRectF(x + 2, y + line * 0.2, 12, line * 0.6), key.look)
            painter.setPen(theme.ink())
            for number, text in enumerate(texts):
                area = QRectF(x + _TEXT_OFFSET, y + number * line, self.width(), line)
                shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(self.width() - area.left()))
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, shown)
            x, y = (x + metrics.horizontalAdvance(texts[0]) + 33, y) if self._across else (x, y + len(texts) * line)


def _wrapped(text: str, metrics: QFontMetrics, room: int) -> list[str]:
    """On two lines, if it needs them and has a space to break at."""
    words = text.split(" ")
    for count in range(len(words), 0, -1):
        if metrics.horizontalAdvance(first := " ".join(words[:count])) <= room:
            return [first, " ".join(words[count:])] if words[count:] else [first]
    return [text]
