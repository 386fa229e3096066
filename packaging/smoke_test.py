"""Use the Linux bundle by keyboard, with no Python on its path. Needs xdotool.

xvfb-run -a python packaging/smoke_test.py [FOLDER]
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bootstrap import ROOT


def wait_for(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"Gave up waiting for {what}.")
        time.sleep(0.2)


def xdotool(*arguments: str) -> str:
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True, check=False).stdout.strip()


def press(title: str, *keys: str, text: str = "") -> None:
    """In the window with this title, once it is there and has had a moment to finish its work."""
    wait_for(f"the window '{title}'", lambda: xdotool("search", "--onlyvisible", "--name", title))
    time.sleep(2)
    xdotool("windowfocus", "--sync", xdotool("search", "--onlyvisible", "--name", title).split()[-1])
    time.sleep(0.3)
    if text:
        xdotool("type", text)
    xdotool("key", "--delay", "120", *keys)


def use_the_window(bundle: Path, folder: Path, environment: dict[str, str]) -> None:
    load, report, sheet = folder / "load.csv", folder / "report.xlsx", folder / "sheet.pdf"
    load.write_text("Stunde;Last [kW]\n1;850.000,0\n2;850.000,0\n", "cp1252")
    with subprocess.Popen([bundle / "dispatchdesk-gui"], env=environment, cwd=folder) as program:
        try:
            press("Case study 2", "F1")
            press("^DispatchDesk manual$", "Escape")
            press("Case study 2", "ctrl+g")
            press("^Examples$", *["Down"] * 4, "Return")
            press("Three units without losses", "F5", "ctrl+i")
            press("^Import$", "Return", text=load.name)
            press("^Import load", "Return")
            press("Three units without losses", "F5")
            press("Three units without losses", "ctrl+e")
            press("^Export the report", "Return", text=report.name)
            wait_for("the report", report.exists)
            press("Three units without losses", "alt+f", "d")
            press("^Export the dispatch sheet", "Return", text=sheet.name)
            wait_for("the dispatch sheet", sheet.exists)
            # The last lesson opens a network, with its diagram.
            press("Three units without losses", "alt+l", "Down", "Down", "Return")
            wait_for("the lesson", lambda: xdotool("search", "--onlyvisible", "--name", "[Tt]hree buses"))
            time.sleep(4)
        finally:
            program.kill()
    summary = zipfile.ZipFile(report).read("xl/worksheets/sheet2.xml").decode()
    total = re.search(r'r="B4".*?<v>(.*?)</v>', summary)
    if not total or abs(float(total[1]) - 2 * 8194.3561) > 0.01 or (folder / "dispatchdesk.log").exists():
        sys.exit("The report does not hold the right cost, or the program logged an error.")


def use_the_command(bundle: Path, folder: Path, environment: dict[str, str]) -> None:
    """The report as a case, HiGHS, a long horizon and a network."""
    day = json.loads((bundle / "examples/paper_day.json").read_text("utf-8"))
    (folder / "long.json").write_text(json.dumps(day | {"load": day["load"] * 100, "cyclic": True}), "utf-8")
    for path, cost in (
        (folder / "report.xlsx", 16388.71),
        (bundle / "examples/valve_3.json", 8234.07),
        (folder / "long.json", 32523669.66),
        (bundle / "examples/pjm_5.json", 17479.90),
    ):
        if abs(solved(bundle, environment, path)["total_cost"] - cost) > 0.1:
            sys.exit(f"{path.name} did not cost {cost}.")


def use_a_child_process(bundle: Path, folder: Path, environment: dict[str, str]) -> None:
    """A week's whole model is too large to be searched in the program's own process, and only it raises the bound."""
    day, path = json.loads((bundle / "examples/kazarlis_10.json").read_text("utf-8")), folder / "week.json"
    path.write_text(json.dumps(day | {key: day[key] * 7 for key in ("load", "reserve") if key in day}), "utf-8")
    messages = solved(bundle, environment, path, "--gap", "0.2")["messages"]
    if not any("rests on the search" in message for message in messages):
        sys.exit("The search in a child process gave no bound.")


def solved(bundle: Path, environment: dict[str, str], path: Path, *options: str) -> Any:
    command = [str(bundle / "dispatchdesk"), "solve", str(path), "--json", *options]
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def main(bundle: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="prüfung-") as name:
        environment = {key: os.environ[key] for key in ("DISPLAY", "XAUTHORITY") if key in os.environ}
        environment |= {"PATH": "/nonexistent", "HOME": name, "DISPATCHDESK_HOME": name, "LANG": "C.UTF-8"}
        use_the_window(bundle, Path(name), environment)
        use_the_command(bundle, Path(name), environment)
        use_a_child_process(bundle, Path(name), environment)
    print("The bundle showed the manual and a lesson, solved examples, imported a load, and wrote a report and a PDF.")


if __name__ == "__main__":
    os.environ["LC_ALL"] = "C.UTF-8"
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "dist" / "DispatchDesk")
