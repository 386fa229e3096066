"""The right side of the window."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from dispatchdesk_gui.classroom.compare_view import CompareView
from dispatchdesk_gui.classroom.incremental_view import IncrementalView
from dispatchdesk_gui.classroom.steps_view import StepsView
from dispatchdesk_gui.results.banner import Banner
from dispatchdesk_gui.results.baseline_view import BaselineView
from dispatchdesk_gui.results.explanation import Explanation
from dispatchdesk_gui.results.plots_view import PlotsView
from dispatchdesk_gui.results.search_view import SearchView
from dispatchdesk_gui.results.tables_view import ScheduleView, TotalsView
from dispatchdesk_gui.results.trade_off_view import TradeOffView
from dispatchdesk_gui.results.worth_view import WorthView
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import column, holding

if TYPE_CHECKING:
    from dispatchdesk_gui.diagram.view import NetworkView

_ROOM_FOR_ALL = 850


class ResultsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.banner, self.explanation = Banner(session), Explanation(session)
        self.plots, self.schedule, self.totals = PlotsView(session), ScheduleView(session), TotalsView(session)
        self.baseline, self.trade_off = BaselineView(session), TradeOffView(session)
        self.search, self.worth = SearchView(session), WorthView(session)
        self.incremental, self.steps, self.compare = IncrementalView(session), StepsView(session), CompareView(session)
        self._network_layout = column()
        self.network = holding(self._network_layout)
        self.diagram: NetworkView | None = None
        """What the Network tab holds, from when a case first has a network."""
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Results")
        views = {
            "Plots": self.plots,
            "Network": self.network,
            "Schedule": self.schedule,
            "Totals": self.totals,
            "Worth": self.worth,
            "Search": self.search,
            "Baseline": self.baseline,
            "Trade-off": self.trade_off,
            "Incremental cost": self.incremental,
            "Steps": self.steps,
            "Compare": self.compare,
        }
        for title, view in views.items():
            self.tabs.addTab(view, title)
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.addWidget(self.tabs)
        self.splitter.addWidget(self.explanation)
        self.splitter.setStretchFactor(0, 1)
        self.splitter.setSizes([520, 92])
        self.setLayout(column(self.banner, (self.splitter, 1)))
        for signal in (session.state_changed, session.progressed):
            signal.connect(self._offer_tabs)
        self.banner.worth_wanted.connect(lambda: self.tabs.setCurrentWidget(self.worth))
        self.tabs.currentChanged.connect(self._make_room)
        self._usual_sizes: list[int] = []
        self._is_presenting = self._had_network = False
        session.document.changed.connect(self._follow_new_network)
        session.result_changed.connect(self._fit_explanation)
        for signal in (session.result_changed, session.progressed):
            signal.connect(self._fit_plots)

    def _fit_explanation(self) -> None:
        """Without a schedule, the text is the answer, and borrows room from the plots."""
        result, sizes = self._session.result, self.splitter.sizes()
        if result and result.diagnosis and len(result.messages) > 1 and all(sizes):
            self._usual_sizes = self._usual_sizes or sizes
            text = max(sizes[1], sum(sizes) * 2 // 5)
            self.splitter.setSizes([sum(sizes) - text, text])
            self._fit_plots()
        else:
            self.give_room_back()

    def give_room_back(self) -> None:
        if self._usual_sizes:
            self.splitter.setSizes(self._usual_sizes)
            self._usual_sizes = []
            self._fit_plots()

    def set_presenting(self, presenting: bool) -> None:
        self._is_presenting = presenting
        self._fit_plots()

    def _fit_plots(self) -> None:
        """On a small screen, one readable plot is better than two that are not. A single period needs only one."""
        session = self._session
        case = session.result.case if session.result and not session.progress else session.document.case
        is_cramped = self._is_presenting or bool(self._usual_sizes)
        self.plots.bottom.setVisible(len(case.load) != 1 and (not is_cramped or self.height() > _ROOM_FOR_ALL))

    def _make_room(self) -> None:
        """Some views explain themselves, and need the height on a projector."""
        self_explaining = self.network, self.worth, self.incremental, self.steps, self.compare
        self.explanation.setVisible(self.tabs.currentWidget() not in self_explaining)

    def _add_diagram(self) -> None:
        from dispatchdesk_gui.diagram.view import NetworkView

        self.diagram = NetworkView(self._session)
        self.diagram.place_chosen.connect(self.explanation.place_chosen)
        self._network_layout.addWidget(self.diagram)

    def _follow_new_network(self) -> None:
        """One that is being typed in is seen to grow."""
        network, was_without = self._session.document.case.network, not self._had_network
        self._had_network = network is not None
        if network and was_without and len(network.buses) == 1:
            self.tabs.setCurrentWidget(self.network)

    def _offer_tabs(self) -> None:
        session, case = self._session, self._session.document.case
        if case.network and self.diagram is None:
            self._add_diagram()
        offered = {
            self.network: case.network is not None,
            self.worth: bool(case.storage or case.budgets or case.network),
            self.search: session.may_search,
            self.baseline: session.baseline is not None,
            self.trade_off: any(unit.emission for unit in case.units),
        }
        for view, is_offered in offered.items():
            if self.tabs.isTabVisible(self.tabs.indexOf(view)) != is_offered:
                if self.tabs.currentWidget() is view:
                    self.tabs.setCurrentIndex(0)
                self.tabs.setTabVisible(self.tabs.indexOf(view), is_offered)
