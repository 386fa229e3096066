import gc

import pytest
from PySide6.QtCore import QEvent, QLocale, Qt
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme
from dispatchdesk_gui.jobs import finish_jobs
from dispatchdesk_gui.main_window import MainWindow
from tests.support.driver import Driver


@pytest.fixture
def launch(qtbot):
    """Opens windows. As in the program, garbage is never collected on a worker thread."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    gc.disable()
    windows = []

    def start(*paths):
        windows.append(MainWindow())
        return begun(windows[-1], qtbot, paths)

    yield start
    close_all(windows)
    QApplication.clipboard().clear()
    theme.set_presenting(False)
    gc.collect(1)
    gc.enable()


@pytest.fixture(scope="module")
def kept_windows():
    windows = []
    yield windows
    close_all(windows)


@pytest.fixture
def desk(request, launch, kept_windows, qtbot):
    """A window on the paper's day. Building one takes longer than most tests, so those marked `one_window` share it."""
    if not request.node.get_closest_marker("one_window"):
        yield launch()
        return
    if not kept_windows:
        kept_windows.append(MainWindow())
    (window,) = kept_windows
    window.session.set_method("optimal")
    window.results.tabs.setCurrentWidget(window.results.plots)
    driver = begun(window, qtbot)
    yield driver
    driver.stop_watching()
    give_up_edits(window)
    window.session.set_baseline(None)
    window.session.close()
    finish_jobs(window)
    window.recovery.save_now()


def begun(window, qtbot, paths=()):
    driver = Driver(window, qtbot)
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 740)
    window.begin(list(paths))
    window.show()
    qtbot.waitExposed(window)
    driver.settle()
    return driver


def give_up_edits(window):
    window.editors.finish_typing()
    window.document.history.setClean()


def close_all(windows):
    for window in windows:
        give_up_edits(window)
        window.close()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def in_germany():
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(QLocale.c())
