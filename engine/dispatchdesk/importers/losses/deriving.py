"""B-coefficients from the network that the case holds."""

from dataclasses import replace

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, period_name
from dispatchdesk.importers.options import Log


def with_derived_losses(case: Case, log: Log) -> Case:
    from dispatchdesk.grid.own_network import derive_losses

    losses, flow, period = derive_losses(case)
    when = f" in {period_name(case, period).lower()}" * (len(case.load) > 1)
    log.note(
        f"B-coefficients were derived by Kron's method. They give the AC losses{when}, {amount(flow.losses, 3)} MW, "
        "at a dispatch that takes no account of costs. Refit them at the solved one."
    )
    return replace(case, losses=losses)
