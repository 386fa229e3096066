"""The most memory that a process has used."""

import re
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


def peak_megabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    # Not getrusage, whose peak a new process inherits from the one that started it.
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


@contextmanager
def peak_with_children():
    """Gives a function for the peak of this process plus that of its children, which are sampled."""
    samples, finished = [0], threading.Event()

    def sample():
        while not finished.wait(0.2):
            with suppress(psutil.Error):
                samples.append(sum(child.memory_info().rss for child in psutil.Process().children(recursive=True)))

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield lambda: peak_megabytes() + max(samples) / 1e6
    finally:
        finished.set()
