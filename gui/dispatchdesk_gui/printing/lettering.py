"""Plain text on a page, in the page's own colours whatever the window's theme."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from dispatchdesk.files.pages.text import Style

_FAMILIES = ["Calibri", "Carlito", "Liberation Sans", "Arial"]
"""The layout is measured for the first two."""
_FINENESS = 10
"""A font's size and its metrics are whole pixels, so text is set this much larger and scaled down."""
_SHRINKING, _LEAST_SHARE = 0.95, 0.4
_SIDES = {
    "left": Qt.AlignmentFlag.AlignLeft,
    "center": Qt.AlignmentFlag.AlignHCenter,
    "right": Qt.AlignmentFlag.AlignRight,
}


def colour(code: str) -> QColor:
    return QColor(f"#{code}")


def _font(style: Style, share: float = 1.0) -> QFont:
    font = QFont(_FAMILIES)
    font.setPixelSize(round(style.size * share * _FINENESS))
    font.setBold(style.is_bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def text_width(text: str, style: Style) -> float:
    return QFontMetricsF(_font(style)).horizontalAdvance(text) / _FINENESS


def draw_text(painter: QPainter, place: QRectF, text: str, style: Style, *, wraps: bool = False) -> None:
    """Smaller if it must be, but never cut."""
    area = QRectF(place.topLeft() * _FINENESS, place.size() * _FINENESS)
    vertical = Qt.AlignmentFlag.AlignTop if style.is_at_top else Qt.AlignmentFlag.AlignVCenter
    flags = int(_SIDES[style.side] | vertical) | Qt.TextFlag.TextDontClip.value
    if wraps:
        metrics = QFontMetricsF(_font(style))
        has_long_word = any(metrics.horizontalAdvance(word) > area.width() for word in text.split())
        flags |= (Qt.TextFlag.TextWrapAnywhere if has_long_word else Qt.TextFlag.TextWordWrap).value
    painter.save()
    painter.scale(1 / _FINENESS, 1 / _FINENESS)
    painter.setPen(colour(style.colour))
    share = 1.0
    while True:
        painter.setFont(_font(style, share))
        needed = painter.boundingRect(area, flags, text)
        if share < _LEAST_SHARE or (needed.width() <= area.width() and needed.height() <= area.height() + _FINENESS):
            break
        share *= _SHRINKING
    painter.drawText(area, flags, text)
    painter.restore()
