"""Install into a clean environment outside the checkout, then open the window and the manual, and solve a case.

python packaging/check_install.py wheel|git
"""

import os
import sys
import tempfile
import venv
from pathlib import Path

from bootstrap import ROOT, install_qt_libraries, python_in, run

_USE_IT = """
import sys
from importlib.metadata import entry_points
from PySide6.QtCore import QTimer
from dispatchdesk_gui.app import create_application
from dispatchdesk_gui.main_window import MainWindow
from dispatchdesk_resources import manual_folder

assert entry_points(group="gui_scripts")["dispatchdesk-gui"].load()
application, window = create_application(), MainWindow()
window.session.result_changed.connect(lambda: window.session.result and application.exit())
QTimer.singleShot(120_000, application.exit)
window.begin([])
window.show()
application.exec()
shown = window.results.banner.headline.text()
window.show_manual()
assert window.manual.pages["docs/guide.md"].pictures and "README.md" in window.manual.pages
assert (manual_folder() / "docs/images/window.png").is_file()
window.close()
print("The window shows", shown)
sys.exit(shown != "325,236.70 $")
"""


def main(source: str) -> None:
    install_qt_libraries()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "venv", with_pip=True)
        python = python_in(folder / "venv")
        pip = (python, "-m", "pip", "--quiet", "--disable-pip-version-check")
        if source == "wheel":
            run(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        run(*pip, "install", next(folder.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}")
        os.environ["DISPATCHDESK_HOME"] = name
        if sys.platform == "linux" and "DISPLAY" not in os.environ:
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        run(python, "-c", _USE_IT, cwd=folder)
        (folder / "case.csv").write_text("Name,Min,Max,b\nA,0,100,10\n\nHour,Load\n1,50\n2,60\n", "utf-8")
        run(python.with_name("dispatchdesk"), "solve", "case.csv", "--report", "report.xlsx", cwd=folder)


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"]):
        sys.exit(__doc__)
    main(sys.argv[1])
