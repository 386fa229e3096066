"""A week is solved whole. A longer horizon goes by overlapping windows, each starting from where the last one stood.

The windows' prices, laid end to end, are multipliers like any others, so the checker gets a bound for the whole from
them. The bounds that HiGHS finds for the windows do not add up to one, and are left out.

What a window may take from the stores and the budgets is set by `pacing`.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.commitment import goes_by_windows, hours_before, in_each_period
from dispatchdesk.case.curves import Array, in_service, output_limits
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.handover import returning_from
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import period_name
from dispatchdesk.results import EnergyValues, Evidence, LinePrices, Multipliers, Progress
from dispatchdesk.solvers import memory
from dispatchdesk.solvers.contract import Candidate, Impossible, Monitor, Proposal, SolverFailure, Stopped
from dispatchdesk.solvers.convex.trading import sized_problem
from dispatchdesk.solvers.search.anytime import DEFAULT_SECONDS
from dispatchdesk.solvers.search.commitment.board import FIXED_STARTS
from dispatchdesk.solvers.search.commitment.pacing import Pacing
from dispatchdesk.solvers.search.commitment.search import CommitmentSearch

# A window is this long, and the last third of it only looks ahead.
_WINDOW_HOURS, _FEWEST_PERIODS, _MOST_PERIODS = 72, 24, 288
_WINDOW_SECONDS, _WINDOW_GAP = 10.0, 1e-3
_MOST_STEPS_BACK, _AROUND = 2, 6
_BY_WINDOWS = "The horizon is longer than a week, so it was planned in overlapping windows. The bound is for all of it."
_PACED = "Each window had its share of the stores and budgets, so their values are those within the windows."


def plan_commitment(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    periods = len(case.load)
    length = int(np.clip(round(_WINDOW_HOURS / case.period_hours), _FEWEST_PERIODS, _MOST_PERIODS))
    is_whole = not goes_by_windows(case)
    if reason := memory.shortage(case, memory.for_commitment(case, periods if is_whole else length)):
        raise CaseError(reason)
    if not is_whole:
        return _Windows(case, monitor, length).run()
    monitor.time_limit = monitor.time_limit or DEFAULT_SECONDS
    return CommitmentSearch(case, sized_problem(case, monitor), monitor, monitor.time_limit - monitor.seconds).run()


@dataclass(frozen=True, eq=False)
class _Planned:
    periods: range
    found: Candidate
    evidence: Evidence
    levels: Array | None
    """MWh, as its periods × stores."""
    budgets: tuple[str, ...]
    """The names of those that count any of its periods."""


class _Windows:
    def __init__(self, case: Case, monitor: Monitor, length: int) -> None:
        self._case, self._monitor, self._length, self._step = case, monitor, length, 2 * length // 3
        self._online, self._low = in_service(case), output_limits(case)[0]
        self._power, self._running = np.full(self._low.shape, np.nan), self._online.copy()
        self._planned: list[_Planned] = []
        self._pacing: Pacing | None = None

    def run(self) -> Iterator[Proposal]:
        periods, start, end, steps_back = len(self._case.load), 0, 0, 0
        if self._case.storage or self._case.budgets:
            self._monitor.report(Progress(0, "Planning the stores and budgets"))
            self._pacing = Pacing(self._case, sized_problem(self._case, self._monitor), self._monitor)
            yield from self._pacing.proposals()
            if (worst := self._pacing.worst_period) is not None:
                yield from self._prove_impossible(range(max(worst - _AROUND, 0), min(worst + _AROUND, periods)))
        while end < periods or steps_back:
            end = end if steps_back else min(start + self._length, periods)
            self._report(start)
            window = range(start, end)
            planned = yield from self._search(window, self._continued(window), is_relaxed=not (start or self._pacing))
            if planned is None and self._pacing and end < periods:
                planned = yield from self._search(window, self._continued(window, keeps_pace=False), is_relaxed=False)
            if planned:
                self._keep(planned)
                start, steps_back = end - (self._length - self._step), 0
            elif steps_back < _MOST_STEPS_BACK and self._planned:
                # The window before may have led into a dead end, so the two are planned as one.
                start, steps_back = self._planned.pop().periods.start, steps_back + 1
            else:
                yield from self._prove_impossible(window)
                raise SolverFailure(
                    f"Planning by windows ran into a dead end after {period_name(self._case, start).lower()}. That "
                    "does not prove the case infeasible. Solve the week around it alone, to see what is in the way."
                )
        yield self._joined()

    def _prove_impossible(self, window: range) -> Iterator[Proposal]:
        """Without their levels the stores are plain units, which leaves a relaxation of the whole."""
        alone = replace(arrange_periods(self._case, window), storage=(), budgets=())
        yield from self._search(window, _without_history(alone) if window.start else alone, is_relaxed=True)

    def _report(self, start: int) -> None:
        text = f"Planning from {period_name(self._case, start).lower()}"
        progress = Progress(start / len(self._power), text, self._power.copy(), running=self._running.copy())
        self._monitor.report(replace(progress, seconds=self._monitor.seconds))

    def _keep(self, planned: _Planned) -> None:
        self._power[planned.periods], self._running[planned.periods] = planned.found.dispatch, planned.found.running
        self._planned.append(planned)

    def _continued(self, window: range, *, keeps_pace: bool = True) -> Case:
        case = arrange_periods(self._case, window)
        if pacing := self._pacing:
            last = self._planned[-1] if window.start else None
            levels = None if last is None or last.levels is None else last.levels[window.start - 1 - last.periods.start]
            budgets = pacing.budgets(window, self._power, self._running, keeps_pace=keeps_pace)
            case = replace(case, storage=pacing.stores(window, levels, keeps_pace=keeps_pace), budgets=budgets)
        units = [self._continued_unit(unit, index, window) for index, unit in enumerate(case.units)]
        return replace(case, units=tuple(units)) if window.start else case

    def _continued_unit(self, unit: Unit, index: int, window: range) -> Unit:
        start, hours = window.start, self._case.period_hours
        was_on, output = self._running[start - 1, index], float(self._power[start - 1, index])
        if (rules := unit.commitment) is None:
            return replace(unit, p_initial=output if was_on else returning_from(unit, hours))
        changes = np.flatnonzero(self._running[:start, index] != was_on)
        elapsed, past = (start - 1 - changes.max(initial=-1)) * hours, hours_before(self._case.units[index])
        if not changes.size:
            elapsed += np.inf if past is None else abs(past) * ((past > 0) == was_on)
        # The first period keeps its states, because the reserve of the one before counts on them.
        must_run, must_stop = (in_each_period(switch, len(window)) for switch in (rules.must_run, rules.must_stop))
        must_run[0], must_stop[0] = self._running[start, index], not self._running[start, index]
        history = float(elapsed if was_on else -elapsed)
        rules = replace(
            rules, initial_hours=history, must_run=tuple(must_run.tolist()), must_stop=tuple(must_stop.tolist())
        )
        return replace(unit, p_initial=output if was_on else None, commitment=rules)

    def _search(self, window: range, case: Case, *, is_relaxed: bool) -> Generator[Proposal, None, _Planned | None]:
        """None if the window has no schedule. Where it is a relaxation of the whole, that is passed on as a proof."""
        outer, windows_left = self._monitor, (len(self._power) - window.start) / self._step
        seconds = (
            _WINDOW_SECONDS if outer.time_limit is None else (outer.time_limit - outer.seconds) / (windows_left + 1)
        )
        monitor = Monitor(should_stop=outer.must_stop, gap=max(outer.gap, _WINDOW_GAP))
        problem = sized_problem(case, monitor)
        if self._pacing and window.stop == len(self._power):
            problem = self._pacing.closing_the_round(problem)
        search = CommitmentSearch(case, problem, monitor, max(seconds, DEFAULT_SECONDS))
        found = None
        with suppress(Stopped, SolverFailure), closing(search.run()) as proposals:
            for proposal in proposals:
                if isinstance(proposal, Impossible) and is_relaxed:
                    yield self._in_the_whole(proposal, window)
                elif isinstance(proposal, Impossible):
                    break
                found = proposal if isinstance(proposal, Candidate) else found
                is_settled = search.board.is_good_enough() and search.board.proposals.empty()
                if found and (is_settled or monitor.seconds > seconds):
                    break
        if found is None or search.board.best_prices is None:
            outer.checkpoint()
            return None
        stores, size = problem.stores, problem.scale.power
        levels = stores.in_mwh(stores.follow(found.dispatch / size)[0], size) if stores else None
        return _Planned(
            window, found, search.board.best_prices.evidence, levels, tuple(own.name for own in case.budgets)
        )

    def _in_the_whole(self, proposal: Impossible, window: range) -> Impossible:
        """The other periods are left unsolved, and unpriced."""
        closest, running, evidence = np.full(self._low.shape, np.nan), self._running.copy(), proposal.evidence
        closest[window], running[window] = proposal.closest, proposal.running
        placed = evidence and _end_to_end([(window, evidence)], len(closest))
        eased = proposal.eased and self._in_the_whole(proposal.eased, window)
        return Impossible(closest, placed, running, is_least=False, eased=eased)

    def _joined(self) -> Candidate:
        prices, periods = np.zeros((2, len(self._power))), len(self._power)
        for planned in self._planned:
            prices[:, planned.periods] = planned.found.price, planned.found.reserve_price
        evidence = _end_to_end([(planned.periods, planned.evidence) for planned in self._planned], periods)
        of_budgets = self._over_windows([planned.evidence.multipliers.budgets for planned in self._planned])
        evidence = replace(evidence, multipliers=replace(evidence.multipliers, budgets=of_budgets))
        algorithm, notes = f"{self._planned[0].found.algorithm}, by windows", (FIXED_STARTS, _BY_WINDOWS)
        found = Candidate(self._power, prices[0], prices[1], evidence, algorithm, notes, running=self._running)
        found = replace(found, line_prices=self._line_prices())
        return replace(found, values=self._values(), notes=(*notes, _PACED)) if self._pacing else found

    def _line_prices(self) -> LinePrices | None:
        if self._case.network is None:
            return None
        tables = np.zeros((2, len(self._power), len(self._case.network.lines)))
        for planned in self._planned:
            tables[:, planned.periods] = planned.found.line_prices or 0
        return LinePrices(*tables)

    def _values(self) -> EnergyValues:
        stored, own_values = np.zeros((len(self._power), len(self._case.storage))), []
        for planned in self._planned:
            assert planned.found.values is not None
            stored[planned.periods] = planned.found.values.stored
            own_values.append(planned.found.values.budgets)
        return EnergyValues(stored, self._over_windows(own_values))

    def _over_windows(self, prices: Sequence[Array | None]) -> Array:
        """For each budget, the median of its prices in the windows that count it."""
        by_name: dict[str, list[float]] = {budget.name: [] for budget in self._case.budgets}
        for planned, own in zip(self._planned, prices, strict=True):
            for name, price in zip(
                planned.budgets, np.zeros(len(planned.budgets)) if own is None else own, strict=True
            ):
                by_name[name].append(float(price))
        return np.array([np.median(own) for own in by_name.values()])


def _without_history(case: Case) -> Case:
    def freed(unit: Unit) -> Unit:
        return replace(
            unit, p_initial=None, commitment=unit.commitment and replace(unit.commitment, initial_hours=None)
        )

    return replace(case, units=tuple(map(freed, case.units)))


def _end_to_end(parts: list[tuple[range, Evidence]], periods: int) -> Evidence:
    """Windows meet in the middle of their overlap, away from the edges that distort their prices."""
    around, ramp, reach, cover = np.zeros((4, periods, parts[0][1].dispatch.shape[1]))
    (balance, reserve), known = np.zeros((2, periods)), parts[0][0].start
    first = parts[0][1].multipliers
    stored, lines = (np.zeros((periods, 0 if own is None else own.shape[1])) for own in (first.stored, first.lines))
    for window, evidence in parts:
        skipped, own = max(known - window.start, 0) // 2, evidence.multipliers
        given = (evidence.dispatch, own.balance, own.ramp, own.reserve, own.reach, own.cover, own.stored, own.lines)
        for whole, part in zip((around, balance, ramp, reserve, reach, cover, stored, lines), given, strict=True):
            whole[window[skipped:]] = 0 if part is None else part[skipped:]
        known = window.stop
    multipliers = Multipliers(balance, ramp, reserve, reach, cover if cover.any() else None)
    multipliers = replace(multipliers, stored=stored if stored.size else None, lines=lines if lines.size else None)
    return Evidence(around, multipliers)
