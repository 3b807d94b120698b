"""The sizes and settings behind a verdict. docs/triage.md gives the reasons."""

import re
from dataclasses import dataclass

from hailchi.errors import InputError

VERDICTS = ("supported", "marginal", "other_date", "unsupported", "no_data", "invalid")

MAX_TOLERANCE_DAYS = 30
MAX_WINDOW_DAYS = 3660

_HEAVY, _SHINGLE = "(heavy|architectural|laminated?|dimensional)", "(asphalt|shingles?)"
HEAVY_SHINGLES = rf"({_SHINGLE}\W+)*{_HEAVY}(\W+\w+)?(\W+{_SHINGLE})+|({_SHINGLE}\W+)+(roof\W+)?{_HEAVY}"
# Name, the words that mean it, and the rough size in inches at which damage starts.
ASSETS = (
    ("crops", r"crop|corn|wheat|soy|cotton|sorghum|barley|fruit|orchard|vine", 0.2),
    ("concrete tile", r"tile|concrete", 2.0),
    ("heavy shingles", HEAVY_SHINGLES, 1.25),
    ("light shingles", r"shingle|3.?tab|asphalt", 1.0),
    ("vehicles", r"\b(cars?|auto(mobile)?s?|vehicles?|trucks?)\b", 1.25),
)


def asset_and_size(text: str) -> tuple[str, float]:
    """The most easily damaged of the assets named. Any hail counts for an asset that is not listed.

    >>> asset_and_size("Roof, concrete tile"), asset_and_size("fence")
    (('concrete tile', 2.0), ('', 0.0))
    """
    text, named = text.lower()[:200], []
    for name, words, size_in in ASSETS:
        # Words that one asset has used up cannot name another: heavy shingles are not also light ones.
        text, found = re.subn(words, " ", text)
        named += [(name, size_in)] * found
    return min(named, key=lambda asset: asset[1], default=("", 0.0))


@dataclass(frozen=True)
class Settings:
    tolerance_days: int = 1
    days_before: int = 365
    days_after: int = 30

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance_days <= MAX_TOLERANCE_DAYS:
            raise InputError(f"The tolerance must be from 0 to {MAX_TOLERANCE_DAYS} days, not {self.tolerance_days}.")
        if not (0 <= self.days_before <= MAX_WINDOW_DAYS and 0 <= self.days_after <= MAX_WINDOW_DAYS):
            raise InputError(f"The search window must reach from 0 to {MAX_WINDOW_DAYS} days to either side.")

    @property
    def window(self) -> tuple[int, int]:
        """Days before and after the date of loss, never fewer than the tolerance."""
        return max(self.days_before, self.tolerance_days), max(self.days_after, self.tolerance_days)
