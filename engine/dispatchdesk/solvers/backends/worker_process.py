"""A call in a process of its own, which can be ended at any moment and never outlives the process that asked for it.

The call and its answer travel through pipes. The worker's standard input then stays open, and the system closes it when
the asker dies, whatever launchers stand between them. A call that holds the GIL cannot notice that, so a second small
process waits for it and kills the worker.

Both run this file as a script, so it imports nothing of DispatchDesk.
"""

import base64
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any, TypeVar

WORKER_FLAG = "--worker"
"""A bundled program has no Python to start, so it starts itself with this flag and passes the rest to `serve`."""
_WORK, _WATCH = "work", "watch"
_ANSWER_FOLLOWS = b"\0DispatchDesk answer\0"
"""A site's start-up scripts may print before it."""
_NEWS_FOLLOWS = b"\0DispatchDesk news\0"
_STDIN, _STDOUT = 0, 1
_POLL_SECONDS = 0.05

Answer = TypeVar("Answer")


class WorkerFailure(Exception):
    """The worker did not start, or ended without an answer."""


def call_in_worker(
    call: Callable[[], Answer], must_stop: Callable[[], bool], on_news: Callable[[Any], None] = lambda news: None
) -> Answer | None:
    """None if it was stopped. The call and its answer must be fit to pickle.

    Whatever the call gives to `tell` on its way reaches `on_news`, on a thread of its own.
    """
    request = pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
    try:
        worker = _start([_WORK], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    except OSError as error:
        raise WorkerFailure(f"could not be started: {error.strerror or error}.") from error
    assert worker.stdin and worker.stdout
    exchange = _Exchange(request, worker.stdin, worker.stdout, on_news)
    del request  # It is large, and the exchange lets go of it once it is sent.
    try:
        exchange.start()
        while exchange.is_alive() and not must_stop():
            exchange.join(_POLL_SECONDS)
    finally:
        if exchange.is_alive():
            _kill_with_descendants(worker)
        with suppress(OSError):
            worker.stdin.close()
        worker.wait()
        if exchange.is_alive():
            exchange.join()
        worker.stdout.close()
    if must_stop():
        return None
    if worker.returncode or not exchange.answer:
        raise WorkerFailure(f"ended with code {worker.returncode}. It may have run out of memory.")
    answer: Answer = pickle.loads(exchange.answer)
    return answer


class _Exchange(threading.Thread):
    """Pipes block, and the asker must stay free to stop."""

    def __init__(
        self, request: bytes, to_worker: IO[bytes], from_worker: IO[bytes], on_news: Callable[[Any], None]
    ) -> None:
        super().__init__(name="dispatchdesk-worker", daemon=True)
        self._request, self._on_news = request, on_news
        self._to_worker, self._from_worker = to_worker, from_worker
        self.answer = b""

    def run(self) -> None:
        # A pipe breaks if the worker dies, which its exit code tells, and is closed if the asker stops.
        with suppress(OSError, ValueError):
            self._to_worker.write(self._request)
            self._to_worker.flush()
            self._request = b""
            for line in self._from_worker:
                if _ANSWER_FOLLOWS in line:
                    self.answer = line.partition(_ANSWER_FOLLOWS)[2] + self._from_worker.read()
                elif _NEWS_FOLLOWS in line and line.endswith(b"\n"):
                    self._on_news(pickle.loads(base64.b64decode(line.partition(_NEWS_FOLLOWS)[2])))


def tell(news: object) -> None:
    """From inside a call in a worker."""
    with os.fdopen(_STDOUT, "wb", closefd=False) as to_asker:
        to_asker.write(_NEWS_FOLLOWS + base64.b64encode(pickle.dumps(news)) + b"\n")


def _start(arguments: Sequence[str], *, stdin: int, stdout: int) -> subprocess.Popen[bytes]:
    entry = [WORKER_FLAG] if getattr(sys, "frozen", False) else ["-P", __file__]
    same_modules = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen(
        [sys.executable, *entry, *arguments],
        stdin=stdin,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env=same_modules,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _kill_with_descendants(process: subprocess.Popen[bytes]) -> None:
    """In a Windows venv, the process that was started is only a launcher."""
    import psutil

    descendants = []
    with suppress(psutil.Error):
        descendants = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    for descendant in descendants:
        with suppress(psutil.Error):
            descendant.kill()


def serve(arguments: Sequence[str]) -> None:
    """The streams are used by number, because a windowed program has no sys.stdin or sys.stdout."""
    if arguments[0] == _WATCH:
        _watch(int(arguments[1]))
    else:
        _work()


def _work() -> None:
    with os.fdopen(_STDIN, "rb", closefd=False) as from_asker:
        call = pickle.load(from_asker)
    watcher = _start([_WATCH, str(os.getpid())], stdin=_STDIN, stdout=subprocess.DEVNULL)
    # On Windows, loading a library can wait on standard input for as long as the watcher is reading it.
    os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
    try:
        answer = call()
    finally:
        _kill_with_descendants(watcher)
        watcher.wait()
    with os.fdopen(_STDOUT, "wb", closefd=False) as to_asker:
        to_asker.write(_ANSWER_FOLLOWS)
        pickle.dump(answer, to_asker, pickle.HIGHEST_PROTOCOL)


def _watch(worker_id: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        # Looked up now, so that a later process with the same number is left alone.
        worker = psutil.Process(worker_id)
        with suppress(OSError):
            os.read(_STDIN, 1)
        worker.kill()


if __name__ == "__main__":
    serve(sys.argv[1:])
