"""One BLAS thread while any solve runs: the blocks are small, and on those more threads are slower than one."""

import importlib
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import Any


@contextmanager
def one_blas_thread() -> Iterator[None]:
    # Some builds have one setting for the process, which solves must share; others have one for each thread.
    with _shared_limit.held(), _controller().limit(limits=1):
        yield


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    importlib.import_module("scipy.linalg")  # It brings a BLAS of its own, which must be loaded to be found.
    return ThreadpoolController()


class _Keeper(threading.Thread):
    """threadpoolctl lets only the thread that set a limit lift it, and the first solve may not be the last to end."""

    def __init__(self) -> None:
        super().__init__(name="dispatchdesk-blas", daemon=True)
        self._controller = _controller()
        self.limited, self.released = Future[None](), threading.Event()

    def run(self) -> None:
        try:
            with self._controller.limit(limits=1):
                self.limited.set_result(None)
                self.released.wait()
        except Exception as error:
            self.limited.set_exception(error)


class _SharedLimit:
    """The first solve to begin sets it, and the last to end lifts it."""

    def __init__(self) -> None:
        self._lock, self._solves = threading.Lock(), 0
        self._keeper: _Keeper | None = None

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if self._keeper is None:
                keeper = _Keeper()
                keeper.start()
                self._keeper = keeper
            keeper = self._keeper
            self._solves += 1
        try:
            keeper.limited.result()
            yield
        finally:
            with self._lock:
                self._solves -= 1
                if not self._solves:
                    self._keeper = None
                    keeper.released.set()
                    keeper.join()


_shared_limit = _SharedLimit()
