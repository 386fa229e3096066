"""What the user can settle about an import, and what an import has to say."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, NoReturn

from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Assumption
from dispatchdesk.case.wording import listed


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """Each field is a command-line option of the same name. None leaves the matter to the file, or to a question."""

    columns: tuple[str, ...] = ()
    fill_gaps: bool = False
    derive_losses: bool = False
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day-first", "month-first"] | None = None
    zone: str | None = None
    blank_rows: Literal["skip", "gaps"] | None = None
    load_unit: Literal["kW", "MW", "GW", "kWh", "MWh", "GWh"] | None = None
    period_minutes: float | None = None
    first_day: date | None = None
    last_day: date | None = None
    resample_minutes: float | None = None
    peak_percent: float | None = None
    quadratic: str | None = None
    curves: Literal["money", "heat"] | None = None
    loss_scale: float | None = None
    base_mva: float | None = None
    table: str | None = None
    status: Literal["running", "unused"] | None = None
    start_cost: Literal["hot", "warm", "cold"] | None = None
    cold_hours: Literal["after-stop", "after-min-down"] | None = None
    commitment: bool = False
    roles: tuple[str, ...] = ()
    """Each is COLUMN=ROLE."""
    holds: tuple[str, ...] = ()
    """Each is TABLE=KIND."""
    blocks: Literal["widths", "ends"] | None = None
    ramp_unit: Literal["MW/h", "MW/min", "share/h", "share/min"] | None = None
    fuel_unit: Literal["MWh", "GJ", "MMBtu"] | None = None
    forecast_unit: Literal["kW", "MW", "share", "percent"] | None = None
    forecast_shift: float | None = None
    storage: bool = False
    price_unit: Literal["MWh", "kWh", "cents/kWh"] | None = None
    time_zone: str | None = None
    fuels: bool = False
    lines: bool = False


_FLAGS = {"columns": "--column", "roles": "--role"}
_MOST_CHOICES_SAID = 30


@dataclass(frozen=True)
class Question:
    """Two or more readings are plausible. Setting the option to one of the choices settles it."""

    prompt: str
    option: str
    choices: tuple[str, ...]
    may_be_summed: bool = False
    """The choices are columns that could be the parts of one load."""
    labels: tuple[str, ...] = ()
    """The choices in plain words, where they need any."""
    table: int | None = None
    place: str = ""
    """What the prompt begins with."""
    column: int | None = None

    @property
    def text(self) -> str:
        return self.prompt.removeprefix(f"{self.place}: ")

    @property
    def adds_to_its_option(self) -> bool:
        """Its option holds the answers to many questions."""
        return self.option in ("roles", "holds")

    @property
    def answers(self) -> tuple[str, ...]:
        """For those who can pick only one."""
        if self.may_be_summed:
            return (*self.choices, f"The sum of all {len(self.choices)}")
        return self.labels or self.choices

    def answered(self, options: ImportOptions, choice: str) -> ImportOptions:
        """Takes one of the choices, or one of the answers."""
        if self.may_be_summed and choice not in self.choices:
            return replace(options, columns=self.choices)
        choice = self.choices[self.labels.index(choice)] if choice in self.labels else choice
        value: Any = choice
        if self.adds_to_its_option:
            value = (*(other for other in getattr(options, self.option) if other not in self.choices), choice)
        elif self.option == "columns":
            value = (choice,)
        elif self.option in ("loss_scale", "base_mva", "forecast_shift"):
            value = float(choice)
        return replace(options, **{self.option: value})

    def __str__(self) -> str:
        flag = _FLAGS.get(self.option, "--" + self.option.replace("_", "-"))
        more = "; repeat it to sum several" if self.option == "columns" else ""
        choices = [repr(choice) for choice in self.choices]
        if self.labels:
            choices = [f"{choice} [{label}]" for choice, label in zip(choices, self.labels, strict=True)]
        if self.labels and len(choices) > _MOST_CHOICES_SAID:
            choices[8:-3] = [f"{len(choices) - 11} more like these"]
        return f"{self.prompt} Choose with {flag}{more}: {', '.join(choices)}."


@dataclass(frozen=True)
class Problem:
    message: str
    cell: tuple[int, int] | None = None
    """The row and column within the table's body, as its mapping has it."""
    table: int | None = None


class GiveUp(Exception):
    """This table cannot be read any further. The reason is already in the log."""


_MOST_PROBLEMS = 200


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    place: str = ""
    table: int | None = None
    assumptions: list[Assumption] = field(default_factory=list)
    about: str = "case"
    """The part of the case that is being read."""
    handles: dict[Any, str] = field(default_factory=dict)
    """Where there are several tables, what an option calls each."""

    def note(self, text: str) -> None:
        self.notes.append(f"{self.place}: {text}" if self.place else text)

    def note_some(self, text: str, items: list[str]) -> None:
        """`text` has {} where the items go. Nothing is said if there are none."""
        if items:
            self.note(text.replace("{}", listed(items, most=12)))

    def assume(self, text: str, about: str = "") -> None:
        """A note on a guess, or on data that was left out. Unlike other notes, it stays with the case."""
        self.note(text)
        self.assumptions.append(Assumption(self.notes[-1], about or self.about))

    def assume_some(self, text: str, items: list[str]) -> None:
        if items:
            self.assume(text.replace("{}", listed(items, most=12)))

    def withdraw(self, text: str) -> None:
        """An assumption, made without a place, that the rest of the import has made untrue."""
        self.notes[:] = [note for note in self.notes if note != text]
        self.assumptions[:] = [assumption for assumption in self.assumptions if assumption.text != text]

    def problem(self, text: str, cell: tuple[int, int] | None = None) -> None:
        self.problems.append(Problem(f"{self.place}: {text}" if self.place else text, cell, self.table))
        if len(self.problems) >= _MOST_PROBLEMS:
            raise GiveUp

    def fail(self, text: str, cell: tuple[int, int] | None = None) -> NoReturn:
        self.problem(text, cell)
        raise GiveUp

    def ask(self, prompt: str, option: str, *choices: str, may_be_summed: bool = False) -> NoReturn:
        self.put(Question(prompt, option, choices, may_be_summed))
        raise GiveUp

    def put(self, question: Question) -> None:
        """Asks and reads on, so that several questions come at once."""
        prompt = f"{self.place}: {question.prompt}" if self.place else question.prompt
        self.questions.append(replace(question, prompt=prompt, table=self.table, place=self.place))

    @property
    def is_settled(self) -> bool:
        return not self.problems and not self.questions

    def stop_on_problems(self) -> None:
        """Or on questions, about this table."""
        if self.table in {*(problem.table for problem in self.problems), *(asked.table for asked in self.questions)}:
            raise GiveUp

    @contextmanager
    def at(self, place: str = "", table: int | None = None, about: str = "case") -> Iterator[None]:
        """Reads one thing. If that has to be given up, the import goes on with the next."""
        self.place, self.table, self.about = place, table, about
        with suppress(GiveUp):
            try:
                yield
            except CaseError as error:
                for finding in error.findings:
                    self.problem(finding.message)
