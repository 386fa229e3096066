"""Where the frozen samples of each stored format are."""

from pathlib import Path

FROZEN = Path(__file__).parents[1] / "formats"
