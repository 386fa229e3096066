"""Names from version 1.0 for checking a loss formula against its network. They keep working, and gain no others."""

from dispatchdesk.grid.kron import Refit, refit
from dispatchdesk.grid.tables import GridTables as Network

__all__ = ["Network", "Refit", "refit"]
