"""The import dialog. It only shows and edits mappings and options; the reading is the engine's, off the GUI thread."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QLineEdit, QSpinBox, QWidget

from dispatchdesk import Case, CaseError, ImportOptions
from dispatchdesk.importers.fleet.fuel_list import costs_in_effect
from dispatchdesk.importers.interpreting import Import
from dispatchdesk.importers.network.role_names import NETWORK_ROLES
from dispatchdesk.importers.options import Problem, Question
from dispatchdesk.importers.ranges import with_range
from dispatchdesk.importers.remembering import recall, remember
from dispatchdesk.importers.same_files import STORE_NAME, recall_files, recall_files_before, remember_files
from dispatchdesk.importers.series.own_periods import Renewal
from dispatchdesk.importers.series_files import SeriesFiles, files_of
from dispatchdesk.importers.survey import Survey, survey_files
from dispatchdesk.importers.tables.table import KIND_LABELS, Mapping, TableKind, View
from dispatchdesk_gui.dialogs.import_options import OptionsForm
from dispatchdesk_gui.dialogs.import_preview import PreviewModel, case_in_words
from dispatchdesk_gui.dialogs.import_reading import read_what_is_held
from dispatchdesk_gui.dialogs.import_remarks import Remarks
from dispatchdesk_gui.dialogs.import_roles import ROLES, features_of, offered_roles, shown_roles
from dispatchdesk_gui.jobs import Runner, finish_jobs
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.previews import draw_cost_curves, draw_load
from dispatchdesk_gui.prompts import dialog_buttons, fit_screen
from dispatchdesk_gui.storage import data_folder
from dispatchdesk_gui.tables import Table
from dispatchdesk_gui.widgets import choice, column, holding, label, row

_OF_SERIES = {"load", "forecasts", "prices", "inflows", "text"}
_MODES = ("Replace these parts of the open case", "Add these units to the open case", "Start a new case")
_REPLACE, _ADD, _NEW = range(len(_MODES))


class ImportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        paths: Sequence[Path],
        survey: Survey,
        case: Case,
        as_new: bool = False,
        for_its_periods: bool = False,
    ) -> None:
        """`for_its_periods` takes only series from the files, and only for the time that the case spans."""
        super().__init__(parent)
        self.setWindowTitle(f"Import {', '.join(path.name for path in paths)}")
        self._paths, self._survey, self._case, self._store = paths, survey, case, data_folder() / "mappings.json"
        self.outcome: Import | None = None
        self.series_files: SeriesFiles | None = None
        """Once it is accepted: the files that can give the case's series for another day."""
        self._for_its_periods, self._series_store = for_its_periods, data_folder() / STORE_NAME
        self._earlier_files = recall_files(self._series_store, case)
        if for_its_periods:
            self._earlier_files = recall_files_before(self._series_store, case) or self._earlier_files
        recalled = recall(self._store, survey)
        self._mappings, options = recalled or (list(survey.mappings), ImportOptions())
        # Ticked from the start, but shown and obeyed only while the files hold such data.
        options, self._offered = replace(options, commitment=True, storage=True, fuels=True, lines=True), set[str]()
        self._was_recalled, self._used_options, self.runner = recalled is not None, options, Runner(self)
        self._last_asked: Question | None = None
        self._build(options, as_new and not for_its_periods)
        if for_its_periods:
            self._keep_to_its_periods()
        fit_screen(self, 72, 44)
        series = [index for index, mapping in enumerate(self._mappings) if mapping.kind == "load"]
        self._list_tables(series[0] if series and for_its_periods else 0)
        self._interpret()

    @property
    def starts_new_case(self) -> bool:
        return self.mode.currentIndex() == _NEW

    def _build(self, options: ImportOptions, as_new: bool) -> None:
        self.tables, self.kind = choice("Table"), choice("What the table holds", KIND_LABELS.values())
        self.role = choice("Role of the selected column")
        self.tables.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.role.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.role.setMinimumWidth(250)
        self.role.setMaxVisibleItems(30)
        self.transposed, self.header_rows = QCheckBox("Records run across"), QSpinBox(maximum=50)
        self.header_rows.setAccessibleName("Header rows")
        self.corners = QLineEdit()
        self.corners.setAccessibleName("Cells of the table")
        self.corners.setToolTip("The table's first and last cell, with its headers, such as B3:G20")
        self.corners.setFixedWidth(7 * self.fontMetrics().height())
        self._preview_model = PreviewModel()
        self.preview = Table("Preview", self._preview_model)
        self.preview.setTabKeyNavigation(False)
        self.form, self.mode = OptionsForm(options), choice("What to do with it", _MODES)
        self.mode.setCurrentIndex(_NEW if as_new else _REPLACE)
        self.canvas = Canvas("What was read", legend_on_top=True)
        self.canvas.hide()
        self.summary, self.remarks = label(wrap=True), Remarks()
        buttons = dialog_buttons(self)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText("Import")

        self._table_pane = holding(
            column(
                row(label("Table"), (self.tables, 1), label("in"), self.corners, label("holds"), self.kind),
                row(
                    label("Selected column is"),
                    self.role,
                    None,
                    self.transposed,
                    label("Header rows"),
                    self.header_rows,
                ),
                (self.preview, 1),
            )
        )
        side = holding(column(self.form, (holding(column(self.canvas)), 1), self.summary))
        side.setFixedWidth(27 * self.fontMetrics().height())
        left = column((self._table_pane, 3), (self.remarks, 1))
        self.setLayout(column((row((left, 1), side), 1), row(self.mode, None, buttons), margin=10))

        self.tables.currentIndexChanged.connect(self._show_table)
        self.kind.activated.connect(lambda index: self._remap(kind=list(KIND_LABELS)[index]))
        self.transposed.clicked.connect(lambda: self._remap(transposed=self.transposed.isChecked()))
        self.header_rows.valueChanged.connect(lambda count: self._remap(header_rows=count))
        self.corners.editingFinished.connect(self._set_range)
        self.role.activated.connect(self._set_role)
        self.preview.selectionModel().currentColumnChanged.connect(self._show_role)
        self.preview.horizontalHeader().sectionClicked.connect(self._offer_roles)
        self.remarks.problem_chosen.connect(self._go_to)
        self.form.changed.connect(self._on_options)
        self.mode.currentIndexChanged.connect(self._interpret)

    def _keep_to_its_periods(self) -> None:
        self.mode.hide()
        earlier = self._earlier_files.of_the_load if self._earlier_files else None
        self.form.keep_to_series(earlier.options if earlier else None, earlier.load_factor if earlier else None)
        self._used_options = self.form.options

    def _list_tables(self, selected: int = 0) -> None:
        self.tables.blockSignals(True)
        self.tables.clear()
        titles = [table.sheet.title for table in self._survey.tables]
        self.tables.addItems(
            [t.name if titles.count(t.sheet.title) > 1 else t.sheet.title for t in self._survey.tables]
        )
        self.tables.setCurrentIndex(selected)
        self.tables.blockSignals(False)
        self._table_pane.setVisible(bool(self._survey.tables))

    def _mapping(self) -> Mapping:
        """Of the selected table, with the roles that were guessed where the user gave none."""
        index = self.tables.currentIndex()
        return self.outcome.mappings[index] if self.outcome else self._mappings[index]

    def _take_over_answers(self, *, keep_declined: bool = True) -> None:
        """Puts what was answered about columns and tables into the mappings, where it can be changed and remembered."""
        options = self.form.options
        if self.outcome and (options.roles or options.holds):
            self._mappings = list(self.outcome.mappings)
            self.form.leave_roles_to_the_table(keep_declined=keep_declined)

    def _set_range(self) -> None:
        index, corners = self.tables.currentIndex(), self.corners.text()
        if not self.corners.isModified() or corners == self._survey.tables[index].corners:
            return
        self.corners.setModified(False)
        self._take_over_answers()
        try:
            self._survey, self._mappings, index = with_range(self._survey, self._mappings, index, corners)
        except CaseError as error:
            self.remarks.warn(str(error))
            self.corners.setText(self._survey.tables[index].corners)
            return
        self._list_tables(index)
        self._interpret()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends the typing of a range, and must not start the import as well."""
        if not (self.corners.hasFocus() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _remap(self, **changes: Any) -> None:
        self._take_over_answers(keep_declined="kind" not in changes)
        index = self.tables.currentIndex()
        self._mappings[index] = replace(replace(self._mapping(), roles=()), **changes)
        self._interpret()

    def _offer_roles(self) -> None:
        if self.role.isEnabled():
            self.role.showPopup()

    def _set_role(self) -> None:
        roles = list(self._mapping().roles) or ["ignore"] * self._preview_model.shape[1]
        for _, columns in self.preview.selection.areas:
            roles[columns.start : columns.stop] = [self.role.currentData()] * len(columns)
        if self._mapping().kind == "load" and "load" in roles:
            self.form.leave_load_to_the_table()
            self._used_options = replace(self._used_options, columns=())
        self._remap(roles=tuple(roles))

    def _on_options(self) -> None:
        old, new = self._used_options, self.form.options
        changes_unit_roles = (old.quadratic, old.status, old.storage) != (new.quadratic, new.status, new.storage)
        redone = {"load": old.columns != new.columns, "units": changes_unit_roles}
        self._mappings = [replace(m, roles=()) if redone.get(m.kind) else m for m in self._mappings]
        self._interpret()

    def _interpret(self) -> None:
        survey, mappings, options, paths = self._survey, list(self._mappings), self.form.options, self._paths
        into, add = None if self.starts_new_case else self._case, self.mode.currentIndex() == _ADD
        reread = options.encoding != self._used_options.encoding
        renewal = Renewal(load_factor=self.form.load_factor) if self._for_its_periods else None

        def work(_: object) -> tuple[Survey, Import, set[str]]:
            found = survey_files(paths, options.encoding) if reread else survey
            used = found.mappings if reread else mappings
            return found, *read_what_is_held(found, options, used, into, add_units=add, renewal=renewal)

        def show(done: tuple[Survey, Import, set[str]]) -> None:
            (self._survey, self.outcome, self._offered), self._used_options = done, options
            if reread:
                self._mappings = list(self._survey.mappings)
                self._list_tables()
            self._show_outcome(self.outcome)

        self.outcome = None
        self.ok.setEnabled(False)
        self.summary.setText("Reading…")
        self.runner.start(work, show, self.summary.setText)

    def _show_outcome(self, outcome: Import) -> None:
        self.form.questions.ask(outcome.questions)
        self.form.offer_days_of(outcome.case)
        self.ok.setEnabled(
            outcome.is_settled and (bool(self._survey.wholes) or any(m.kind != "ignore" for m in outcome.mappings))
        )
        self.remarks.list_those_of(outcome, was_recalled=self._was_recalled)
        self._show_table()
        self._turn_to(next(iter(outcome.questions), None))

    def _turn_to(self, question: Question | None) -> None:
        """Only when it is new, so that the user can look at other tables before answering."""
        is_new, self._last_asked = question != self._last_asked, question
        if question and is_new and question.table is not None:
            self.tables.setCurrentIndex(question.table)
            if question.column is not None and question.column < self._preview_model.shape[1]:
                self.preview.go_to(0, question.column)

    def _show_table(self) -> None:
        outcome, index = self.outcome, self.tables.currentIndex()
        kind: TableKind = "units"
        network = outcome.case.network if outcome else None
        has_resistances = bool(network and any(line.resistance for line in network.lines))
        kinds = {"network"} if self._survey.network or has_resistances or self.form.options.derive_losses else set()
        kinds |= self._offered
        if index >= 0:
            table, mapping = self._survey.tables[index], self._mapping()
            kind, labels = mapping.kind, ROLES.get(mapping.kind, {})
            kinds |= {kind, *(() if table.sheet.name else ["text"])}
            kinds |= features_of(mapping, self.form.options)
            # A table of series has so many options that a small screen has no room for this one.
            kinds -= set() if kind == "units" else {"fuels"}
            self.kind.setCurrentIndex(list(KIND_LABELS).index(kind if kind in KIND_LABELS else "ignore"))
            self.corners.setText(table.corners)
            self.transposed.setChecked(mapping.transposed)
            self.header_rows.blockSignals(True)
            self.header_rows.setValue(mapping.header_rows)
            self.header_rows.blockSignals(False)
            for control in (self.role, self.transposed, self.header_rows):
                control.setEnabled(bool(labels))
            view = View(table, mapping if labels else Mapping(mapping.kind))
            roles = shown_roles(mapping, view.width, self.form.options, has_network=self._reads_a_network())
            bad = {p.cell: p.message for p in (outcome.problems if outcome else ()) if p.table == index and p.cell}
            self._preview_model.show(view, roles, bad)
            self.preview.fit_columns()
            self._show_role()
        self.form.show_for(kinds & _OF_SERIES if self._for_its_periods else kinds)
        self._draw(outcome.case if outcome and outcome.is_settled else Case(), kind)

    def _reads_a_network(self) -> bool:
        is_asked_for = "line limits" in self._offered and self.form.options.lines
        return is_asked_for or bool(self.outcome and self.outcome.case.network)

    def _show_role(self) -> None:
        mapping, selected = self._mapping(), self.preview.currentIndex().column()
        self.role.clear()
        case = self.outcome.case if self.outcome else Case()
        roles = offered_roles(mapping, case, has_stores="stores" in self._offered and self.form.options.storage)
        for role, text in roles.items():
            self.role.addItem(text, role)
        self.role.setCurrentIndex(
            self.role.findData(mapping.roles[selected]) if 0 <= selected < len(mapping.roles) else -1
        )

    def _draw(self, case: Case, kind: str) -> None:
        self.canvas.setVisible(
            bool(case.load if kind == "load" else case.units) and kind not in ("storage", *NETWORK_ROLES)
        )
        priced = costs_in_effect(case)
        if kind == "load":
            draw_load(self.canvas, case)
        else:
            draw_cost_curves(self.canvas, case, priced)
        if self.outcome and not self.outcome.is_settled:
            self.summary.setText(
                "Answer the question above." if self.outcome.questions else "Mend the problems listed on the left."
            )
        elif self.outcome:
            self.summary.setText("\n".join(case_in_words(case, priced, kind)))

    def _go_to(self, problem: Problem) -> None:
        if problem.table is not None:
            self.tables.setCurrentIndex(problem.table)
            if problem.cell and problem.cell[1] < self._preview_model.shape[1]:
                self.preview.go_to(*problem.cell)

    def done(self, result: int) -> None:
        finish_jobs(self)
        if result:
            self._take_over_answers()
            # The import itself is sound even if the mapping cannot be kept.
            with suppress(OSError):
                remember(self._store, self._survey, self._mappings, self.form.options)
            with suppress(OSError):
                self._remember_series_files()
        super().done(result)

    def _remember_series_files(self) -> None:
        if not self.outcome:
            return
        replaces = self.mode.currentIndex() == _REPLACE and not self._for_its_periods
        may_be_another_case = self._survey.wholes and replaces
        is_another_case = self.starts_new_case or (may_be_another_case and self.outcome.case.load != self._case.load)
        earlier = None if is_another_case else self._earlier_files
        files = files_of(self._survey, self.form.options, self.outcome, earlier)
        self.series_files = files if files.readings else None
        if files.readings or earlier:
            remember_files(self._series_store, files, self.outcome.case)
