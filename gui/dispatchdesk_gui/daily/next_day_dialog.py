"""Asking where the next day starts from, and where its load and forecasts come from. It shows what will happen."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QStyle,
    QWidget,
)

from dispatchdesk.case.earlier_plan import HANDOVER, EarlierPlan
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case
from dispatchdesk.case.next_day import gap_in_words, moved_on, periods_to_move, still_out, usual_handover
from dispatchdesk.case.reminders import is_reminder, with_reminders
from dispatchdesk.case.wording import amount, counted, listed, period_noun
from dispatchdesk.importers.earlier_plan import read_earlier_plan
from dispatchdesk.importers.interpreting import Import
from dispatchdesk.importers.messages import without_options
from dispatchdesk.importers.same_files import SeriesFiles, read_again
from dispatchdesk.importers.survey import Survey, survey_files
from dispatchdesk_gui import prompts
from dispatchdesk_gui.daily.period_box import PeriodBox, shown_moment
from dispatchdesk_gui.dialogs.importing import ImportDialog
from dispatchdesk_gui.file_commands import READABLE
from dispatchdesk_gui.jobs import Runner, finish_jobs
from dispatchdesk_gui.widgets import ElidedLabel, button, column, label, row, tooltip

Icon = QStyle.StandardPixmap
_NO_PLAN = "There is no up-to-date schedule to go on from. Solve the case first, or choose its report."


@dataclass(frozen=True, eq=False)
class NextDay:
    case: Case
    notes: list[str]
    files: SeriesFiles | None


class NextDayDialog(QDialog):
    def __init__(self, parent: QWidget, case: Case, plan: EarlierPlan | None, files: SeriesFiles | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Next day")
        self._case, self._plan, self._files, self.runner = case, plan, files, Runner(self)
        self._chosen: tuple[Case, Import, SeriesFiles | None] | None = None
        """What other files gave, with the moved case that they were read into."""
        self.outcome: NextDay | None = None
        self._build()
        prompts.fit_screen(self, 40, 31)
        self._take_plan(plan)

    def _build(self) -> None:
        self._source, self.handover, self.staying_out = (
            ElidedLabel(),
            PeriodBox("Start of the next plan"),
            QListWidget(),
        )
        self.staying_out.setAccessibleName("Still out of service")
        self.staying_out.setMaximumHeight(4 * self.fontMetrics().height())
        for name in still_out(self._case):
            QListWidgetItem(name, self.staying_out).setCheckState(Qt.CheckState.Checked)
        self.same, self.other = QRadioButton("From the &same files"), QRadioButton("From &other files")
        self.by_hand = QRadioButton("I will &type or paste them")
        self._same_names, self._other_names = ElidedLabel(), ElidedLabel()
        _name_files(self._same_names, list(self._files.paths) if self._files else [])
        for widget in (self.same, self._same_names):
            widget.setVisible(self._files is not None)
        (self.same if self._files else self.by_hand).setChecked(True)
        self._choose = button("&Choose…", self._choose_files)
        self.heading, self.remarks, buttons = label(wrap=True), QListWidget(), prompts.dialog_buttons(self)
        self.remarks.setAccessibleName("What will happen")
        self.remarks.setWordWrap(True)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText("Move on")

        form, from_report = (
            QFormLayout(),
            button("From a &report…", self._choose_report, "Go on from a plan that was sent"),
        )
        form.addRow("Go on from", row((self._source, 1), from_report))
        form.addRow("&At", self.handover)
        if self.staying_out.count():
            form.addRow("Still o&ut of service", self.staying_out)
        ways = (
            row(self.same, (self._same_names, 1)),
            row(self.other, (self._other_names, 1), self._choose),
            self.by_hand,
        )
        form.addRow("Load and forecasts", column(*ways))
        self.setLayout(column(form, self.heading, (self.remarks, 1), buttons, margin=12))
        for signal in (
            self.handover.currentIndexChanged,
            self.staying_out.itemChanged,
            self.same.clicked,
            self.by_hand.clicked,
        ):
            signal.connect(self._work_out)
        self.other.clicked.connect(lambda: self._work_out() if self._chosen else self._choose_files())

    def _take_plan(self, plan: EarlierPlan | None) -> None:
        self._plan = plan
        self._source.setText(plan.title if plan else "nothing yet")
        for widget in (self.handover, self.other, self._choose):
            widget.setEnabled(plan is not None)
        if plan:
            self.handover.offer(plan.case, len(plan.case.load), self._usual_periods(plan))
        self._work_out()

    def _usual_periods(self, plan: EarlierPlan) -> int:
        """A case that is already tomorrow's says itself where it begins."""
        try:
            return (
                plan.periods_before(self._case) if self._case.start and plan.case.start else usual_handover(plan.case)
            )
        except CaseError:
            return usual_handover(plan.case)

    def _choose_report(self) -> None:
        if paths := prompts.choose_files(self, "The report to go on from", "Reports (*.xlsx);;All files (*)"):
            self._wait()
            self.runner.start(lambda _: read_earlier_plan(paths[0]), self._take_plan, self._refuse_choice)

    def _refuse_choice(self, reason: str) -> None:
        prompts.show_error(self, reason)
        self._work_out()

    def _moved(self, plan: EarlierPlan) -> tuple[Case, list[str]]:
        items = (self.staying_out.item(at) for at in range(self.staying_out.count()))
        out = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        periods = periods_to_move(self._case, plan, self.handover.periods)
        return moved_on(self._case, periods, out) if periods else (self._case, [])

    def _choose_files(self) -> None:
        self.other.setChecked(True)
        if paths := prompts.choose_files(self, "The new load and forecasts", READABLE):
            self._wait()
            self.runner.start(
                lambda _: survey_files(paths), lambda found: self._import(paths, found), self._refuse_choice
            )
        else:
            self._work_out()

    def _import(self, paths: list[Path], survey: Survey) -> None:
        assert self._plan is not None
        try:
            moved, _ = self._moved(self._plan)
        except CaseError as error:
            self._refuse(str(error))
            return
        dialog = ImportDialog(self, paths, survey, moved, for_its_periods=True)
        if dialog.exec() and dialog.outcome:
            self._chosen = moved, dialog.outcome, dialog.series_files
            _name_files(self._other_names, paths)
        dialog.deleteLater()
        self._work_out()

    def _wait(self) -> None:
        self.runner.cancel()
        self.outcome = None
        self.ok.setEnabled(False)
        self.heading.setText("Reading…")
        self.remarks.clear()

    def _work_out(self) -> None:
        self._wait()
        plan, periods = self._plan, self.handover.periods
        try:
            if plan is None:
                raise CaseError(_NO_PLAN)
            moved, notes = self._moved(plan)
            read, files = self._series_for(moved)
        except CaseError as error:
            self._refuse(str(error))
            return
        has_moved = moved is not self._case

        def work(_: object) -> NextDay:
            found = read or (read_again(files, moved) if files else Import(moved, (), (), (), ()))
            case, carried = plan.leading_into(found.settled_case(), periods, self._case)
            return NextDay(with_reminders(case, found.renewed) if has_moved else case, [*carried, *notes], files)

        self.runner.start(work, self._show, self._refuse)

    def _series_for(self, moved: Case) -> tuple[Import | None, SeriesFiles | None]:
        """What is read already, and the files to read it from otherwise."""
        if not self.other.isChecked():
            return None, self._files if self.same.isChecked() else None
        read_into, read, files = self._chosen or (None, None, None)
        if read_into == moved:
            return read, files
        if files is None:
            raise CaseError("Choose the files with the new load and forecasts.")
        return None, files

    def _refuse(self, reason: str) -> None:
        self.heading.setText("The case cannot move on yet.")
        self.remarks.clear()
        for line in reason.splitlines():
            self._remark(Icon.SP_MessageBoxCritical, without_options(line))

    def _show(self, outcome: NextDay) -> None:
        self.outcome, case = outcome, outcome.case
        self.ok.setEnabled(True)
        start, length = shown_moment(case, 0), counted(len(case.load), period_noun(case).lower())
        self.heading.setText(
            f"The next plan: {length}{start and f' from {start}'}, with a peak of {amount(max(case.load))} MW."
        )
        known = set(self._case.assumptions)
        doubts = [own.text for own in case.assumptions if is_reminder(own) or own.about == HANDOVER or own not in known]
        assert self._plan is not None
        gap = gap_in_words(self._case, periods_to_move(self._case, self._plan, self.handover.periods))
        for text in filter(None, (gap, *doubts)):
            self._remark(Icon.SP_MessageBoxWarning, text)
        for text in (note for note in outcome.notes if note not in doubts):
            self._remark(Icon.SP_MessageBoxInformation, text)

    def _remark(self, icon: Icon, text: str) -> None:
        self.remarks.addItem(QListWidgetItem(self.style().standardIcon(icon), text))

    def done(self, result: int) -> None:
        finish_jobs(self)
        super().done(result)


def _name_files(names: ElidedLabel, paths: list[Path]) -> None:
    names.setText(listed([path.name for path in paths]))
    names.setToolTip(tooltip("\n".join(map(str, paths))) or "")
