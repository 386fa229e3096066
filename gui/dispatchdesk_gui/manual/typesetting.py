"""A page of Markdown as a document in the current theme. Qt reads it, but leaves it cramped and without anchors."""

from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QTextBlock, QTextCharFormat, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme
from dispatchdesk_gui.manual.pages import anchor_of

_Markdown = QTextDocument.MarkdownFeature
_TEXT_SCALE = 1.1


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    position: int

    @property
    def anchor(self) -> str:
        return anchor_of(self.text)


class Page(QTextDocument):
    def __init__(self, markdown: str, parent: QObject, *, is_narrow: bool = False) -> None:
        super().__init__(parent)
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * (1 if is_narrow else _TEXT_SCALE))
        self.setDefaultFont(font)
        self.setUndoRedoEnabled(False)
        self.setMarkdown(markdown, _Markdown.MarkdownDialectGitHub | _Markdown.MarkdownNoHTML)
        self.setDocumentMargin(10 if is_narrow else 20)
        self.setIndentWidth(24)
        for block in self._blocks():
            _space_out(block)
        for cursor, look in self._runs():
            cursor.mergeCharFormat(self._restyled(look))
        for frame in self.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _rule(frame)

    def loadResource(self, kind: int, name: QUrl | str) -> None:
        """A page fetches nothing by itself: its view hands it the manual's own pictures."""

    @property
    def headings(self) -> list[Heading]:
        return [
            Heading(level, block.text(), block.position())
            for block in self._blocks()
            if (level := block.blockFormat().headingLevel())
        ]

    @property
    def links(self) -> list[str]:
        return [look.anchorHref() for _, look in self._runs() if look.anchorHref()]

    @property
    def pictures(self) -> list[str]:
        return [look.toImageFormat().name() for _, look in self._runs() if look.isImageFormat()]

    def span_from_link(self, address: str) -> tuple[int, int]:
        """The positions of the link, and of the end of any quotation that follows it."""
        start = next(cursor for cursor, look in self._runs() if look.anchorHref() == address).selectionStart()
        block = self.findBlock(start)
        while _is_quoted(block.next()):
            block = block.next()
        return start, block.position() + block.length() - 1

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.findBlockByNumber, range(self.blockCount()))

    def _runs(self) -> list[tuple[QTextCursor, QTextCharFormat]]:
        """Each stretch of text that has one look, selected."""
        runs = []
        for block in self._blocks():
            for run in block.textFormats():
                cursor = QTextCursor(self)
                cursor.setPosition(block.position() + run.start)
                cursor.setPosition(block.position() + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
                runs.append((cursor, QTextCharFormat(run.format)))
        return runs

    def _restyled(self, look: QTextCharFormat) -> QTextCharFormat:
        change = QTextCharFormat()
        if look.anchorHref():
            change.setForeground(QApplication.palette().link())
            change.setFontUnderline(True)
        if look.fontFixedPitch():
            change.setFontPointSize(self.defaultFont().pointSizeF() * 0.95)
        return change


def _is_quoted(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockQuoteLevel)


def _space_out(block: QTextBlock) -> None:
    cursor, shape = QTextCursor(block), block.blockFormat()
    if cursor.currentTable():
        return
    if shape.hasProperty(QTextFormat.Property.BlockCodeLanguage):
        above, below = 0, 0
        shape.setBackground(theme.tint("muted"))
        shape.setNonBreakableLines(False)
    elif shape.headingLevel():
        above, below = 22, 8
    else:
        above, below = (4, 4) if block.textList() else (9, 9)
    if _is_quoted(block):
        shape.setBackground(theme.tint("good"))
        shape.setLeftMargin(0)
        shape.setRightMargin(0)
    shape.setTopMargin(above)
    shape.setBottomMargin(below)
    cursor.setBlockFormat(shape)


def _rule(table: QTextTable) -> None:
    shape, lines = table.format(), theme.ink(faint=True)
    lines.setAlphaF(0.45)
    shape.setBorderCollapse(True)
    shape.setBorder(1)
    shape.setBorderBrush(lines)
    shape.setBorderStyle(shape.BorderStyle.BorderStyle_Solid)
    shape.setCellSpacing(0)
    shape.setCellPadding(5)
    shape.setTopMargin(6)
    shape.setBottomMargin(10)
    table.setFormat(shape)
    for column in range(table.columns()):
        header = table.cellAt(0, column)
        look = header.format()
        look.setBackground(theme.tint("muted"))
        header.setFormat(look)
