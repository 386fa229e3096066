"""Fitting a legend's keys into the room that there is, without cutting any."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QSizeF, Qt
from PySide6.QtGui import QFont, QFontMetrics
from PySide6.QtWidgets import QApplication

TEXT_OFFSET, _GAP = 21, 10
_CLOSEST_LINES = 0.92
_WAYS = (
    *((scale, 1, 0.24) for scale in (1.0, 0.92, 0.85)),
    *((scale, columns, 0.36) for scale in (0.92, 0.8) for columns in (1, 2)),
    *((scale, columns, 0.55) for scale in (0.8, 0.7, 0.6) for columns in (1, 2, 3)),
)
"""From the best: the size of the type, the columns, and the share of the plot's width that they may take."""


class KeyLayout(NamedTuple):
    font: QFont
    line: float
    lines: list[list[str]]
    """Those of each key."""
    corners: list[QPointF]
    size: QSizeF


def _font(scale: float) -> QFont:
    font = QApplication.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    return font


def in_rows(texts: Sequence[str], width: float, height: float) -> KeyLayout:
    """Above a plot of this size."""
    for scale in (1.0, 0.85, 0.7):
        layout = _rows(texts, _font(scale), width)
        if layout.size.height() <= 0.3 * height:
            break
    return layout


def _rows(texts: Sequence[str], font: QFont, width: float) -> KeyLayout:
    metrics = QFontMetrics(font)
    line, lines = metrics.height() + 1, [_wrapped(text, metrics, width - TEXT_OFFSET) for text in texts]
    corners, x, y, bottom, right = [], 0.0, 0.0, 0.0, 0.0
    for key in lines:
        needed = TEXT_OFFSET + max(map(metrics.horizontalAdvance, key))
        if x and x + needed > width:
            x, y = 0.0, bottom
        corners.append(QPointF(x, y))
        bottom, right = max(bottom, y + line * len(key)), max(right, x + needed)
        x += needed + _GAP
    centred = [corner + QPointF((width - right) / 2, 0) for corner in corners]
    return KeyLayout(font, line, lines, centred, QSizeF(width, bottom + 4 if texts else 0))


def in_columns(texts: Sequence[str], width: float, height: float) -> KeyLayout:
    """Beside a plot of this size. Long keys wrap; then the type shrinks, and the keys take more columns and width."""
    for scale, columns, share in _WAYS:
        font, room = _font(scale), share * width / columns - TEXT_OFFSET - _GAP
        metrics = QFontMetrics(font)
        lines = [_wrapped(text, metrics, room) for text in texts]
        breaks_a_word = any(" ".join(key).split() != text.split() for key, text in zip(lines, texts, strict=True))
        layout, used = _columns(lines, font, height)
        if used <= columns and layout.size.height() <= height + 1 and (share == _WAYS[-1][2] or not breaks_a_word):
            return layout
    # There is no room even for small print. Names often differ only at their end.
    room = share * width / _columns([[text] for text in texts], font, height)[1] - TEXT_OFFSET - _GAP
    shortened = [[metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(room))] for text in texts]
    return _columns(shortened, font, height)[0]


def _columns(lines: list[list[str]], font: QFont, height: float) -> tuple[KeyLayout, int]:
    """With the number of columns that it takes."""
    metrics = QFontMetrics(font)
    most = max(math.floor(height / (_CLOSEST_LINES * metrics.height())), 1)
    line = min(metrics.height() + 2, height / min(max(sum(map(len, lines)), 1), most))
    corners, columns, left, right, filled, fullest = [], 1, 0.0, 0.0, 0, 0
    for key in lines:
        if filled and filled + len(key) > most:
            columns, left, filled = columns + 1, right, 0
        corners.append(QPointF(left + _GAP, filled * line))
        filled += len(key)
        right = max(right, left + _GAP + TEXT_OFFSET + max(map(metrics.horizontalAdvance, key)))
        fullest = max(fullest, filled)
    return KeyLayout(font, line, lines, corners, QSizeF(right, fullest * line)), columns


def _wrapped(text: str, metrics: QFontMetrics, room: float) -> list[str]:
    """At spaces, and within a word only where that alone is too long."""
    lines: list[str] = []
    for word in text.split():
        if lines and metrics.horizontalAdvance(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in [word] if metrics.horizontalAdvance(word) <= room else word:
            if lines[-1] and metrics.horizontalAdvance(lines[-1] + letter) > room:
                lines.append("")
            lines[-1] += letter
    return lines or [""]
