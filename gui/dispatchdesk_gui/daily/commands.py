"""Next day, Re-plan from now, and releasing the past."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from dispatchdesk.case.findings import Place
from dispatchdesk.case.reminders import is_reminder
from dispatchdesk.studies.replanning import as_earlier_plan
from dispatchdesk_gui.daily.replan_dialog import ReplanDialog
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.storage import data_folder

THIS_PLAN = "the plan on screen"


class DailyCommands(QObject):
    noticed = Signal(str)
    place_chosen = Signal(Place)
    solve_wanted = Signal()
    comparison_wanted = Signal()

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session, self._document = window, session, session.document

    def next_day(self) -> None:
        from dispatchdesk.importers.same_files import STORE_NAME, recall_files, remember_files
        from dispatchdesk_gui.daily.next_day_dialog import NextDayDialog

        case, result, store = self._document.case, self._session.fresh_result, data_folder() / STORE_NAME
        plan = as_earlier_plan(result, THIS_PLAN) if result else None
        dialog = NextDayDialog(self._window, case, plan, recall_files(store, case))
        day = dialog.outcome if dialog.exec() else None
        dialog.deleteLater()
        if day is None:
            return
        # Yesterday's baseline would otherwise go into today's report unnoticed.
        self._session.set_baseline(None)
        self._document.take_next_day(day.case)
        if day.files:
            with suppress(OSError):
                remember_files(store, day.files, day.case)
        reminders = [own for own in day.case.assumptions if is_reminder(own)]
        self.noticed.emit(" ".join([day.notes[0], *(own.text for own in reminders)]))
        if any(own.about == "load" for own in reminders):
            self.place_chosen.emit(Place("load", period=0))
        else:
            self.solve_wanted.emit()

    def replan(self) -> None:
        session = self._session
        if (result := session.result_to_send) is None:
            return
        dialog = ReplanDialog(self._window, result, session.period, session.unit)
        if dialog.exec():
            session.set_baseline(session.fresh_result)
            self._document.edit("Re-plan", dialog.case())
            self.solve_wanted.emit()
            self.comparison_wanted.emit()
        dialog.deleteLater()

    def release_the_past(self) -> None:
        self._document.edit("Release the past", replace(self._document.case, held=None))
