import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
import pytest
from pytest import approx

from dispatchdesk import Status, solve
from dispatchdesk.solvers.backends import clarabel_runner
from dispatchdesk.solvers.backends.worker_process import WorkerFailure, call_in_worker
from tests.support.cases import example

LAUNCH = Path(__file__).parents[3] / "packaging" / "launch.py"
# One endless call into C, which like Clarabel's set-up lets no other thread run.
HOLD_THE_GIL = "import itertools, pathlib; pathlib.Path('working').touch(); sum(itertools.repeat(0))"
STAND_INS = {
    "launcher": "import subprocess, sys; sys.exit(subprocess.call([{python!r}, *sys.argv[1:]]))",
    "windowed bundle": (
        "import runpy, sys; sys.frozen, sys.executable = True, __file__; sys.stdin = sys.stdout = sys.stderr = None\n"
        "runpy.run_path({launch!r}, run_name='__main__')"
    ),
}


@pytest.fixture(params=["python", *STAND_INS])
def program(request, tmp_path, monkeypatch):
    """Makes sys.executable each kind of program that a worker is started as."""
    monkeypatch.chdir(tmp_path)
    python = sys.executable
    if request.param in STAND_INS:
        if sys.platform == "win32":
            pytest.skip("a script cannot stand in for a program")
        stand_in = tmp_path / "dispatchdesk-gui"
        stand_in.write_text(f"#!{python}\n" + STAND_INS[request.param].format(python=python, launch=str(LAUNCH)))
        stand_in.chmod(0o755)
        monkeypatch.setattr(sys, "executable", str(stand_in))
        monkeypatch.setattr(sys, "frozen", request.param == "windowed bundle", raising=False)
    return python


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_all_end(processes):
    try:
        assert processes
        assert eventually(lambda: not any(map(is_alive, processes)))
    finally:
        for process in filter(is_alive, processes):
            process.kill()


def test_clarabel_answers_without_a_temporary_folder(program, monkeypatch, tmp_path):
    monkeypatch.setattr(clarabel_runner, "LARGEST_IN_PROCESS", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert solve(replace(example("wood_3"), reserve=[10])).total_cost == approx(8194.3561)
    assert not psutil.Process().children()


def test_a_busy_worker_ends_with_its_killed_asker(program):
    script = (
        "import functools, sys; from dispatchdesk.solvers.backends.worker_process import call_in_worker\n"
        f"sys.executable, sys.frozen = {sys.executable!r}, {getattr(sys, 'frozen', False)}\n"
        f"call_in_worker(functools.partial(exec, {HOLD_THE_GIL!r}), bool)"
    )
    with subprocess.Popen([program, "-c", script]) as started:
        has_begun = eventually(Path("working").exists)
        family = psutil.Process(started.pid).children(recursive=True)
        started.kill()
    assert_all_end(family)
    assert has_begun


@pytest.mark.parametrize("is_busy", [True, False], ids=["busy", "starting"])
def test_a_stop_ends_it(program, is_busy):
    family = []

    def must_stop():
        family.extend(psutil.Process().children(recursive=True))
        return not is_busy or Path("working").exists()

    assert call_in_worker(partial(exec, HOLD_THE_GIL, {"ballast": bytes(1_000_000)}), must_stop) is None
    assert_all_end(family)


def test_a_worker_that_dies_is_reported(program):
    with pytest.raises(WorkerFailure, match="ended with code 7"):
        call_in_worker(partial(os._exit, 7), bool)


def test_large_calls_and_answers_pass_whatever_else_is_printed():
    call = partial(eval, "print('Welcome', flush=True) or data[::-1]", {"data": bytes(range(256)) * 10_000})
    assert call_in_worker(call, bool) == bytes(range(256))[::-1] * 10_000


@pytest.mark.usefixtures("general_path")
def test_a_worker_that_cannot_start_fails_the_solve(monkeypatch, tmp_path):
    monkeypatch.setattr(clarabel_runner, "LARGEST_IN_PROCESS", 0)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    result = solve(replace(example("wood_3"), reserve=[10]))
    assert result.status is Status.FAILED
    assert "could not be started" in result.messages[0]
