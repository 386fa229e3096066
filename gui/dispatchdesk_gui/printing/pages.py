"""Drawing the dispatch sheet's pages on a PDF or a printer."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from dispatchdesk.files.atomic import replacing
from dispatchdesk.files.pages.boxes import PAGE_HEIGHT, PAGE_WIDTH, Page
from dispatchdesk.files.pages.dispatch_pages import TITLE
from dispatchdesk.files.pages.text import GREY, PADDING, Style
from dispatchdesk.files.printable import printable
from dispatchdesk.version import __version__
from dispatchdesk_gui.printing.chart import StackChart
from dispatchdesk_gui.printing.lettering import colour, draw_text

MARGINS_MM = QMarginsF(11, 11, 11, 9)
_FOOTER = 30
Progress = Callable[[float], None]
"""It gets the share done, and raises to cancel."""


def write_pdf(pages: Sequence[Page], title: str, path: Path, on_progress: Progress) -> None:
    """Raises OSError, and then leaves any old file whole."""
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(MARGINS_MM, QPageLayout.Unit.Millimeter)
    writer.setTitle(f"{TITLE}: {printable(title)}")
    writer.setCreator(f"DispatchDesk {__version__}")
    draw_pages(writer, pages, range(len(pages)), on_progress)
    with replacing(path) as stream:
        stream.write(content.data().data())


def draw_pages(device: QPagedPaintDevice, pages: Sequence[Page], wanted: Sequence[int], on_progress: Progress) -> None:
    """`wanted` counts from 0. They are fitted to whatever paper the device has."""
    painter = QPainter()
    if not painter.begin(device):
        raise OSError("The printing could not be started")
    try:
        across, down = device.width() / device.logicalDpiX(), device.height() / device.logicalDpiY()
        inches_per_point = min(across / PAGE_WIDTH, down / (PAGE_HEIGHT + _FOOTER))
        painter.scale(inches_per_point * device.logicalDpiX(), inches_per_point * device.logicalDpiY())
        painter.translate((across / inches_per_point - PAGE_WIDTH) / 2, 0)
        for done, index in enumerate(wanted):
            on_progress(done / len(wanted))
            if done and not device.newPage():
                raise OSError(f"Page {index + 1} could not be started")
            draw_page(painter, pages[index])
            footer = QRectF(PADDING / 2, down / inches_per_point - _FOOTER / 2, PAGE_WIDTH - PADDING, _FOOTER / 2)
            draw_text(painter, footer, TITLE, Style(colour=GREY))
            draw_text(painter, footer, f"Page {index + 1} of {len(pages)}", Style(colour=GREY, side="right"))
    finally:
        painter.end()


def draw_page(painter: QPainter, page: Page) -> None:
    """In points, from the top left corner."""
    top = 0.0
    for row in page:
        if row.chart:
            StackChart(row.chart, QRectF(0, top, PAGE_WIDTH, row.height)).draw(painter)
        for box in row.boxes:
            place, style = QRectF(box.left, top, box.right - box.left, row.height), box.text.style
            if style.fill:
                # They overlap a little, since viewers show hairlines between rectangles that only touch.
                painter.fillRect(place.adjusted(0, 0, 0.3, 0.3), colour(style.fill))
            if box.text.shown:
                inset = min(PADDING / 2, place.width() / 16)
                wraps = box.lines > 1 and "\n" not in box.text.shown
                draw_text(painter, place.adjusted(inset, 0, -inset, 0), box.text.shown, style, wraps=wraps)
        top += row.height
