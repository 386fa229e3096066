import os
import tempfile
import threading

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    """pytest lists all of its folders to number a new one, so thousands of homes must not be among them."""
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def private_home(homes, monkeypatch):
    """No test touches the settings of whoever runs it, or leaves a thread behind."""
    monkeypatch.setenv("DISPATCHDESK_HOME", tempfile.mkdtemp(dir=homes))
    yield
    assert not [thread.name for thread in threading.enumerate() if thread.name.startswith("dispatchdesk")]
