"""The warning on unserved load. Messages, the window and the report all give the same one."""

import numpy as np

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, money
from dispatchdesk.results import Schedule
from dispatchdesk.verify.explain.spans import spans


def unserved_in_words(case: Case, schedule: Schedule) -> str | None:
    if not schedule.unserved.any():
        return None
    energy, when = schedule.unserved.sum() * case.period_hours, spans(case, np.flatnonzero(schedule.unserved).tolist())
    return (
        f"{amount(energy)} MWh of load is not served, in {when}, by up to {amount(schedule.unserved.max())} MW. "
        f"The total cost includes {money(case, schedule.unserved_cost.sum())} for it."
    )
