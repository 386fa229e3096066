"""The importer's messages, for people who have no command line."""

import re

_COMMAND_LINE_ADVICE = re.compile(
    r" --[a-z-]+ changes that\.|(?: with|, say) --[a-z-]+( money)?| Give --dates to set it\."
)
_SENTENCE_ABOUT_AN_OPTION = re.compile(r"(?<=[.?]) [^.?]*--[a-z][^.?]*\.")


def for_the_dialog(message: str) -> str:
    return _COMMAND_LINE_ADVICE.sub("", message)


def for_the_clipboard(message: str) -> str:
    """A paste has no options, and its cells are counted from the corner of what was copied."""
    message = for_the_dialog(_SENTENCE_ABOUT_AN_OPTION.sub("", message))
    message = re.sub(r"^cell (?=[A-Z]+\d)", "in the copied block, cell ", message)
    return message[:1].upper() + message[1:]
