"""Which of the columns that could be the load is taken, or asked about."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.roles import guess_load_roles
from dispatchdesk.importers.series.totals import subtotals_among, total_among
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.table import View, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions


def _sampled(view: View, columns: list[int]) -> Array:
    rows = view.body[:: max(len(view.body) // 200, 1)]
    return np.array([[rough_number(row[column]) for column in columns] for row in rows], dtype=float)


def choose_load(view: View, roles: list[str], options: ImportOptions, log: Log) -> list[str]:
    candidates = [column for column, role in enumerate(roles) if role == "candidate"]
    if options.columns:
        chosen = list(dict.fromkeys(_column_called(view, wanted, log) for wanted in options.columns))
    else:
        chosen = _likely_load(view, candidates, log) if candidates else []
    spare = ("candidate", "hour_of_day") if chosen else ()
    return ["load" if column in chosen else "ignore" if role in spare else role for column, role in enumerate(roles)]


def refuse_total_with_parts(view: View, columns: list[int], log: Log) -> None:
    names = [view.name(column) for column in columns]
    everything = sorted({*columns, *(c for c, role in enumerate(guess_load_roles(view)) if role == "candidate")})
    for among in (columns, everything):
        total = total_among(_sampled(view, among), [view.name(column) for column in among])
        if total is not None and among[total] in columns and len(among) > 2:
            log.fail(f"'{view.name(among[total])}' is the total of the other columns, so it cannot be added to them.")
    for subtotal in subtotals_among(_sampled(view, columns)):
        log.fail(f"'{names[subtotal]}' is the total of some of the other columns, so it cannot be added to them.")
    log.note_some("the load is the sum of {}.", [f"'{name}'" for name in names])


def _column_called(view: View, wanted: str, log: Log) -> int:
    names = [view.name(column) for column in range(view.width)]
    plain = " ".join(vocabulary.folded(wanted).split())
    for matches in (
        [c for c, name in enumerate(names) if name == wanted],
        [c for c, name in enumerate(names) if vocabulary.folded(name) == plain],
        [c for c, name in enumerate(names) if plain in vocabulary.folded(name)],
    ):
        with_numbers = [c for c in matches if any(rough_number(cell) is not None for cell in view.sample(c))]
        is_same_header = len({names[c] for c in matches}) == 1
        if len(matches) == 1 or (is_same_header and len(with_numbers) == 1):
            return (with_numbers or matches)[0]
        if matches:
            log.ask(f"more than one column matches '{wanted}'.", "columns", *(names[c] for c in matches))
    log.ask(f"no column matches '{wanted}'.", "columns", *names)


def _likely_load(view: View, candidates: list[int], log: Log) -> list[int]:
    names = [view.name(column) for column in candidates]
    if len(candidates) == 1:
        return candidates
    named = [
        c
        for c, name in zip(candidates, names, strict=True)
        if mentions(f"{vocabulary.LOAD}|{vocabulary.FORECAST}", name)
    ]
    rivals = _rivals(view, candidates, named)
    is_plain_load = len(named) == 1 and not mentions(
        f"{vocabulary.FORECAST}|{vocabulary.QUALIFIED_LOAD}", view.name(named[0])
    )
    if is_plain_load and not rivals:
        others = [f"'{view.name(column)}'" for column in candidates if column not in named]
        log.note_some(f"the load is '{view.name(named[0])}', and not {{}}.", others)
        return named
    if not any(mentions(vocabulary.FORECAST, name) for name in names):
        series = _sampled(view, candidates)
        total = total_among(series, names)
        if (
            total is not None
            and len(names) > 2
            and np.nanmedian(series.sum(axis=1) / np.maximum(series[:, total], 1e-9)) > 1.95
        ):
            log.note(f"the load is '{names[total]}', the total of the other columns.")
            return [candidates[total]]
        if all(mentions(r"zon[ae]|area|\bregi|\bbus|node|feeder", name) for name in names):
            subtotals = [candidates[index] for index in subtotals_among(series)]
            log.note_some("left out as totals of other columns: {}.", [f"'{view.name(c)}'" for c in subtotals])
            return [column for column in candidates if column not in subtotals]
    likely = sorted(named + rivals)
    offered = likely if len(likely) > 1 else candidates
    may_be_summed = not rivals and _could_be_parts(view, offered)
    log.ask("which column is the load?", "columns", *map(view.name, offered), may_be_summed=may_be_summed)


def _could_be_parts(view: View, columns: list[int]) -> bool:
    """A forecast or a total among them would count the same load twice."""
    names, series = [view.name(column) for column in columns], _sampled(view, columns)
    if len(set(names)) < len(names) or any(mentions(vocabulary.FORECAST, name) for name in names):
        return False
    return total_among(series, names) is None and not subtotals_among(series)


def _rivals(view: View, candidates: list[int], named: list[int]) -> list[int]:
    """Columns that are not called a load but move with one, at about its size: an abbreviated forecast, say."""
    if not named:
        return []
    others = [c for c in candidates if c not in named and not mentions(vocabulary.SUPPLY, view.name(c))]
    load = _sampled(view, named[:1])[:, 0]
    return [c for c, series in zip(others, _sampled(view, others).T, strict=True) if _moves_with(series, load)]


def _moves_with(series: Array, load: Array) -> bool:
    known = (np.abs(series) < 1e15) & (np.abs(load) < 1e15)
    series, load = series[known], load[known]
    if len(load) < 3 or not series.std() * load.std() > 0:
        return False
    is_of_like_size = abs(series.mean() - load.mean()) < 0.25 * abs(load.mean())
    return bool(is_of_like_size and np.corrcoef(series, load)[0, 1] > 0.9)
