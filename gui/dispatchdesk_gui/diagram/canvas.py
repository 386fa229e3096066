"""The widget that shows the diagram, and takes the mouse and the keys."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from dispatchdesk_gui import theme
from dispatchdesk_gui.diagram.drawing import Drawing
from dispatchdesk_gui.diagram.legend import draw_legend, legend_height
from dispatchdesk_gui.diagram.look import paper
from dispatchdesk_gui.diagram.picture import Part, Picture
from dispatchdesk_gui.diagram.signs import point
from dispatchdesk_gui.diagram.tidying import Points
from dispatchdesk_gui.diagram.viewport import Viewport

Key = Qt.Key
Modifier = Qt.KeyboardModifier
ZOOM_STEP = 1.4
_ARROWS = {Key.Key_Left: -1, Key.Key_Right: 1, Key.Key_Up: -1j, Key.Key_Down: 1j}
_ZOOMS = {Key.Key_Plus: ZOOM_STEP, Key.Key_Equal: ZOOM_STEP, Key.Key_Minus: 1 / ZOOM_STEP}
_STEPS = {Key.Key_PageUp: -1, Key.Key_PageDown: 1}
_NUDGE, _PAN = 16, 80


@dataclass
class _Press:
    at: complex
    """Where the pointer was last."""
    part: Part | None
    is_drag: bool = False


def _position(event: QMouseEvent | QWheelEvent) -> complex:
    return complex(event.position().x(), event.position().y())


class DiagramCanvas(QWidget):
    attention_moved = Signal()
    line_chosen = Signal(int, bool)
    """With whether it is for the selected period alone."""
    bus_moved = Signal()
    editor_wanted = Signal(object)
    menu_wanted = Signal(object, QPoint)
    finder_wanted = Signal()
    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Network diagram")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(160, 110)
        self.picture: Picture | None = None
        self.places: Points = np.zeros(0, complex)
        self.viewport, self._instead = Viewport(), ""
        self._pointed: Part | None = None
        self._chosen: Part | None = None
        self._press: _Press | None = None
        self._drawing: Drawing | None = None
        self._image: QPixmap | None = None

    def show_text(self, text: str) -> None:
        self.picture, self._instead, self._press = None, text, None
        self._pointed = self._chosen = None
        self._redraw()

    def show_picture(self, picture: Picture, places: Points) -> None:
        """A view that the user has chosen stays, and so does a bus that is being dragged."""
        is_another = self.picture is None or len(places) != len(self.places)
        if is_another or not (self._press and self._press.is_drag):
            has_moved = is_another or not np.allclose(places, self.places, rtol=0, atol=1e-4 * np.abs(places).max())
            self.places, self._press = places.copy(), None if is_another else self._press
            if is_another or (has_moved and self.viewport.is_fitted):
                self.viewport.fit(places)
        self.picture = picture
        self._pointed, self._chosen = (
            part if part and picture.has(part) else None for part in (self._pointed, self._chosen)
        )
        self._fill()

    @property
    def attended(self) -> Part | None:
        """What is pointed at, or else chosen."""
        return self._pointed or self._chosen

    @property
    def _page(self) -> QRectF:
        return QRectF(0, 0, self.width(), self.height() - legend_height())

    @property
    def drawing(self) -> Drawing:
        assert self.picture
        if self._drawing is None:
            points = self.viewport.to_pixels(self.places)
            self._drawing = Drawing(self.picture, points, self.viewport.look, self._page)
        return self._drawing

    def _fill(self) -> None:
        if self.picture:
            self.viewport.fill(self._page.width(), self._page.height(), self.picture)
        self._redraw()

    def _redraw(self) -> None:
        self._drawing = self._image = None
        self.update()

    def fit(self) -> None:
        if self.picture:
            self.viewport.fit(self.places)
            self._fill()

    def zoom(self, factor: float, around: complex | None = None) -> None:
        if self.picture:
            if around is None and self._chosen:
                around = self.drawing.middle_of(self._chosen)
            self.viewport.zoom_by(factor, around)
            self._redraw()

    def choose(self, part: Part | None, *, close_up: bool = False) -> None:
        """It is brought into sight, and with `close_up` near enough for its figures to show."""
        self._chosen, self._pointed = part, None
        if part and self.picture:
            is_far = close_up and self.viewport.look.zoom_for_figures > 1
            if is_far:
                self.zoom(self.viewport.look.zoom_for_figures)
            middle = self.drawing.middle_of(part)
            if is_far or not self._page.adjusted(8, 8, -8, -8).contains(point(middle)):
                self.viewport.centre_on(middle)
                self._redraw()
        self.update()
        self.attention_moved.emit()

    def draw_on(self, painter: QPainter) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.fillRect(self.rect(), paper())
        if self.picture:
            self.drawing.draw(painter)
            foot = QRectF(self._page.bottomLeft(), QRectF(self.rect()).bottomRight())
            draw_legend(painter, self.picture, self.viewport.look.detail, foot)
        else:
            painter.setFont(self.font())
            painter.setPen(theme.ink(faint=True))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._instead)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Pointing at things must not draw a large network all over again."""
        if self._image is None or self._image.devicePixelRatio() != self.devicePixelRatioF():
            self._image = QPixmap(self.size() * self.devicePixelRatioF())
            self._image.setDevicePixelRatio(self.devicePixelRatioF())
            with QPainter(self._image) as painter:
                self.draw_on(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._image)
            if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
                painter.setPen(self.palette().highlight().color())
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(self._page)
            for part in filter(None, {self._pointed, self._chosen}):
                self.drawing.draw_mark(painter, part)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fill()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.update()

    def _point_at(self, part: Part | None) -> None:
        if part != self._pointed:
            self._pointed, shapes = part, Qt.CursorShape
            self.setCursor(
                (shapes.PointingHandCursor if part.is_line else shapes.SizeAllCursor) if part else shapes.ArrowCursor
            )
            self.update()
            self.attention_moved.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.picture and event.button() == Qt.MouseButton.LeftButton:
            self._press = _Press(_position(event), self._part_at(_position(event)))

    def _part_at(self, at: complex) -> Part | None:
        return self.drawing.part_at(at) if self.picture and self._page.contains(point(at)) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, press = _position(event), self._press
        if press is None:
            self._point_at(self._part_at(at))
        elif press.is_drag or abs(at - press.at) >= QApplication.startDragDistance() / 2:
            if press.part and not press.part.is_line:
                self.places[press.part.number] += self.viewport.to_distance(at - press.at)
            else:
                self.viewport.pan(at - press.at)
            press.at, press.is_drag = at, True
            self._redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        if press is None:
            return
        part = press.part
        if press.is_drag and part and not part.is_line:
            self.bus_moved.emit()
        elif not press.is_drag and part and part.is_line:
            self._chosen = None
            self.line_chosen.emit(part.number, bool(event.modifiers() & Modifier.ShiftModifier))
        elif not press.is_drag:
            self.choose(part)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """On a line its first click has acted, and the second must not take that back."""
        if (part := self._part_at(_position(event))) is None:
            self.fit()
        elif not part.is_line:
            self.editor_wanted.emit(part)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.2 ** (event.angleDelta().y() / 120), _position(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        part = self._part_at(complex(event.pos().x(), event.pos().y())) if by_mouse else self._chosen
        self.menu_wanted.emit(part, event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, chosen = Key(event.key()), self._chosen
        if self.picture is None:
            event.ignore()
        elif key in _ARROWS:
            self._on_arrow(_ARROWS[key], event.modifiers())
        elif key in (Key.Key_Return, Key.Key_Enter, Key.Key_Space) and chosen and chosen.is_line:
            self.line_chosen.emit(chosen.number, bool(event.modifiers() & Modifier.ShiftModifier))
        elif key in (Key.Key_Return, Key.Key_Enter, Key.Key_F2) and chosen:
            self.editor_wanted.emit(chosen)
        elif key in _ZOOMS:
            self.zoom(_ZOOMS[key])
        elif key in _STEPS:
            self.stepped.emit(_STEPS[key])
        elif key == Key.Key_Home:
            self.fit()
        elif key == Key.Key_Escape and chosen:
            self.choose(None)
        elif event.matches(QKeySequence.StandardKey.Find):
            self.finder_wanted.emit()
        else:
            event.ignore()

    def _on_arrow(self, direction: complex, held: Modifier) -> None:
        chosen = self._chosen
        if held & Modifier.ControlModifier:
            self.viewport.pan(-_PAN * direction)
            self._redraw()
        elif chosen is None:
            self.choose(Part(False, next(iter(self.drawing.cards), 0)))
        elif held & Modifier.ShiftModifier and not chosen.is_line:
            self.places[chosen.number] += self.viewport.to_distance(_NUDGE * direction)
            self.bus_moved.emit()
        else:
            self.choose(self.drawing.next_part(chosen, direction))
