"""The loss formula against a new power flow at the solved dispatch, and the offer to fit it again there."""

from dataclasses import replace
from typing import TYPE_CHECKING

from dispatchdesk.case.wording import amount, period_name
from dispatchdesk_gui.jobs import Runner
from dispatchdesk_gui.prompts import choose_files
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, button, column, label, row

if TYPE_CHECKING:
    from dispatchdesk.grid.kron import Refit
    from dispatchdesk.grid.tables import GridTables


class NetworkCard(LazyView):
    """It uses the case's own network. For a case without one, it keeps that of an import or of a chosen file."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.runner = session, Runner(self)
        self._network: GridTables | None = None
        self._refit: Refit | None = None
        self.text = label(wrap=True)
        self._choose = button(
            "Check against a network…", self._choose_network, "Choose the MATPOWER file that the units came from"
        )
        self._apply = button("Refit at this dispatch", self._apply_refit)
        self.setLayout(column(self.text, row(self._choose, self._apply, None)))
        session.document.replaced.connect(lambda: self.use(None))
        for signal in (session.result_changed, session.period_selected, session.document.changed):
            signal.connect(self.invalidate)

    def use(self, network: "GridTables | None") -> None:
        self._network = network
        self.invalidate()

    def refresh(self) -> None:
        network, result, period = self._network, self._session.fresh_result, self._session.period
        own = self._session.document.case.network
        has_own = bool(own and any(line.resistance for line in own.lines))
        self.runner.cancel()
        self._choose.setVisible(not has_own)
        self._apply.setEnabled(False)
        for widget in (self._apply, self.text):
            widget.setVisible(has_own or network is not None)
        self.text.setText(
            "Running a power flow…" if result else "Solve the case to check the formula against a power flow."
        )
        if not (has_own or network) or result is None:
            return

        def work(_: object) -> "Refit":
            from dispatchdesk.grid.kron import refit
            from dispatchdesk.grid.own_network import refit_to_own_network

            return refit_to_own_network(result, period) if has_own or not network else refit(network, result, period)

        self.runner.start(work, self._show, self.text.setText)

    def _show(self, found: "Refit") -> None:
        self._refit, case = found, self._session.document.case
        by_flow = f"{amount(found.by_power_flow, 3)} MW."
        if case.losses is None:
            text = f"the schedule has no losses, and an AC power flow has {by_flow}"
        else:
            text = f"the formula gives {amount(found.by_formula, 3)} MW of losses, and a new AC power flow {by_flow}"
            if abs(found.by_power_flow) > 1e-6:
                text += f" It is off by {abs(found.by_formula / found.by_power_flow - 1):.2%}."
        text += "" if case.network else " Line limits are not enforced."
        self.text.setText(f"{period_name(case, self._session.period)}: {text}")
        self._apply.setEnabled(True)

    def _apply_refit(self) -> None:
        if self._refit:
            document = self._session.document
            document.edit("Refit the losses", replace(document.case, losses=self._refit.losses))
            self._session.solve()

    def _choose_network(self) -> None:
        from dispatchdesk.importers.survey import survey_files

        def refuse(reason: str) -> None:
            self.text.setText(reason)
            self.text.show()

        if paths := choose_files(self, "Choose the network", "MATPOWER cases (*.m);;All files (*)"):
            self.runner.start(
                lambda _: survey_files(paths).network,
                lambda network: self.use(network) if network else refuse(f"{paths[0].name} is not a MATPOWER case."),
                refuse,
            )
