"""MATPOWER case files. They are programs, but are only parsed here and never run."""

from typing import NoReturn

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.wording import listed
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.importers.sources.matlab.script import Script, read_script
from dispatchdesk.importers.sources.matlab.variables import Doubt, Variable

LEAST_COLUMNS = {"bus": 9, "gen": 10, "branch": 11, "gencost": 4, "dcline": 3}
_VERSION_1_OUTPUTS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
# Areas, voltage and angle limits, machine bases, capability curves, emergency ratings, and results.
_UNUSED_COLUMNS = {
    "bus": {6, *range(9, 17)},
    "gen": {6, *range(10, 18), *range(19, 25)},
    "branch": {6, 7, *range(11, 21)},
}
_REACTIVE_LIMITS = {3, 4}
_EXTENSIONS = ("A", "N", "reserves", "if", "softlims", "dclinecost", "userfcn")
_DC_LINE_STATUS = 2


def is_matpower(script: Script) -> bool:
    """A course's script may have a `gen` or a `bus` of its own, so one such name is not enough."""
    names = script.variables.keys()
    if names & {"mpc.bus", "mpc.gen"} or ("mpc" in names and not any(v.is_literal for v in script.variables.values())):
        return True
    return any({f"{prefix}gen", f"{prefix}baseMVA"} <= names for prefix in _prefixes(script))


def parse_matpower(text: str) -> GridTables:
    return network_of(read_script(text))


def network_of(script: Script) -> GridTables:
    names = _field_names(script)
    found = {field: script.variables[name] for field, name in names.items() if name in script.variables}
    used = [found[field] for field in ("baseMVA", *LEAST_COLUMNS) if field in found]
    tables = {field: _table(script, field, names[field]) for field in LEAST_COLUMNS}
    base_mva = _base_mva(script, names["baseMVA"])
    if missing := [name for name in ("bus", "gen") if not len(tables[name])] + ["baseMVA"] * (not base_mva):
        raise CaseError(f"The MATPOWER case has no {' or '.join(missing)}.")
    first = min(used, key=lambda variable: variable.line)
    if command := next((command for command in script.other_scripts if command.line >= first.line), None):
        changed = listed([f"'{variable.name}'" for variable in used if variable.line <= command.line])
        _refuse(f"Line {command.line} runs '{command.name}', which could change {changed}.")
    _check_costs_still_match(found.get("gen"), found.get("gencost"))
    fuels = found.get("genfuel")
    has_fuels = fuels and not fuels.doubt and isinstance(fuels.value, tuple) and len(fuels.value) == len(tables["gen"])
    prefix = names["genfuel"].removesuffix("genfuel")
    extensions = [key for key in _EXTENSIONS if prefix and _has_field(script, prefix + key)]
    return GridTables(
        "".join(script.function.names[:1]) if script.function else "",
        base_mva,
        tables["bus"],
        tables["gen"],
        tables["branch"],
        tables["gencost"],
        has_dc_lines=bool((tables["dcline"][:, _DC_LINE_STATUS] > 0).any()),
        fuels=tuple(map(str.strip, fuels.value)) if fuels and has_fuels and isinstance(fuels.value, tuple) else (),
        changes=tuple(sorted({change for variable in used for change in _changes(variable)})),
        unread=tuple(prefix + key for key in extensions + ["genfuel"] * bool(fuels and not has_fuels)),
    )


def _prefixes(script: Script) -> list[str]:
    return [variable.name.removesuffix("bus") for variable in script.variables.values() if variable.short_name == "bus"]


def _has_field(script: Script, name: str) -> bool:
    return any(key == name or key.startswith((f"{name}.", f"{name}(")) for key in script.variables)


def _field_names(script: Script) -> dict[str, str]:
    """The variable that holds each field. A function's outputs say which they are."""
    fields = ("baseMVA", "genfuel", *LEAST_COLUMNS)
    outputs = script.function.names[1:] if script.function else ()
    if len(outputs) >= 4:
        return {field: field for field in fields} | dict(zip(_VERSION_1_OUTPUTS, outputs, strict=False))
    structs = [prefix for prefix in _prefixes(script) if prefix]
    if outputs and _has_field(script, outputs[0]):
        structs = [f"{outputs[0]}."]
    if len(structs) > 1:
        cases = listed([str(script.variables[f"{prefix}bus"]) for prefix in structs])
        raise CaseError(f"It holds more than one case, in {cases}. Keep one of them.")
    prefix = structs[0] if structs else "mpc." if _has_field(script, "mpc") else ""
    return {field: prefix + field for field in fields}


def _refuse(reason: str) -> NoReturn:
    raise CaseError(
        f"{reason} DispatchDesk never runs a file's code. Load the case in MATPOWER and write it out with savecase."
    )


def _refuse_doubt(doubt: Doubt, name: str) -> NoReturn:
    if doubt.uneven_rows is not None:
        raise CaseError(doubt.about(name))
    _refuse(doubt.about(name))


def _base_mva(script: Script, name: str) -> float:
    if doubt := script.doubt_about(name):
        _refuse_doubt(doubt, name)
    if not (base := script.variables.get(name)):
        return 0.0
    if base.first_doubt or base.numbers.size != 1 or not 0 < base.numbers.item() < 1e100:
        raise CaseError(f"Line {base.line}: '{name}' must be one number above 0.")
    return float(base.numbers.item())


def _table(script: Script, field: str, name: str) -> Array:
    least, variable = LEAST_COLUMNS[field], script.variables.get(name)
    if doubt := script.doubt_about(name):
        # Each row of costs says how long it is.
        if field != "gencost" or doubt.uneven_rows is None or doubt.uneven_rows.shape[1] < least:
            _refuse_doubt(doubt, name)
        return doubt.uneven_rows
    if variable is None:
        return np.zeros((0, least))
    if not isinstance(variable.value, np.ndarray):
        raise CaseError(f"Line {variable.line}: '{name}' holds text, not numbers.")
    table = variable.numbers.astype(float) if variable.numbers.size else np.zeros((0, least))
    if table.shape[1] < least:
        line = max((variable.line, *variable.changes))
        raise CaseError(f"Line {line}: '{name}' has {table.shape[1]} columns, and needs at least {least}.")
    unused = _UNUSED_COLUMNS.get(field, set())
    # Reactive limits give only the power factor of a load that bids.
    if field == "gen" and not (table[:, least - 1] < 0).any():
        unused = unused | _REACTIVE_LIMITS
    for column, doubt in variable.column_doubts.items():
        if column not in unused:
            _refuse_doubt(doubt, name)
        table[:, column : column + 1] = np.nan
    return table


def _check_costs_still_match(gen: Variable | None, gencost: Variable | None) -> None:
    """A generator that is deleted without its cost would hand that cost to the next one."""
    if not gen or not gencost or len(gencost.numbers) in (0, len(gen.numbers), 2 * len(gen.numbers)):
        return
    if changes := _changes(gen) + _changes(gencost):
        line, name = max(changes)
        raise CaseError(
            f"Line {line} changes '{name}', after which there are {len(gen.numbers)} generators and "
            f"{len(gencost.numbers)} rows of costs. Change '{gen.name}' and '{gencost.name}' alike."
        )


def _changes(variable: Variable) -> list[tuple[int, str]]:
    is_new_value = variable.earlier is not None
    return [(line, variable.name) for line in (*[variable.line] * is_new_value, *variable.changes)]
