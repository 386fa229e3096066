"""A list from which to pick the moment between two periods."""

from PySide6.QtWidgets import QComboBox

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import clock_text, period_noun, period_time
from dispatchdesk_gui.typed_times import shown_time, stored_time


def shown_moment(case: Case, periods: int) -> str:
    """The time after that many periods, in the region's format. It is empty in a case without a start."""
    time = period_time(case, periods)
    if time is None:
        return ""
    repeated = clock_text(case, time, "%M").partition(" ")[2]
    return f"{shown_time(stored_time(time))} {repeated}".strip()


class PeriodBox(QComboBox):
    """Each entry is the end of a period."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMaxVisibleItems(25)
        # Some styles would otherwise list a whole year at once.
        self.setStyleSheet("combobox-popup: 0")

    @property
    def periods(self) -> int:
        """How many lie before the moment."""
        return self.currentIndex() + 1

    def offer(self, case: Case, most: int, chosen: int) -> None:
        def caption(periods: int) -> str:
            words, moment = f"the end of {period_noun(case).lower()} {periods}", shown_moment(case, periods)
            return f"{moment}, {words}" if moment else words.capitalize()

        self.blockSignals(True)
        self.clear()
        self.addItems([caption(periods) for periods in range(1, most + 1)])
        self.setCurrentIndex(min(max(chosen, 1), most) - 1)
        self.blockSignals(False)
