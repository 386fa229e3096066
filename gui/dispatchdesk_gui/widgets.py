"""Small widgets and layouts. Users' text passes through here as text, never as markup."""

import html
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from dispatchdesk_gui import theme

Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""None is a gap that stretches; a pair gives the part's share of the spare room."""


def tooltip(text: str) -> str | None:
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else None


def paragraphs(markup: Iterable[str]) -> str:
    """Users' text in them must be escaped already."""
    return "".join(f"<p style='margin:0 0 3px 0'>{paragraph}</p>" for paragraph in markup)


def label(text: str = "", *, wrap: bool = False, faint: bool = False) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    if faint:
        widget.setForegroundRole(widget.palette().ColorRole.PlaceholderText)
    return widget


def line_label(*, faint: bool = False) -> QLabel:
    """One line whose length, however great, does not widen the window."""
    widget = label(faint=faint)
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return widget


def unbroken(text: str) -> str:
    """In a narrow pane, a figure must stay on one line with its measure."""
    joined = re.sub(r"(?<=[\dP]) (?=\$|MW|\S+/MWh)", "\N{NO-BREAK SPACE}", text)
    return re.sub(r"/(?=MWh|h\b)", "/\N{WORD JOINER}", joined)


class ElidedLabel(QLabel):
    """One line that ends in "…" after a whole word where it lacks room, so that no figure is ever cut in two."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    @property
    def shown(self) -> str:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        return text if text == self.text() else f"{text.rpartition(' ')[0].rstrip()} …"

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, self.shown)


def button(text: str, on_click: Callable[[], object], tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda *_: on_click())
    return widget


def choice(name: str, options: Iterable[str] = ()) -> QComboBox:
    widget = QComboBox()
    widget.setAccessibleName(name)
    widget.addItems(list(options))
    return widget


def set_options(box: QComboBox, options: list[str], wanted: str = "") -> None:
    """Without a signal. The choice stays, or becomes the one wanted, if that is on offer."""
    chosen = wanted or box.currentText()
    box.blockSignals(True)
    if options != [box.itemText(index) for index in range(box.count())]:
        box.clear()
        box.addItems(options)
    box.setCurrentText(chosen)
    box.blockSignals(False)


def _filled(layout: Box, parts: Iterable[Part], margin: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, share)
        else:
            layout.addWidget(item, share)
    return layout


def row(*parts: Part, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margin)


def column(*parts: Part, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Unless(QStackedLayout):
    """Shows its content, unless there is a reason why that does not apply."""

    def __init__(self, content: QLayout) -> None:
        super().__init__()
        self.reason = label(wrap=True)
        self.addWidget(holding(content))
        self.addWidget(holding(column(self.reason, None, margin=24)))

    def explain(self, reason: str) -> None:
        self.reason.setText(reason)
        self.setCurrentIndex(int(bool(reason)))


class Card(QFrame):
    """A rounded panel whose tint says how things stand."""

    def __init__(self, meaning: str = "muted") -> None:
        super().__init__()
        self.meaning = meaning

    def set_meaning(self, meaning: str) -> None:
        self.meaning = meaning
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.tint(self.meaning))
            painter.drawRoundedRect(self.rect(), 6, 6)


class Notice(Card):
    """A message that stays until it is dismissed."""

    def __init__(self) -> None:
        super().__init__("info")
        self.text = label(wrap=True)
        self.setLayout(row((self.text, 1), button("Dismiss", self.hide), margin=6))
        self.hide()

    def tell(self, text: str) -> None:
        self.text.setText(text)
        self.setVisible(bool(text))


class LazyView(QWidget):
    """Redraws only while it can be seen, so that hidden tabs cost nothing. A new theme or font redraws it too."""

    _outdated = True

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._outdated = not self.isVisible()
        if not self._outdated:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._outdated:
            self.invalidate()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self.invalidate()
