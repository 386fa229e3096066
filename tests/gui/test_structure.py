import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
import pytest

START = """
import sys
from dispatchdesk_gui.app import create_application
from dispatchdesk_gui.main_window import MainWindow
application, window = create_application(), MainWindow()
print([name for name in sys.modules if name.startswith(("scipy", "openpyxl", "dispatchdesk.importers.tables.table"))])
"""


@pytest.mark.parametrize("depth", [2, None], ids=["folders", "modules"])
def test_no_imports_go_round_in_a_circle(depth):
    def part(module):
        return ".".join(module.split(".")[:depth])

    graph, needs = grimp.build_graph("dispatchdesk_gui", cache_dir=None), {}
    for module in graph.modules:
        imported = set(map(part, graph.find_modules_directly_imported_by(module)))
        needs.setdefault(part(module), set()).update(imported - {part(module)})
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("dispatchdesk_gui.menus") < order.index("dispatchdesk_gui.main_window")


def test_the_window_opens_without_the_slow_libraries():
    assert subprocess.run([sys.executable, "-c", START], capture_output=True, text=True, check=True).stdout == "[]\n"
