"""The offer to price unserved load, so that a case without a schedule has one."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from dispatchdesk.case.commitment import start_cost_steps
from dispatchdesk.case.curves import fuel_cost, in_period, incremental_cost
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.scale import usable_limits
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import button, column, label, row

_TIMES_THE_DEAREST = 50
_WHERE_ALL_IS_FREE = 1000.0


def suggested_cost(case: Case) -> float:
    """A round price so far above every other that load goes unserved only where nothing else can meet it."""
    highest = usable_limits(case)[1].max(axis=0).tolist()
    prices = [_dearest_mwh(case, unit, top) for unit, top in zip(case.units, highest, strict=True) if top > 0]
    least = _TIMES_THE_DEAREST * max([0.0, *prices, *(store.cost for store in case.storage)])
    if least <= 0:
        return _WHERE_ALL_IS_FREE
    steps = (float(f"{digit}e{math.floor(math.log10(least))}") for digit in (1, 2, 5, 10))
    return next(step for step in steps if step >= least)


def _dearest_mwh(case: Case, unit: Unit, top: float) -> float:
    """At its full output and its highest price: the last MWh, or the mean of an hour's run with its start."""
    dearest, power = in_period(unit, int(np.argmax(unit.b_by_period or [0]))), np.array([top])
    start = max((cost for _, cost in start_cost_steps(unit.commitment)), default=0.0) if unit.commitment else 0.0
    mean = (fuel_cost(dearest, power)[0] + start) / top
    return float(max(mean, incremental_cost(dearest, power, case.emission_price)[0]))


class SheddingOffer(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._suggested = session, 0.0
        self.cost = NumberBox("The cost of unserved load", 0, 0, 1e15)
        self.cost.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 14))
        self.cost.setToolTip("What a MWh that is not served costs. The suggestion lies far above the dearest unit.")
        self._accept = button("Price unserved load", self._apply, "Sets this cost and solves. Undo takes it back")
        self.cost.changed.connect(lambda: self._accept.setEnabled(self.cost.is_sound))
        self.cost.entry.returnPressed.connect(self._accept.click)
        offer = row(label("For a plan, let load go unserved at"), self.cost, self._accept, None)
        self.setLayout(column(offer, self.cost.remark))

    def offer_for(self, case: Case) -> None:
        """What the user has typed stays, for as long as the suggestion does."""
        self.cost.measure.setText(f"{currency_of(case)}/MWh")
        if (suggested := suggested_cost(case)) != self._suggested:
            self._suggested = suggested
            self.cost.set_value(suggested)
            if suggested >= 1e4:
                # Spaces group the digits in every region.
                self.cost.entry.setText(f"{suggested:,.0f}".replace(",", " "))
        self.show()

    def _apply(self) -> None:
        document = self._session.document
        document.edit("Price unserved load", replace(document.case, unserved_cost=self.cost.value))
        self._session.solve()
