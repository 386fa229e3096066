# One folder with both programs. Qt stays in shared libraries that a user can replace. Run by build_bundle.py.
import os
import re
import subprocess
import sys

from PyInstaller.utils.hooks import collect_data_files

UNUSED_MODULES = [
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Sql", "Test", "Xml", "Designer", "Help", "UiTools")),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "tkinter", "unittest.mock", "setuptools", "ssl", "readline", "curses"),
]
UNUSED_FILES = re.compile(
    r"Qt6(Network|Qml|Quick|Pdf|VirtualKeyboard|Wayland|Wl|EglF[Ss]|Test)|opengl32sw|translations"
    r"|plugins.(tls|networkinformation|generic|egldeviceintegrations|wayland|xcbglintegrations|platformthemes)"
    r"|platforms.(lib)?q(vnc|eglfs|linuxfb|minimal|vkkhr|wayland|direct2d)|virtualkeyboard"
    r"|imageformats.(lib)?q(pdf|tiff|webp|tga|wbmp|icns|gif|jpeg)"
)
# PyInstaller leaves these to the system, but a machine without a desktop's libraries lacks them. The GL ones are only
# the vendor-neutral loaders, which Qt links against.
X_LIBRARIES = ("libxcb.so.1", "libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0")

binaries = []
if sys.platform == "linux":
    cache = subprocess.run(["/sbin/ldconfig", "-p"], capture_output=True, text=True, check=True).stdout
    binaries = [(re.search(rf"{re.escape(name)} \(.*64.*=> (.*)", cache)[1], ".") for name in X_LIBRARIES]

resources = collect_data_files("dispatchdesk_resources")
if not any(os.path.basename(path) == "guide.md" for path, _ in resources):
    sys.exit("The manual is missing. Build from an installed wheel, as build_bundle.py does, not an editable install.")

found = Analysis(
    ["launch.py"],
    binaries=binaries,
    datas=resources + collect_data_files("tzdata"),
    hiddenimports=["tzdata", "scipy.linalg"],
    excludes=UNUSED_MODULES,
)
files = [entry for entry in found.binaries + found.datas if not UNUSED_FILES.search(entry[0]) and not UNUSED_FILES.search(os.path.basename(entry[1]))]
# What only the dropped plugins needed goes too.
if sys.platform == "linux":
    def needs(path):
        dump = subprocess.run(["objdump", "-p", path], capture_output=True, text=True, check=False).stdout
        return re.findall(r"NEEDED\s+(\S+)", dump)

    system = {name: path for name, path, kind in files if kind == "BINARY" and path.startswith(("/lib", "/usr/lib"))}
    system = {name: path for name, path in system.items() if "python" not in path}
    waiting = [path for name, path, kind in files if kind in ("BINARY", "EXTENSION") and name not in system]
    while waiting:
        waiting += [system.pop(name) for name in needs(waiting.pop()) if name in system]
    files = [entry for entry in files if entry[0] not in system]

archive = PYZ(found.pure)
icon = os.environ["DISPATCHDESK_ICON"] if sys.platform == "win32" else None
programs = [
    EXE(archive, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("dispatchdesk", True), ("dispatchdesk-gui", False))
]
COLLECT(*programs, files, name="DispatchDesk", upx=False)
