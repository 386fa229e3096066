"""The left side of the window: the editor tabs, and the list of problems under them."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSplitter, QToolButton

from dispatchdesk import Place
from dispatchdesk.case.fields import FUELS, HOURLY_PRICES, NETWORK, POWER_FLOW, STARTS_AND_STOPS, UNSERVED_LOAD
from dispatchdesk.case.wording import counted, listed
from dispatchdesk_gui.editors.energy_pages import BudgetsPage, InflowsPage, PricesPage, StoresPage
from dispatchdesk_gui.editors.features import (
    AVAILABILITY,
    BUDGETS,
    DIAGRAM_PLACES,
    FEATURES,
    INFLOWS,
    LOAD_SHARES,
    OF_A_NETWORK,
    OUTAGES,
    PART_OF,
    RESERVE,
    STORES,
    feature_at,
    features_in_use,
)
from dispatchdesk_gui.editors.fuels_page import FuelsPage
from dispatchdesk_gui.editors.grid import Grid, Scene
from dispatchdesk_gui.editors.losses_page import LossesPage
from dispatchdesk_gui.editors.network_pages import BusesPage, LinesPage, LoadSharesPage
from dispatchdesk_gui.editors.outages_page import OutagesPage, dated_outage_at
from dispatchdesk_gui.editors.pages import AvailabilityPage, LoadPage, Page, SettingsPage, UnitsPage
from dispatchdesk_gui.editors.problems import ProblemsPane
from dispatchdesk_gui.editors.reserve_rule import edit_reserve_rule
from dispatchdesk_gui.editors.stopping import can_stop, with_stopping
from dispatchdesk_gui.editors.tabs import PageTabs, SharedTab
from dispatchdesk_gui.prompts import ask_which
from dispatchdesk_gui.selection import Selection
from dispatchdesk_gui.session import Session

_PROBLEMS_HEIGHT, _ASSUMPTIONS_IN_SIGHT = 120, 2
_IN_THE_MENU = {
    STORES: f"{STORES}: batteries, reservoirs",
    BUDGETS: f"{BUDGETS}: water, fuel, emission caps",
    OUTAGES: f"{OUTAGES}: a dated list",
    FUELS: f"{FUELS}: prices and heat curves",
    NETWORK: f"{NETWORK}: buses and line limits",
    POWER_FLOW: f"{NETWORK}: figures for an AC power flow",
    DIAGRAM_PLACES: f"{NETWORK}: positions in the diagram",
    LOAD_SHARES: f"{NETWORK}: load shares by period",
}
"""With the words that a user would look for."""
_EMPTY_RULES = "An empty cell means no such rule, but ramps still limit a start and a stop."
_CYCLIC_DAY = (
    "This case is cyclic: its last period ramps into its first. Units can start and stop only in a case that has a "
    "beginning.\n\nWithout Cyclic the first period is free, until you give the units' initial hours."
)


class EditorPanel(QSplitter):
    noticed = Signal(str)
    hinted = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._document = document = session.document
        self._asked_for: set[str] = set()
        # Connected before the grids, which must know their columns when they refresh.
        document.replaced.connect(self._asked_for.clear)
        document.changed.connect(self._show_features)
        self.units, self.load, self.losses = UnitsPage(document), LoadPage(document), LossesPage(session)
        self.availability, self.settings = AvailabilityPage(document), SettingsPage(document)
        self.stores, self.budgets = StoresPage(document), BudgetsPage(document)
        self.prices, self.inflows = PricesPage(document), InflowsPage(document)
        self.outages, self.fuels = OutagesPage(document), FuelsPage(document)
        self.buses, self.lines, self.load_shares = BusesPage(document), LinesPage(document), LoadSharesPage(document)
        self.pages: tuple[Page, ...] = (self.units, self.load, self.losses, self.availability, self.settings)
        self.pages += (self.stores, self.budgets, self.prices, self.inflows, self.outages, self.fuels)
        self.pages += (self.load_shares, self.buses, self.lines)
        self._feature_of: dict[Page, str] = {
            self.availability: AVAILABILITY,
            self.stores: STORES,
            self.budgets: BUDGETS,
            self.prices: HOURLY_PRICES,
            self.inflows: INFLOWS,
            self.outages: OUTAGES,
            self.fuels: FUELS,
            self.lines: NETWORK,
            self.buses: NETWORK,
            self.load_shares: LOAD_SHARES,
        }
        """The pages that are shown only with their feature."""
        network = SharedTab("Network", (self.buses, self.lines, self.load_shares))
        by_period = SharedTab("By period", (self.outages, self.availability, self.prices, self.inflows))
        self.tabs = PageTabs(
            self.units, self.fuels, self.stores, self.budgets, network, self.load, self.losses, by_period, self.settings
        )
        for page in self.pages:
            page.grid.noticed.connect(self.noticed)
        self.stores.inflows_wanted.connect(self._show_inflow)
        self.buses.shares_wanted.connect(self._show_load_shares)
        self.prices.tie_line_added.connect(lambda: self.go_to(Place("b_by_period", len(document.case.units) - 1)))

        self.features_menu = QMenu("&Features", self)
        self.feature_actions = {name: self._feature_action(name) for name in FEATURES}
        more = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup, autoRaise=True)
        more.setText("Features ")
        more.setToolTip("Show the editors for stores, budgets, lines, outages, reserve and other optional features")
        more.setMenu(self.features_menu)
        self.tabs.setCornerWidget(more)

        self.problems_pane = ProblemsPane(document)
        self.problems = self.problems_pane.list
        self.problems_pane.place_chosen.connect(self.go_to)
        # In a table, one more press of Delete would clear a cell.
        self.problems_pane.emptied.connect(self.tabs.tabBar().setFocus)
        self.addWidget(self.tabs)
        self.addWidget(self.problems_pane)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(0, 1)
        self.setSizes([520, _PROBLEMS_HEIGHT])
        self._was_crowded = False
        document.changed.connect(self._fit_problems)
        document.assumptions_changed.connect(self._fit_problems)
        self._unit_count = 0
        document.replaced.connect(self._start_over)
        document.changed.connect(self._mention_missing_losses)
        document.revisited.connect(self._revisit)

    def _fit_problems(self) -> None:
        """Many assumptions get more room, which they keep until the last has gone."""
        count = len(self._document.case.assumptions)
        is_crowded = count > (0 if self._was_crowded else _ASSUMPTIONS_IN_SIGHT)
        if is_crowded != self._was_crowded:
            self._was_crowded = is_crowded
            height = max(self.height() * 3 // 10 if is_crowded else 0, _PROBLEMS_HEIGHT)
            self.setSizes([self.height() - height, height])

    def _start_over(self) -> None:
        self._unit_count = len(self._document.case.units)
        self.tabs.turn_to(self.units)

    def _mention_missing_losses(self) -> None:
        case, before = self._document.case, self._unit_count
        self._unit_count = len(case.units)
        if self._unit_count > before and case.losses and not all(map(any, case.losses.B or ())):
            self.hinted.emit(
                "A new unit has zeros in B, so it causes no losses until you fill them in on the Losses tab."
            )

    @property
    def page(self) -> Page:
        return self.tabs.page

    @property
    def grid(self) -> Grid:
        return self.page.grid

    def finish_typing(self) -> None:
        for page in self.pages:
            page.grid.finish_typing()

    def open_page(self, page: Page) -> None:
        if not self.tabs.offers(page):
            self._ask_for(self._feature_of[page], True)
        self.show()
        self.tabs.turn_to(page)
        page.grid.setFocus()

    def go_to(self, place: Place) -> None:
        self.finish_typing()
        place = dated_outage_at(self._document.case, place) or place
        if feature := feature_at(place):
            self._ask_for(feature, True)
        if place.key in ("p_min_by_period", "p_max_by_period"):
            self.availability.limit.setCurrentIndex(int(place.key == "p_min_by_period"))
        for page in self.pages:
            if cell := page.sheet.cell_of(self._document.case, place):
                self.open_page(page)
                page.grid.go_to(*cell)
                return

    def show_notation(self) -> None:
        self._show_features()
        self.units.grid.refresh()
        self.units.grid.fit_columns()
        self.units.invalidate()
        self.problems_pane.refresh()

    def set_reserve_rule(self) -> None:
        self.open_page(self.load)
        edit_reserve_rule(self.load)

    def _show_inflow(self) -> None:
        self.finish_typing()
        self.go_to(Place("inflow", store=self.stores.grid.selection.active[0]))

    def _show_load_shares(self) -> None:
        self.finish_typing()
        self.go_to(Place("load_share", period=0, bus=self.buses.grid.selection.active[0]))

    def let_stop(self, *, selected_only: bool = False) -> bool:
        """One undo step. Whether any unit was changed."""
        case, rows = self._document.case, self._unit_rows(selected_only)
        unable = [case.units[row].name for row in rows if not can_stop(case.units[row])]
        wanted = [row for row in rows if can_stop(case.units[row]) and not case.units[row].commitment]
        if wanted and case.cyclic and not ask_which(self, _CYCLIC_DAY, ("Switch Cyclic off, and let them stop",)):
            return False
        if wanted:
            changed = with_stopping(replace(case, cyclic=False), wanted, True)
            self.units.grid.change_case("Let units start and stop", changed)
        self._show_stopping(rows)
        stopping = sum(unit.commitment is not None for unit in self._document.case.units)
        self.hinted.emit(f"{counted(stopping, 'unit')} may start and stop. {_EMPTY_RULES}")
        self.noticed.emit(f"{listed(unable)} cannot stop, because of a negative minimum." if unable else "")
        return bool(wanted)

    def keep_running(self, *, selected_only: bool = False) -> None:
        rows = self._unit_rows(selected_only)
        self.units.grid.change_case("Keep units running", with_stopping(self._document.case, rows, False))
        if STARTS_AND_STOPS in features_in_use(self._document.case):
            self._show_stopping(rows)
        else:
            self._ask_for(STARTS_AND_STOPS, False)

    def _unit_rows(self, selected_only: bool) -> list[int]:
        count = len(self._document.case.units)
        return [row for row in self.units.grid.selection.rows if row < count] if selected_only else [*range(count)]

    def _show_stopping(self, rows: list[int]) -> None:
        grid, column = self.units.grid, self.units.sheet.position("commitment")
        if rows and column is not None and self.isVisible():
            self.open_page(self.units)
            grid.reveal(Selection.of_lines(rows, [column]))
            grid.scroll_to_left(column)

    def _revisit(self, scene: Scene | None) -> None:
        """What Undo changes must not happen out of sight."""
        if scene and self.isVisible():
            page = next(page for page in self.pages if page.sheet is scene.sheet)
            if page is self.availability:
                self.availability.limit.setCurrentIndex(scene.layer)
            self.open_page(page)
            page.grid.reveal(scene.selection)

    def _feature_action(self, name: str) -> QAction:
        action = self.features_menu.addAction(_IN_THE_MENU.get(name, name))
        action.setCheckable(True)
        action.triggered.connect(lambda: self._switch(name, action.isChecked()))
        return action

    def _switch(self, feature: str, wanted: bool) -> None:
        """The editor in which it can be used comes to the front."""
        self._ask_for(feature, wanted)
        if wanted and feature == UNSERVED_LOAD:
            self.go_to(Place("unserved_cost"))
        elif wanted:
            homes = {name: page for page, name in self._feature_of.items()} | {RESERVE: self.load}
            homes |= {DIAGRAM_PLACES: self.buses, POWER_FLOW: self.lines}
            self.tabs.turn_to(homes.get(feature, self.units))
            self.grid.setFocus()

    def _ask_for(self, feature: str, wanted: bool) -> None:
        self.finish_typing()
        if wanted:
            self._asked_for |= {feature, PART_OF.get(feature, feature)}
        else:
            self._asked_for -= {feature, *(part for part, whole in PART_OF.items() if whole == feature)}
        self._show_features()
        for page in self.pages:
            page.grid.refresh()

    def _show_features(self) -> None:
        """A feature in use cannot be hidden, and one that was shown stays when its last value is cleared."""
        used = features_in_use(self._document.case)
        self._asked_for |= used
        for name, action in self.feature_actions.items():
            action.setChecked(name in self._asked_for)
            action.setEnabled(name not in used)
            action.setVisible(name not in OF_A_NETWORK or NETWORK in self._asked_for)
        for page in self.pages:
            page.sheet.show_features(self._asked_for)
        self.tabs.hide_only([page for page, name in self._feature_of.items() if name not in self._asked_for])
