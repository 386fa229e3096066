"""A lesson's Markdown, as parts with hidden answers and links to cases.

Each `##` heading begins a part. An answer stands in `<details>`. A link to an example's file opens it, and may name
the `tab` and the `method`. All of that reads well outside the program, too.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import count
from pathlib import PurePosixPath

from PySide6.QtCore import QUrl, QUrlQuery

from dispatchdesk_gui.widgets import unbroken
from dispatchdesk_resources import EXAMPLE, Example

ANSWER_SCHEME = "answer"
_ANSWER = re.compile(r"<details><summary>.*?</summary>(.*?)</details>", re.DOTALL)
_LINK = re.compile(r"]\((\S+?)\)")


@dataclass(frozen=True)
class Scene:
    example: Example
    tab: str
    method: str


def scene_of(link: QUrl) -> Scene | None:
    path, query = PurePosixPath(link.path()), QUrlQuery(link)
    if link.scheme() or path.suffix != ".json" or path.stem not in EXAMPLE:
        return None
    tab = query.queryItemValue("tab").replace("+", " ")
    return Scene(EXAMPLE[path.stem], tab or "Plots", query.queryItemValue("method") or "optimal")


@dataclass(frozen=True)
class Part:
    markdown: str

    @property
    def scene(self) -> Scene | None:
        """The first that it links to, which it opens with."""
        return next(filter(None, (scene_of(QUrl(link)) for link in _LINK.findall(self.markdown))), None)

    def showing(self, answers: Collection[int]) -> str:
        """The other answers are not in the text at all, so that neither a search nor a copy gives them away."""
        numbers = count()

        def shown(found: re.Match[str]) -> str:
            number = next(numbers)
            if number not in answers:
                return f"[▸ Show the answer]({ANSWER_SCHEME}:{number})"
            quoted = "\n".join(f"> {line}" for line in found[1].strip().splitlines())
            return f"[▾ Hide the answer]({ANSWER_SCHEME}:{number})\n\n{quoted}"

        return unbroken(_ANSWER.sub(shown, self.markdown))


def parts_of(markdown: str) -> list[Part]:
    """What comes before the first part is for readers outside the program."""
    opening, *parts = re.split(r"^(?=## )", markdown, flags=re.MULTILINE)
    return [Part(text) for text in parts or [opening]]
