"""The cells of a table, by the roles of its columns."""

from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Cell
from dispatchdesk.importers.tables.table import View


class RoleColumns:
    def __init__(self, view: View, roles: list[str], options: ImportOptions, log: Log) -> None:
        self.view, self.roles, self.log, self._options = view, roles, log, options

    def has(self, role: str) -> bool:
        return role in self.roles

    def cell(self, row: int, role: str) -> Cell:
        return self.view.body[row][self.roles.index(role)] if self.has(role) else None

    def refuse(self, row: int, role: str, complaint: str) -> None:
        column = self.roles.index(role)
        self.log.problem(f"{self.view.where(row, column)} {complaint}.", (row, column))
