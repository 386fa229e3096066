"""Two plots over one time axis, each showing the picture that the user picks."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from dispatchdesk.case.wording import period_name
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots import over_time
from dispatchdesk_gui.plots.canvas import Canvas, faded
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, button, choice, column, line_label, row


def set_options(box: QComboBox, options: list[str]) -> None:
    """The choice stays if it is still on offer."""
    if options != [box.itemText(index) for index in range(box.count())]:
        chosen = box.currentText()
        box.blockSignals(True)
        box.clear()
        box.addItems(options)
        box.setCurrentText(chosen)
        box.blockSignals(False)


class PlotSlot(LazyView):
    def __init__(self, session: Session, name: str, first: str) -> None:
        super().__init__()
        self._session, self._first = session, first
        self.canvas, self.read_out = Canvas(name, aligned=True), line_label()
        self.picture, self.unit = choice(f"{name}: picture", over_time.pictures_of(None)), choice(f"{name}: unit")
        self.picture.setCurrentText(first)
        self.picture.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.unit.setFixedWidth(130)
        self._describe: over_time.ReadOut | None = None
        self._marker: Any = None
        export = button("Export…", self.canvas.ask_and_export, "Save this plot as PNG or SVG")
        self.setLayout(column(row(self.picture, self.unit, (self.read_out, 1), export), (self.canvas, 1)))
        for signal in (self.picture.currentIndexChanged, self.unit.currentIndexChanged, session.result_changed):
            signal.connect(self.invalidate)
        session.progressed.connect(self._on_progress)
        session.period_selected.connect(self._mark_period)
        self.canvas.hovered.connect(self._on_hover)
        self.canvas.picked.connect(lambda x, _: session.select_period(round(x) - 1))
        self.canvas.stepped.connect(lambda step: session.select_period(session.period + step))

    def _on_progress(self) -> None:
        if "Allocation" in (self._first, self.picture.currentText()):
            self.invalidate()

    def refresh(self) -> None:
        session, canvas = self._session, self.canvas
        result, reading, progress = session.result, session.reading, session.progress
        pictures = over_time.pictures_of(reading)
        if reading:
            set_options(self.picture, list(pictures))
        # Without a schedule there is nothing to choose: the closest dispatch goes above, and its gaps below.
        self.picture.setVisible(not (result and result.diagnosis))
        name = self._first if self.picture.isHidden() else self.picture.currentText()
        self.unit.setVisible(name == "One unit" and reading is not None)
        self._describe = self._marker = None
        self.read_out.clear()
        if name == "Allocation" and progress and progress.dispatch is not None:
            stamp = "Solving: not yet checked" if progress.best_cost is None else "Searching: best so far"
            over_time.draw_dispatch(canvas, session.document.case, progress.dispatch, stamp=stamp)
            return
        if reading and (picture := pictures[name]):
            self._describe = picture(canvas, reading)
        elif reading:
            set_options(self.unit, [unit.name for unit in reading.case.units])
            self._describe = over_time.draw_unit(canvas, reading, self.unit.currentIndex())
        elif result and result.diagnosis and name == "Allocation":
            self._describe = over_time.draw_closest(
                canvas, result, result.diagnosis.closest, result.diagnosis.imbalance
            )
        elif result and result.diagnosis:
            self._describe = over_time.draw_imbalance(canvas, result.case, result.diagnosis.imbalance)
        else:
            canvas.begin_periods(session.document.case, "")
            canvas.stamp("No schedule yet", theme.ink(faint=True))
            canvas.end()
        if result and self._describe and len(result.case.load) > 1:
            self._marker = canvas.shade_between(0, 0, faded(theme.ink(), 0.14))
            self._mark_period()

    def _mark_period(self) -> None:
        if self._marker is not None:
            self._marker.setRegion((self._session.period + 0.5, self._session.period + 1.5))

    def _on_hover(self, x: float, y: float) -> None:
        result, period = self._session.result, round(x) - 1
        if result and self._describe and 0 <= period < len(result.case.load):
            self.read_out.setText(f"{period_name(result.case, period)}: {self._describe(period, y)}")


class PlotsView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.top, self.bottom = PlotSlot(session, "Upper plot", "Allocation"), PlotSlot(session, "Lower plot", "Price")
        self.top.canvas.names_time_axis = False
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.addWidget(self.top)
        self.splitter.addWidget(self.bottom)
        self.splitter.setSizes([600, 400])
        for source, target in ((self.top, self.bottom), (self.bottom, self.top)):
            source.canvas.view.sigXRangeChanged.connect(target.canvas.follow)
        self.setLayout(column(self.splitter, margin=6))
