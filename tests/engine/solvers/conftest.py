import pytest

from dispatchdesk.case import commitment
from dispatchdesk.solvers.convex import fast_path
from dispatchdesk.solvers.search.commitment import horizon


@pytest.fixture
def short_windows(monkeypatch):
    """Six periods, of which four are kept."""
    monkeypatch.setattr(commitment, "_ALWAYS_WHOLE_PERIODS", 6)
    monkeypatch.setattr(commitment, "_WEEK_HOURS", 1)
    monkeypatch.setattr(horizon, "_FEWEST_PERIODS", 6)
    monkeypatch.setattr(horizon, "_MOST_PERIODS", 6)


@pytest.fixture
def general_path(monkeypatch):
    monkeypatch.setattr(fast_path, "applies_to", lambda problem: False)
