"""Set up a virtual environment in the checkout, then open the window or run the tests. Needs only Python.

python packaging/bootstrap.py run [FILE...]
python packaging/bootstrap.py test [PYTEST ARGUMENTS...]
"""

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"

# What Qt loads from the system, with the package that has it under apt, dnf and pacman.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
INSTALLERS = (
    [["apt-get", "update"], ["apt-get", "install", "-y"]],
    [["dnf", "install", "-y"]],
    [["pacman", "-S", "--needed", "--noconfirm"]],
)


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: str | Path, cwd: Path | None = ROOT) -> None:
    if code := subprocess.run(command, cwd=cwd, check=False).returncode:
        sys.exit(code)


def _is_installed(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_qt_libraries() -> None:
    missing = [name for name in QT_LIBRARIES if not _is_installed(name)] if sys.platform == "linux" else []
    if not missing:
        return
    system = next((index for index, steps in enumerate(INSTALLERS) if shutil.which(steps[0][0])), None)
    if system is None:
        sys.exit(f"Qt needs these system libraries. Install them, then try again: {', '.join(missing)}")
    is_root = sys.platform == "linux" and os.geteuid() == 0
    *first, last = ([*([] if is_root else ["sudo"]), *step] for step in INSTALLERS[system])
    steps = [*first, [*last, *sorted({QT_LIBRARIES[name][system] for name in missing})]]
    print("Qt needs system libraries that are missing. This installs them:\n ", " && ".join(map(shlex.join, steps)))
    if not is_root and not (sys.stdin.isatty() and input("Run it now? [y/N] ").lower().startswith("y")):
        sys.exit("Run that command, then try again.")
    for step in steps:
        run(*step)


def prepare(extra: str = "") -> Path:
    """Installs only when pyproject.toml has changed, so that later starts are quick and need no network."""
    python, stamp = python_in(ENVIRONMENT), ENVIRONMENT / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if not python.exists() or not stamp.exists() or stamp.read_text("ascii") != wanted:
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
        run(python, "-m", "pip", "install", "--disable-pip-version-check", "-e", f".[{extra}]" if extra else ".")
        stamp.write_text(wanted, "ascii")
    return python


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("DispatchDesk needs Python 3.11 or later.")
    command, *arguments = sys.argv[1:] or [""]
    if command not in ("run", "test"):
        sys.exit(__doc__)
    install_qt_libraries()
    if command == "run":
        run(prepare(), "-m", "dispatchdesk_gui", *arguments, cwd=None)
        return
    python = prepare("test")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    run(python, "-m", "mypy")
    run(python.with_name("lint-imports"))
    # Many tests start the program anew, and would compile it each time where Python keeps no bytecode.
    run(python, "-m", "compileall", "-q", "engine", "gui", "resources")
    run(python, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *arguments)


if __name__ == "__main__":
    main()
