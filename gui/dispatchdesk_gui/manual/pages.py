"""The manual's pages, and where their links lead."""

import posixpath
import re
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QUrl

from dispatchdesk_resources import LESSONS

FRONT_PAGE, GUIDE = "README.md", "docs/guide.md"
LESSON_AT = {lesson.page: lesson for lesson in LESSONS}


@dataclass(frozen=True)
class Spot:
    page: str
    """Its path from the manual's folder."""
    anchor: str = ""


NETWORK, TEACHING = Spot("docs/network.md", "reading-the-diagram"), Spot(GUIDE, "teaching")


def read_pages(folder: Path) -> dict[str, str]:
    """Markdown by path: the front page, then the others in the order of its table. Raises OSError.

    The lessons are not among them, since they open beside the results and hide their answers.
    """
    front = (folder / FRONT_PAGE).read_text("utf-8", "replace")
    names = sorted({f"docs/{path.name}" for path in folder.glob("docs/*.md")} - LESSON_AT.keys())
    names.sort(key=lambda name: front.rfind(f"({name})") if f"({name})" in front else len(front))
    return {FRONT_PAGE: front} | {name: (folder / name).read_text("utf-8", "replace") for name in names}


def anchor_of(heading: str) -> str:
    """As GitHub forms it, so that one link serves both."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def target_of(link: QUrl, page: str) -> Spot | None:
    """None for an address outside the manual's folder."""
    if link.scheme() or link.host():
        return None
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), link.path())) if link.path() else page
    return None if path.startswith(("..", "/")) else Spot(path, link.fragment())
