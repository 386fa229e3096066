"""The calendar that drops down from a cell that holds a time."""

from datetime import date

from PySide6.QtCore import QDate, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget, QFrame, QLineEdit, QWidget

from dispatchdesk.case.clock import is_date_alone, read_time
from dispatchdesk_gui.typed_times import read_typed_time, shown_clock
from dispatchdesk_gui.widgets import button, column, label, row


class CalendarPopup(QFrame):
    picked = Signal(str)
    """As a case stores it."""

    def __init__(self, parent: QWidget, stored: str, near: date) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        time = read_time(stored)
        day = time.date() if time else near
        self.calendar = QCalendarWidget(self)
        self.calendar.setAccessibleName("Day")
        self.calendar.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        self.calendar.setSelectedDate(QDate(day.year, day.month, day.day))
        for weekday in Qt.DayOfWeek:
            # Red means an error everywhere else.
            self.calendar.setWeekdayTextFormat(weekday, QTextCharFormat())
        self.calendar.activated.connect(self._accept)
        self.clock = QLineEdit(shown_clock(time) if time and not is_date_alone(stored) else "")
        self.clock.setAccessibleName("Time of day")
        self.clock.setPlaceholderText("none")
        self.remark = label(wrap=True)
        self.remark.hide()
        bottom = row(label("Time of day"), (self.clock, 1), button("OK", self._accept))
        self.setLayout(column(self.calendar, bottom, self.remark, margin=6))

    def drop_from(self, cell: QRect) -> None:
        """`cell` is in the screen's coordinates. Where there is no room below it, the calendar opens above."""
        room, size = self.screen().availableGeometry(), self.sizeHint()
        left = max(min(cell.right(), room.right()) - size.width(), room.left())
        fits_below = cell.bottom() + size.height() <= room.bottom()
        self.move(QPoint(left, cell.bottom() if fits_below else cell.top() - size.height()))
        self.show()
        self.calendar.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._accept()
        else:
            super().keyPressEvent(event)

    def _accept(self) -> None:
        chosen, clock = self.calendar.selectedDate(), self.clock.text().strip()
        day = date(chosen.year(), chosen.month(), chosen.day())
        stored, _ = read_typed_time(f"{day} {clock}:00" if clock.isdecimal() else f"{day} {clock}", day)
        if read_time(stored) is None:
            self.remark.setText(f"⚠ '{clock}' is not a time of day, such as 18:30.")
            self.remark.show()
        elif self.isVisible():
            self.close()
            self.picked.emit(stored)
