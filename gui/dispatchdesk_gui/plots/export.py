"""Saving what a widget shows as PNG or SVG."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QWidget

from dispatchdesk.files.atomic import replacing
from dispatchdesk_gui.prompts import choose_target, show_error

Draw = Callable[[QPainter], None]


def export(widget: QWidget, draw: Draw, path: Path) -> None:
    area, data = QRectF(widget.rect()), QBuffer()
    data.open(QBuffer.OpenModeFlag.WriteOnly)
    target: QSvgGenerator | QImage
    if path.suffix.lower() == ".svg":
        target = QSvgGenerator()
        target.setOutputDevice(data)
        target.setSize(widget.size())
        target.setViewBox(area)
        target.setResolution(widget.logicalDpiX())
    else:
        target = QImage(widget.size() * 2, QImage.Format.Format_RGB32)
        target.setDevicePixelRatio(2)
    with QPainter(target) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, QApplication.palette().base())
        draw(painter)
    if isinstance(target, QImage):
        target.save(data, "PNG")  # type: ignore[call-overload]
    with replacing(path) as stream:
        stream.write(data.data().data())


def ask_and_export(widget: QWidget, draw: Draw) -> None:
    kinds = {"PNG picture": "png", "SVG drawing": "svg"}
    if path := choose_target(widget, "Export the plot", widget.accessibleName(), kinds):
        try:
            export(widget, draw, path)
        except OSError as error:
            show_error(widget, str(error))
