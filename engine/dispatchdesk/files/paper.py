"""The paper's published tables, beside what the same cases give now."""

import json
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.files.casefile import read_case_file
from dispatchdesk.solving import solve
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import Column
from dispatchdesk_resources import EXAMPLE, resource

STUDIES = ("paper_levels", "paper_day", "paper_40")


@dataclass(frozen=True, eq=False)
class PaperTable:
    title: str
    corner: str
    rows: list[str]
    columns: list[Column]


def paper_tables(study: int) -> list[PaperTable]:
    """For case study 1, 2 or 3."""
    key = STUDIES[study - 1]
    case = read_case_file(EXAMPLE[key].path)
    cqp, best = (Reading(solve(case, method)).schedule for method in ("cqp", "optimal"))
    computed: dict[str, tuple[Array, Array]] = {
        "hourly cost": (cqp.cost, best.cost),
        "total cost": (cqp.cost.sum(keepdims=True), best.cost.sum(keepdims=True)),
        "output": (cqp.dispatch[0], best.dispatch[0]),
    }
    tables = []
    for table in json.loads(resource("published.json").read_text("utf-8"))[key]:
        (now, optimum), measure, published = (
            computed[table["shows"]],
            table["measure"],
            np.array(table["cqp"], dtype=float),
        )
        columns = [
            Column("CQP, as published", measure, published),
            Column("CQP, now", measure, now),
            Column("Now − published", measure, now - published, 3),
            Column("Optimal, now", measure, optimum),
            Column("Optimal − published", measure, optimum - published, 3),
            *(Column(f"{name}, as published", measure, np.array(values)) for name, values in table["others"].items()),
        ]
        rows = table.get("rows") or range(1, len(published) + 1)
        tables.append(PaperTable(table["title"], table["corner"], list(map(str, rows)), columns))
    return tables


PAPER_NOTE = (
    "Figures marked 'as published' are quoted from Benhamida, Souag, Gharbi, Belhachem and Graa. Their iteration "
    "method and HNN have not been reproduced. Case studies 1 and 2 use Table II with three inferred corrections."
)
