"""Keeping a copy of unsaved work and of the pinned baseline, so that they come back after the process is killed."""

import json
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from dispatchdesk import CaseError, Result, save_case
from dispatchdesk.files.atomic import replacing
from dispatchdesk.files.casefile import read_case_file
from dispatchdesk_gui.baseline_file import UnusableBaseline, read_baseline, write_baseline
from dispatchdesk_gui.disk_state import UNKNOWN, fingerprint
from dispatchdesk_gui.jobs import Runner
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.storage import data_folder

_DELAY_MS = 300


def _lock_for(copy: Path) -> QLockFile:
    """Held for as long as the window that owns the copy lives, so that another window leaves it alone."""
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _take(lock: QLockFile) -> bool:
    """Qt waits for ever on a lock file that names no dead process, such as one that a power cut left empty.

    A living window also holds its file through the system, and then the file cannot be removed.
    """
    return lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0))


@dataclass(frozen=True)
class _Origin:
    """Where a copy came from. The defaults are for any doubt: Save then asks for a name."""

    path: Path | None = None
    fingerprint: str = UNKNOWN
    unsaved: bool = True
    baseline: str = UNKNOWN
    """The fingerprint of the baseline's copy, where one was pinned."""


def _write_origin(copy: Path, origin: _Origin) -> None:
    data = vars(origin) | {"path": origin.path and str(origin.path), "copy": fingerprint(copy)}
    with replacing(copy.with_suffix(".origin")) as stream:
        stream.write(json.dumps(data).encode())


def _read_origin(copy: Path) -> _Origin:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        data = json.loads(copy.with_suffix(".origin").read_bytes())
        baseline = data.get("baseline", UNKNOWN)
        # A kill between the two writes can leave the origin of another case.
        if data["copy"] != fingerprint(copy):
            return _Origin(baseline=baseline)
        path = Path(data["path"]) if data["path"] else None
        # Once its file has changed or gone, the copy is all that is left of this version.
        is_saved = data.get("unsaved") is False and (path is None or fingerprint(path) == data["fingerprint"])
        return _Origin(path, data["fingerprint"], not is_saved, baseline)
    return _Origin()


def _baseline_of(copy: Path, origin: _Origin) -> Result | None:
    """Raises UnusableBaseline."""
    path = copy.with_suffix(".baseline")
    if fingerprint(path) != origin.baseline:
        raise UnusableBaseline("its copy is missing, damaged or from other work")
    return None if origin.baseline == UNKNOWN else read_baseline(path)


def _age_order(copy: Path) -> float:
    """Newest first. A living window may remove its copy at any moment."""
    try:
        return -copy.stat().st_mtime
    except OSError:
        return 0.0


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, session: Session) -> None:
        document = session.document
        super().__init__(document)
        self._session, self._document, self._writer = session, document, Runner(self)
        self._kept_baseline: tuple[Result | None, str] = None, UNKNOWN
        """The one on disk, with its fingerprint. It may be large, so it is not written again with each edit."""
        self._copy = data_folder() / "unsaved" / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_for(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._update)
        document.changed.connect(self._schedule)
        document.assumptions_changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)
        session.result_changed.connect(self._follow_baseline)

    def restore(self) -> str:
        """Open the newest copy that no living window owns, and take it over. Says what came back, if anything."""
        for copy in sorted(self._copy.parent.glob("*.json"), key=_age_order):
            lock = _lock_for(copy)
            if not _take(lock):
                continue
            try:
                case = read_case_file(copy)
            except (CaseError, OSError):
                lock.unlock()
                continue
            self._copy, self._lock = copy, lock
            origin = _read_origin(copy)
            self._document.open(case, origin.path, origin.fingerprint, unsaved=origin.unsaved)
            return self._restore_baseline(origin)
        return ""

    def _restore_baseline(self, origin: _Origin) -> str:
        work = "Your unsaved work" if origin.unsaved else "The case"
        try:
            baseline = _baseline_of(self._copy, origin)
        except UnusableBaseline as reason:
            return f"{work} has been restored, but not the pinned baseline: {reason}."
        self._kept_baseline = baseline, origin.baseline
        self._session.set_baseline(baseline)
        return f"{work} and the pinned baseline have been restored." if baseline else f"{work} has been restored."

    def save_now(self) -> None:
        self._writer.wait()
        self._update(force=True)
        self._writer.wait()

    def close(self) -> None:
        self._timer.stop()
        self._discard()
        self._lock.unlock()

    def _follow_baseline(self) -> None:
        if self._session.baseline is not self._kept_baseline[0] or self._writer.is_busy:
            self._schedule()

    def _schedule(self) -> None:
        # Not restarted by each edit: steady typing must not put the copy off for ever.
        if not self._timer.isActive():
            self._timer.start()

    def _update(self, *, force: bool = False) -> None:
        if self._writer.is_busy and not force:
            self._timer.start()
        elif not self._document.is_modified and self._session.baseline is None:
            self._discard()
        else:
            case, path, copy = self._document.case, self._document.path, self._copy
            known, unsaved, baseline = self._document.fingerprint, self._document.is_modified, self._session.baseline
            with suppress(OSError):
                copy.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)

            def write(_: object) -> None:
                save_case(case, copy)
                _write_origin(copy, _Origin(path, known, unsaved, self._keep_baseline(baseline)))

            self._writer.start(write, lambda _: None, self.failed.emit)

    def _keep_baseline(self, baseline: Result | None) -> str:
        """On the writer's thread. Gives the fingerprint of its copy."""
        path = self._copy.with_suffix(".baseline")
        if baseline is None:
            path.unlink(missing_ok=True)
            self._kept_baseline = None, UNKNOWN
        elif baseline is not self._kept_baseline[0]:
            write_baseline(baseline, path)
            self._kept_baseline = baseline, fingerprint(path)
        return self._kept_baseline[1]

    def _discard(self) -> None:
        self._writer.wait()
        self._kept_baseline = None, UNKNOWN
        for path in (self._copy, self._copy.with_suffix(".origin"), self._copy.with_suffix(".baseline")):
            with suppress(OSError):
                path.unlink()
