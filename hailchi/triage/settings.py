"""How far from a date of loss hail is sought."""

from dataclasses import dataclass

from hailchi.errors import InputError

MAX_TOLERANCE_DAYS = 30
MAX_WINDOW_DAYS = 3660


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
