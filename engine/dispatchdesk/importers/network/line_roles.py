"""Which column of a table of lines is which, and what it is measured in. What is in doubt is asked."""

import re
from collections.abc import Collection
from statistics import median

from dispatchdesk.importers.network.columns import ask_about_rivals, ask_among, with_fixed_roles
from dispatchdesk.importers.network.impedances import rough_reactance
from dispatchdesk.importers.network.measures import PER_LENGTH, has_unknown_divisor, stated_base
from dispatchdesk.importers.network.quantities import OHMS, PER_UNIT, kind_in
from dispatchdesk.importers.network.recognition import is_bare_matpower_table, line_header_roles
from dispatchdesk.importers.network.remarks import IMPEDANCE, RATING, header_with_unit, remarks_on
from dispatchdesk.importers.network.role_names import FACT, LIMITS, LINE_ROLES, REACTANCES, UNKNOWN
from dispatchdesk.importers.network.words import AMPERES, TRANSFORMERS, names_a_magnitude
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.sources.cells import Share
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import OPEN, ask_column, ask_role
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import PERCENT, compact, mentions, words

_RIVALS: dict[str, Collection[str]] = {
    **dict.fromkeys(REACTANCES, ("x", "short_circuit", *REACTANCES)),
    **dict.fromkeys(LIMITS, ("rating", *LIMITS)),
    "ends": ("from_bus", "to_bus"),
    "from_bus": ("ends",),
    "name": ("id",),
    "charging": ("b", "half_charging"),
    "half_charging": ("b", "charging"),
}
_FOR_EMERGENCIES = r"emerg|\b[ls]te\b|short|(?:rat(?:e|ing)|lim\w*|mva) ?[(\[]?[bc23]\b|:[12]"
_ON_ITS_RATING = (
    r"\b(?:own|self|equipment|nameplate|rated|their|its|transformer) (?:base|rating|mva|power)|on (?:the )?rating"
)
_OF_TRANSFORMERS = rf"^(?:hv|lv) ?(?:bus|node)|^(?:{TRANSFORMERS})\w* (?:name|id|no)$"
# Hardly a network has most of its reactances above this in per unit, or all its limits below this in MW.
_LARGEST_PER_UNIT, _LEAST_MEGAWATTS = 1.0, 5.0
_LARGEST_LIMIT_PU = 30.0


def is_of_pypsa(view: View) -> bool:
    return {"bus0", "bus1"} <= set(view.headers)


def _lists_transformers(view: View) -> bool:
    """By its headers, or else by the nearest words around it that name any kind of branch."""
    if any(mentions(_OF_TRANSFORMERS, words(header)) for header in view.headers):
        return True
    is_named_so = mentions(rf"^(?:{TRANSFORMERS})\w*$", view.headers[0])
    around = (text for text in map(words, surroundings(view)) if mentions(f"{TRANSFORMERS}|line|branch", text))
    nearest = next(around, "")
    return is_named_so or (bool(nearest) and not mentions("line|branch", nearest))


def settle_line_roles(table: ChosenTable, log: Log) -> list[str]:
    """A column without a role has the reason in its place, and one in question OPEN."""
    roles = with_fixed_roles(table, line_header_roles(table.view), _RIVALS)
    try:
        _Roles(table, roles, log).settle()
    finally:
        # The dialog shows what was understood, even of a table that is refused.
        table.roles = [role if role in (*LINE_ROLES, OPEN) else "ignore" for role in roles]
    return roles


class _Roles:
    def __init__(self, table: ChosenTable, roles: list[str], log: Log) -> None:
        self._table, self._view, self._roles, self._log = table, table.view, roles, log
        self._is_of_transformers = _lists_transformers(table.view)

    def settle(self) -> None:
        if is_bare_matpower_table(self._view, "lines"):
            self._log.assume("it has no headers, so its columns were taken as those of MATPOWER's branches.")
        self._settle_labels()
        self._settle_reactance()
        self._settle_limit()
        self._settle_own_base()
        ask_about_rivals(self._view, self._roles, LINE_ROLES, [REACTANCES, LIMITS], self._log)

    def _with(self, *roles: str) -> list[int]:
        return [column for column, role in enumerate(self._roles) if role in roles]

    def _give(self, columns: Collection[int], role: str) -> None:
        for column in columns:
            self._roles[column] = role

    def _ask(self, column: int, prompt: str, roles: Collection[str], others: int = 0) -> None:
        ask_role(self._view, column, prompt, {role: LINE_ROLES[role] for role in roles}, self._log, others=others)
        self._roles[column] = OPEN

    def _ask_which(self, columns: list[int], prompt: str, role: str) -> None:
        ask_column(self._view, columns, prompt, role, self._log)
        self._give(columns, OPEN)

    def _settle_labels(self) -> None:
        view, numbered = self._view, self._with("id")
        self._give(numbered, FACT)
        if not self._with("name"):
            self._give([column for column in numbered if not view.numbers(column)][:1], "name")
        if is_of_pypsa(view):
            # There it counts only for a standard type of line, and the reactance already includes it.
            self._give([column for column in self._with("count") if not self._table.fixed_role(column)], FACT)
        for role, end in (("from_bus", "come from"), ("to_bus", "go to")):
            if not self._with(role, "ends"):
                if not (free := self._with(UNKNOWN, FACT)):
                    self._log.fail(f"no column says which bus the lines {end}.")
                self._ask_which(free, f"which column has the bus that the lines {end}?", role)

    def _settle_reactance(self) -> None:
        view, rivals = self._view, self._with("x", "short_circuit")
        if not rivals and not self._with(*REACTANCES):
            self._find_reactance()
            return
        self._give(self._with("b")[:1], FACT if self._with("charging", "half_charging") else "charging")
        self._give(self._with("b"), FACT)
        if rivals:
            best = min(rivals, key=self._rank)
            self._give(rivals, FACT)
            ranks = {column: (self._rank(column), kind_in(view.headers[column])) for column in rivals}
            # Several in one measure are left for the question about rivals.
            for column in (column for column in rivals if ranks[column] == ranks[best]):
                self._settle_measure(column)
            if names_a_magnitude(view.headers[best]) and not self._with("resistance"):
                # It may be the angle of that impedance.
                angles = [column for column in self._with("shift") if compact(view.headers[column]) == "angle"]
                self._give([column for column in angles if not self._table.fixed_role(column)], UNKNOWN)
        resistances = self._with("resistance")
        self._give(sorted(resistances, key=self._is_second_choice)[1:], FACT)

    def _rank(self, column: int) -> tuple[bool, ...]:
        """An impedance counts only where there is no reactance, and one by length where there is no whole one."""
        header = self._view.headers[column]
        is_empty = not self._view.sample(column)
        return is_empty, names_a_magnitude(header), self._is_second_choice(column), mentions(PER_LENGTH, header)

    def _is_second_choice(self, column: int) -> bool:
        """Per unit counts before ohms, except in PyPSA, where it is on a base of 1 MVA."""
        return mentions(PER_UNIT, self._view.headers[column]) == is_of_pypsa(self._view)

    def _find_reactance(self) -> None:
        view, susceptances = self._view, self._with("b")
        unknown = [column for column in self._with(UNKNOWN) if any(view.numbers(column))]
        if susceptances and mentions("suscept|suszept", view.headers[susceptances[0]]):
            self._roles[susceptances[0]] = "susceptance"
            self._log.assume(f"there is no reactance, so '{view.name(susceptances[0])}' was taken as its inverse.")
        elif susceptances:
            self._ask(susceptances[0], f"is '{view.name(susceptances[0])}' the inverse of X?", ["susceptance"])
        elif unknown and not self._with(OPEN):
            prompt = f"no column is known to be the reactance. Is it '{view.name(unknown[0])}'?"
            self._ask(unknown[0], prompt, REACTANCES)
        elif not self._with(OPEN):
            self._log.fail("it gives no reactance, and the flows on a network's lines cannot be told without one.")

    def _settle_measure(self, column: int) -> None:
        view, header = self._view, self._view.headers[column]
        sizes = [abs(size) for cell in view.sample(column) if (size := rough_reactance(cell))]
        stated = header_with_unit(view, column, IMPEDANCE, self._log)
        stated = stated if kind_in(stated) or mentions(PER_LENGTH, stated) else ""
        is_percent = mentions(PERCENT, stated) or any(isinstance(size, Share) for size in view.numbers(column))
        names_a_base = self._with("own_base") or stated_base(view, must_be_called_so=self._is_of_transformers)
        of_impedances = [text for text in remarks_on(view) if mentions(f"{IMPEDANCE.names}|{PER_UNIT}", text)]
        may_go_by_length = self._with("length") and any(mentions(PER_LENGTH, text) for text in of_impedances)
        is_short_circuit = re.fullmatch("(?:[uv]k|[uvz]cc|usc)(?:percent|pu)?|shortcircuit.*", compact(header))
        if kind_in(stated) == "other":
            self._log.fail(f"'{header}' is in a unit that cannot be read. Give it in ohms, per unit or percent.")
        elif (is_short_circuit or mentions(_ON_ITS_RATING, header)) and not mentions(OHMS, stated):
            self._settle_on_its_rating(column, stated, sizes, is_percent=is_percent)
        elif is_of_pypsa(view) and not stated:
            has_taps = self._is_of_transformers or {"tap_ratio", "phase_shift"} & set(view.headers)
            self._roles[column] = "reactance_own" if has_taps else "reactance_ohms"
            self._log.note(f"as in PyPSA, '{header}' is {'per unit on the rating' if has_taps else 'in ohms'}.")
        elif mentions(PER_LENGTH, stated):
            if not mentions(OHMS, stated):
                self._log.fail(f"'{header}' goes by the length, which can be read only in ohms.")
            self._roles[column] = "reactance_per_length"
        elif has_unknown_divisor(stated) or may_go_by_length:
            offered = ["reactance_ohms", "reactance_per_length"]
            self._ask(column, f"is '{view.name(column)}' that of the whole line, or by its length?", offered)
        elif mentions(OHMS, stated) and not mentions(PER_UNIT, stated):
            self._roles[column] = "reactance_ohms"
        elif (self._is_of_transformers and not names_a_base) or any(mentions(_ON_ITS_RATING, t) for t in of_impedances):
            both = ["reactance_percent", "reactance_own_percent"]
            offered = both if is_percent else ["reactance", "reactance_own", *both, "reactance_ohms"]
            self._ask(column, f"is '{view.name(column)}' on the system's base, or on each one's rating?", offered)
        elif is_percent or mentions(PER_UNIT, stated):
            self._roles[column] = "reactance_percent" if is_percent else "reactance"
        elif sizes and median(sizes) > _LARGEST_PER_UNIT:
            offered = ["reactance_ohms", "reactance_percent", "reactance"]
            self._ask(column, f"'{view.name(column)}' is large for a reactance in per unit. What is it in?", offered)
        else:
            self._roles[column] = "reactance"
            say = self._log.note if names_a_base or not header else self._log.assume
            say(f"'{view.name(column)}' was taken as per unit, on one base for all lines.")

    def _settle_on_its_rating(self, column: int, stated: str, sizes: list[float], *, is_percent: bool) -> None:
        if is_percent or (not stated and median(sizes or [0]) > _LARGEST_PER_UNIT):
            self._roles[column] = "reactance_own_percent"
        elif stated:
            self._roles[column] = "reactance_own"
        else:
            prompt = f"'{self._view.name(column)}' is small for a percentage. What is it in?"
            self._ask(column, prompt, ["reactance_own", "reactance_own_percent"])

    def _settle_limit(self) -> None:
        view, ratings = self._view, self._with("rating")
        self._give(ratings, FACT)
        usual = [column for column in ratings if not mentions(_FOR_EMERGENCIES, view.headers[column])] or ratings[:1]
        usual = [column for column in usual if any(view.numbers(column))] or usual[:1]
        are_lettered = any(mentions(r"[(\[]b[)\]]", view.headers[column]) for column in ratings)
        measures = {column: self._measure_of_limit(column, are_lettered=are_lettered) for column in usual}
        usual = [column for column in usual if measures[column] == "limit"] or usual
        if len(usual) > 1:
            offered = {column: measures[column] or "limit" for column in usual}
            ask_among(view, offered, "which of its ratings is the limit?", self._log)
            self._give(usual, OPEN)
        elif usual and (role := measures[usual[0]]):
            self._roles[usual[0]] = role
            others = [f"'{view.name(column)}'" for column in ratings if column != usual[0]]
            self._log.note_some(f"the limit is '{view.name(usual[0])}', and not {{}}.", others)
        elif usual:
            self._ask(usual[0], f"what is '{view.name(usual[0])}' in?", LIMITS)
        elif not self._with(*LIMITS, OPEN) and not self._table.ignores_the_rest:
            unknown = [column for column in self._with(UNKNOWN) if any(view.numbers(column))]
            for column in unknown:
                prompt = f"no column is known to be the limit. Is it '{view.name(column)}'?"
                self._ask(column, prompt, LIMITS, others=len(unknown) - 1)

    def _settle_own_base(self) -> None:
        """A reactance on the rating is on the nameplate's, even where another column is the limit."""
        if self._with("reactance_own", "reactance_own_percent") and not self._with("own_base"):
            spare = [column for column in self._with(FACT, "ignore") if not self._table.fixed_role(column)]
            headers = {column: self._view.headers[column] for column in spare}
            rated = [
                column
                for column in spare
                if re.fullmatch("sn|snom|rated(?:power)?", compact(headers[column]).removesuffix("mva"))
            ]
            self._give(rated[:1], "own_base")

    def _measure_of_limit(self, column: int, *, are_lettered: bool) -> str | None:
        """None where that is in doubt."""
        header, sizes = header_with_unit(self._view, column, RATING, self._log), self._view.numbers(column)
        kind = kind_in(header)
        if kind == "percent" or any(isinstance(size, Share) for size in sizes):
            return None
        if kind == "per unit":
            return "limit_pu"
        if kind == "power" or is_of_pypsa(self._view) or are_lettered or not header:
            return "limit"
        if kind == "current" or mentions(AMPERES, header):
            return "limit_amperes"
        has_per_unit = any(mentions(PER_UNIT, text) for text in remarks_on(self._view))
        least = _LARGEST_LIMIT_PU if has_per_unit else _LEAST_MEGAWATTS
        return None if 0 < max(sizes, default=0) <= least else "limit"
