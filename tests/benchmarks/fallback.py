"""How often the interior-point method fails, so that Clarabel has to take over."""

from collections import Counter
from unittest.mock import patch

from dispatchdesk import solve
from dispatchdesk.solvers import optimal
from dispatchdesk.solvers.convex import repeated_qp
from tests.support.mixed_cases import mixed_case

CASES = 4_000
# The few cases that are not convex after all would search on.
SEARCH_SECONDS = 2


def fallback(time_limit):
    cases, taken_over, helped = Counter(), Counter(), Counter()
    for seed in range(CASES):
        with (
            patch.object(optimal, "_by_the_general_path", wraps=optimal._by_the_general_path) as general,
            patch.object(repeated_qp, "_rounds", wraps=repeated_qp._rounds) as rounds,
        ):
            status = solve(mixed_case(seed), time_limit=min(time_limit, SEARCH_SECONDS)).status.value
        for row in (status, "all"):
            cases[row] += 1
            taken_over[row] += general.called
            helped[row] += rounds.called and not general.called
    print("| outcome | cases | Clarabel took over | Clarabel only helped |\n|---|---|---|---|")
    for row, count in cases.most_common():
        shares = [f"{own[row]:,} ({own[row] / count:.2%})" for own in (taken_over, helped)]
        print("|", " | ".join([row, f"{count:,}", *shares]), "|")
    return True
