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
    """The case does not hold its network, so one is kept only from an import or a choice of file."""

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
        self.runner.cancel()
        self._apply.setEnabled(False)
        for widget in (self._apply, self.text):
            widget.setVisible(network is not None)
        self.text.setText(
            "Running a power flow…" if result else "Solve the case to check the formula against a power flow."
        )
        if network is None or result is None:
            return

        def work(_: object) -> "Refit":
            from dispatchdesk.grid.kron import refit

            return refit(network, result, period)

        self.runner.start(work, self._show, self.text.setText)

    def _show(self, found: "Refit") -> None:
        self._refit = found
        error = (
            f" It is off by {abs(found.by_formula / found.by_power_flow - 1):.2%}."
            if abs(found.by_power_flow) > 1e-6
            else ""
        )
        self.text.setText(
            f"{period_name(self._session.document.case, self._session.period)}: the formula gives "
            f"{amount(found.by_formula, 3)} MW of losses, and a new AC power flow {amount(found.by_power_flow, 3)} MW."
            f"{error} Line limits are not enforced."
        )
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
