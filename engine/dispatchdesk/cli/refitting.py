"""`solve --refit-losses`: fitting B to the case's own network at a solved dispatch."""

from dataclasses import replace

from dispatchdesk import Case, CaseError, Result
from dispatchdesk.case.wording import amount, counted, period_name
from dispatchdesk.cli.terminal import Terminal


def refuse_unless_it_can_be_refitted(case: Case, number: int) -> None:
    """Before the first solve, which may take a while."""
    from dispatchdesk.grid.own_network import network_for_losses

    if case.network is None:
        raise CaseError("--refit-losses needs a case with a network. Have that read with --lines.")
    if not 1 <= number <= len(case.load):
        raise CaseError(f"--refit-losses names period {number}, but the case has {counted(len(case.load), 'period')}.")
    network_for_losses(case)


def refitted(case: Case, result: Result, number: int, terminal: Terminal) -> Case:
    from dispatchdesk.grid.own_network import refit_to_own_network

    found = refit_to_own_network(result, number - 1)
    terminal.tell(
        f"note: {period_name(case, number - 1)} was planned with {amount(found.by_formula, 3)} MW of losses, and an AC "
        f"power flow gives {amount(found.by_power_flow, 3)} MW. B was fitted there, and the case is solved again."
    )
    return replace(case, losses=found.losses)
