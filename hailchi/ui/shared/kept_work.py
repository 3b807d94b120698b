"""People's work while their browser is away. It is in memory only, and each piece opens only to its own key."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

KEPT_S = 12 * 3600
# For all who are away together. Beyond it, the work of whoever left first goes.
MOST_BYTES = 500_000_000


@dataclass(eq=False)
class Work:
    session: str
    values: dict[str, Any]
    bytes: int
    # When its session was last connected, in seconds.
    seen: float


class KeptWork:
    def __init__(self) -> None:
        self._by_key, self._lock = dict[str, Work](), threading.Lock()

    def keep(self, key: str, work: Work) -> bool:
        """False if another session has taken the key over, as a copied tab does."""
        with self._lock:
            if is_own := self._by_key.get(key, work).session == work.session:
                self._by_key[key] = work
            return is_own

    def take_over(self, key: str, session: str) -> tuple[str, dict[str, Any]] | None:
        """The session that had the work, and its values."""
        with self._lock:
            if not (work := self._by_key.get(key)):
                return None
            before, work.session = work.session, session
            return before, work.values

    def erase(self, session: str) -> None:
        with self._lock:
            self._by_key = {key: work for key, work in self._by_key.items() if work.session != session}

    def sweep(self, now: float, is_connected: Callable[[str], bool]) -> int:
        """Erases what has expired or has no room, and says how many pieces that was."""
        with self._lock:
            room, count = MOST_BYTES, len(self._by_key)
            for key, work in sorted(self._by_key.items(), key=lambda item: -item[1].seen):
                if is_connected(work.session):
                    work.seen = now
                elif now - work.seen > KEPT_S or work.bytes > room:
                    del self._by_key[key]
                else:
                    room -= work.bytes
            return count - len(self._by_key)
