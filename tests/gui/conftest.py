import gc

import pytest
from PySide6.QtCore import QEvent, QLocale, Qt
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme
from dispatchdesk_gui.main_window import MainWindow
from tests.support.driver import Driver


@pytest.fixture
def launch(qtbot):
    """Opens windows. As in the program, garbage is never collected on a worker thread."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    gc.disable()
    windows = []

    def start(*paths):
        window = MainWindow()
        windows.append(window)
        driver = Driver(window, qtbot)
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 740)
        window.begin(list(paths))
        window.show()
        qtbot.waitExposed(window)
        driver.settle()
        return driver

    yield start
    for window in windows:
        window.editors.finish_typing()
        window.document.history.setClean()
        window.close()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.clipboard().clear()
    theme.set_presenting(False)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def desk(launch):
    return launch()


@pytest.fixture
def in_germany():
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(QLocale.c())
