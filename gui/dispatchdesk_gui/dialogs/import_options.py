"""The form for an import's options, and for the questions that it asks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDateEdit, QFormLayout, QWidget

from dispatchdesk import Case, ImportOptions
from dispatchdesk.case.wording import period_time
from dispatchdesk_gui.dialogs.import_questions import QuestionCards
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.time_zones import regional_zone_names
from dispatchdesk_gui.widgets import choice, column, holding, label, row

_AS_FOUND: dict[str, Any] = {"As found": None}
_CODE_PAGES = ("utf-8", "cp1250", "cp1251", "cp1252", "cp1254", "cp850", "cp852", "iso8859-2", "cp932", "gb18030")
_MINUTES = {f"{minutes} min": float(minutes) for minutes in (5, 10, 15, 30, 60)}
_PRICE_UNITS = {"Money per MWh": "MWh", "Money per kWh": "kWh", "Cents per kWh": "cents/kWh"}
# The option, its caption, the kinds of table that it is for, and its choices.
_CHOICES: Sequence[tuple[str, str, Collection[str], Mapping[str, Any]]] = (
    ("resample_minutes", "Resample to", ["load"], _MINUTES),
    ("period_minutes", "Period length", ["load"], _MINUTES),
    ("load_unit", "Load is in", ["load"], {unit: unit for unit in ("kW", "MW", "GW", "kWh", "MWh", "GWh")}),
    ("dates", "Dates", ["load"], {"Day first": "day-first", "Month first": "month-first"}),
    (
        "forecast_unit",
        "Forecasts are in",
        ["forecasts"],
        {"MW": "MW", "kW": "kW", "Shares of the maximum": "share", "Percent of the maximum": "percent"},
    ),
    ("price_unit", "Prices are in", ["prices"], _PRICE_UNITS),
    (
        "forecast_shift",
        "Shift forecasts by",
        ["forecasts", "prices", "inflows"],
        {f"{hours:+} h": float(hours) for hours in range(-12, 15)},
    ),
    ("blocks", "Bid blocks give", ["blocks"], {"Their widths": "widths", "Where they end": "ends"}),
    (
        "ramp_unit",
        "Ramps are in",
        ["ramps"],
        {
            "MW/h": "MW/h",
            "MW/min": "MW/min",
            "Shares of the maximum an hour": "share/h",
            "Shares a minute": "share/min",
        },
    ),
    ("curves", "Curves give", ["units"], {"Money": "money", "Heat, times the fuel price": "heat"}),
    (
        "cold_hours",
        "Cold hours count",
        ["cold hours"],
        {"From the stop": "after-stop", "After the least time down": "after-min-down"},
    ),
    ("loss_scale", "Multiply B by", ["losses"], {f"1e-{power}": float(f"1e-{power}") for power in range(7)}),
    ("base_mva", "Per unit on", ["losses"], {f"{base} MVA": float(base) for base in (1, 10, 100, 1000)}),
    (
        "decimal",
        "Decimal mark",
        ["units", "storage", "load", "losses", "buses", "lines"],
        {"Point": "point", "Comma": "comma"},
    ),
    (
        "encoding",
        "Encoding",
        ["text"],
        {name: name for name in _CODE_PAGES},
    ),
)


class OptionsForm(QWidget):
    changed = Signal()

    def __init__(self, options: ImportOptions) -> None:
        super().__init__()
        self.options, self._form, self.questions = options, QFormLayout(), QuestionCards()
        self.questions.answered.connect(lambda question, text: self._set(question.answered(self.options, text)))
        self._form.setVerticalSpacing(3)
        self._rows: list[tuple[QWidget, Collection[str]]] = []
        self.boxes: dict[str, QComboBox] = {}
        self.answers = self.questions.answers
        self.commitment = self._switch("commitment", "Let units start and stop, as the file says", "commitment")
        self.storage = self._switch("storage", "Read batteries and other stores", "stores")
        self.fuels = self._switch("fuels", "Keep heat curves and fuel prices apart", "fuels")
        self.lines = self._switch("lines", "Read the network, and keep to its line limits", "line limits")
        self.derive = self._switch("derive_losses", "Derive B-coefficients from the network", "network")
        self.fill_gaps = self._switch("fill_gaps", "Fill gaps by interpolation", "load")
        self.some_days, self.first_day, self.last_day = (
            QCheckBox("Only from"),
            _day_box("First day"),
            _day_box("Last day"),
        )
        self._days = holding(row(self.first_day, label("to"), self.last_day))
        self._add(self.some_days, self._days, ["load"])
        self.scale, self.peak = QCheckBox("Scale the peak to"), NumberBox("The peak", 85, 1, 200, "% of the fleet")
        self._add(self.scale, self.peak, ["load"])
        self.same_factor = QCheckBox()
        self._peak_percent: float | None = None
        self._factor: float | None = None
        self.same_factor.toggled.connect(self._follow_same_factor)
        self._form.addRow(self.same_factor)
        self._rows.append((self.same_factor, []))
        for signal in (
            self.some_days.toggled,
            self.first_day.dateChanged,
            self.last_day.dateChanged,
            self.scale.toggled,
            self.peak.changed,
        ):
            signal.connect(self._read_ranges)
        for option, caption, kinds, values in _CHOICES:
            self._add_choice(option, caption, kinds, _AS_FOUND | dict(values))
        zones = {name: name for name in regional_zone_names()}
        self._add_choice("time_zone", "Time zone", ["load"], {"As the case has it": None} | zones)
        self.boxes["time_zone"].setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.boxes["time_zone"].setToolTip("The case gets this time zone, and times in UTC are converted to it")
        self.setLayout(column(self.questions, self._form, self.peak.remark))
        # All the rows at once would make the dialog taller than a small screen, and it would stay so.
        self.show_for(())

    @property
    def load_factor(self) -> float | None:
        return self._factor if self.same_factor.isChecked() else None

    def keep_to_series(self, earlier: ImportOptions | None, factor: float | None) -> None:
        """For a case that has its periods. Its load was read with the `earlier` options, and multiplied by `factor`."""
        shown_for: dict[QWidget, list[str]] = {self._days: [], self.peak: [], self.same_factor: ["load"] * bool(factor)}
        shown_for[self.boxes["time_zone"]] = []
        self._rows = [(field, shown_for.get(field, kinds)) for field, kinds in self._rows]
        self.blockSignals(True)
        if earlier and factor:
            self._factor, self._peak_percent = factor, earlier.peak_percent
            self.same_factor.setText(f"Multiply the load by {factor:.6g}, as before")
            self.same_factor.setChecked(True)
        if earlier and earlier.resample_minutes:
            self.boxes["resample_minutes"].setCurrentText(f"{earlier.resample_minutes:g} min")
        self.blockSignals(False)

    def _follow_same_factor(self, is_on: bool) -> None:
        self._set(replace(self.options, peak_percent=self._peak_percent if is_on else None))

    def show_for(self, kinds: Collection[str]) -> None:
        for field, applies_to in self._rows:
            is_asked = any(field is self.boxes.get(option) for option in self.answers)
            self._form.setRowVisible(field, any(kind in applies_to for kind in kinds) and not is_asked)

    def offer_days_of(self, case: Case) -> None:
        first, last = period_time(case, 0), period_time(case, max(len(case.load) - 1, 0))
        if first and last and not self.some_days.isChecked():
            for box, day in ((self.first_day, first), (self.last_day, max(first, last - timedelta(seconds=1)))):
                box.blockSignals(True)
                box.setDate(QDate(day.year, day.month, day.day))
                box.blockSignals(False)

    def leave_load_to_the_table(self) -> None:
        """Once the user marks the columns, an earlier answer no longer says which of them are the load."""
        self.options = replace(self.options, columns=())
        self.questions.leave_unanswered("columns", "As marked in the table")

    def leave_roles_to_the_table(self, *, keep_declined: bool) -> None:
        """For when the mappings have taken over the answers. They cannot tell a declined table from an unclear one."""
        declined = tuple(answer for answer in self.options.holds if keep_declined and answer.endswith("=nothing"))
        self.options = replace(self.options, roles=(), holds=declined)

    def _set(self, options: ImportOptions) -> None:
        if options != self.options:
            self.options = options
            self.changed.emit()

    def _add(self, caption: str | QWidget, field: QWidget, kinds: Collection[str]) -> None:
        self._form.addRow(label(caption) if isinstance(caption, str) else caption, field)
        self._rows.append((field, kinds))

    def _switch(self, option: str, caption: str, kind: str) -> QCheckBox:
        box = QCheckBox(caption)
        box.setChecked(getattr(self.options, option))
        box.toggled.connect(lambda on: self._set(replace(self.options, **{option: on})))
        self._form.addRow(box)
        self._rows.append((box, [kind]))
        return box

    def _add_choice(self, option: str, caption: str, kinds: Collection[str], values: Mapping[str, Any]) -> None:
        box = self.boxes[option] = choice(caption, values)
        box.setCurrentText(next((text for text, value in values.items() if value == getattr(self.options, option)), ""))
        box.currentTextChanged.connect(lambda text: self._set(replace(self.options, **{option: values[text]})))
        self._add(caption, box, kinds)

    def _read_ranges(self) -> None:
        first, last = (
            date(box.date().year(), box.date().month(), box.date().day()) if self.some_days.isChecked() else None
            for box in (self.first_day, self.last_day)
        )
        self._set(
            replace(
                self.options,
                first_day=first,
                last_day=last,
                peak_percent=self.peak.value if self.scale.isChecked() else None,
            )
        )


def _day_box(name: str) -> QDateEdit:
    box = QDateEdit(QDate.currentDate())
    box.setAccessibleName(name)
    box.setDisplayFormat("yyyy-MM-dd")
    box.setCalendarPopup(True)
    box.setKeyboardTracking(False)
    return box
