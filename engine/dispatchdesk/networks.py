"""Public API for checking a loss formula against its network. `survey_files(paths).network` reads one."""

from dispatchdesk.grid.kron import Refit, refit
from dispatchdesk.grid.network import Network

__all__ = ["Network", "Refit", "refit"]
