"""What is picked on the Claims screen. The timeline, the map, the parties, the money and the queue all follow it."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hailchi.arrays import Bools
from hailchi.triage.verdicts import Triage

QUEUE, PARTIES, MONEY = VIEWS = ("Claims", "Parties", "The money")


@dataclass(frozen=True, eq=False)
class Group:
    """The claims of a lead, a party or a range in a plot."""

    name: str
    rows: pd.Index


@dataclass(eq=False)
class Selection:
    """The claims that are picked pass all of its filters. It holds nothing that is worked out from the hail."""

    verdicts: tuple[str, ...] = ()
    days: tuple[dt.date, ...] = ()
    group: Group | None = None
    sought: str = ""
    view: str = QUEUE
    # The claim that is open, and the day that was picked on its own timeline.
    row: int | None = None
    roof_day: dt.date | None = None
    # Counts the changes that should move the map.
    moves: int = 0

    @property
    def filters(self) -> tuple:
        return self.verdicts, self.days, self.group, self.sought

    def passes(self, judged: Triage) -> tuple[Bools, Bools]:
        """Which claims pass the findings and the group, and which pass the days."""
        findings, everything = judged.findings, np.ones(len(judged.findings), bool)
        others = findings["verdict"].isin(self.verdicts).to_numpy() if self.verdicts else everything
        others = others & findings.index.isin(self.group.rows) if self.group else others
        if not self.days:
            return others, everything
        days = np.array(self.days, "M8[s]")
        on_days = np.isin(findings["day"].to_numpy("M8[s]"), days)
        # A hail day that no claim names stands for the claims that its hail decides.
        return others, on_days if on_days.any() else np.isin(findings["hail_day"].to_numpy("M8[s]"), days)

    def pick_days(self, judged: Triage, days: list[dt.date]) -> None:
        self.days = () if tuple(days) == self.days else tuple(days)
        if self._leaves_nothing(judged):
            self.verdicts, self.group = (), None
        self.open(None)

    def pick_verdicts(self, judged: Triage, verdicts: list[str]) -> None:
        self.verdicts = tuple(verdicts)
        if self._leaves_nothing(judged):
            self.days, self.group = (), None
        self.open(None)

    def pick_group(self, group: Group) -> None:
        """All of its claims show, whatever was picked before."""
        self.clear()
        self.group = group

    def pick_within_the_day(self, group: Group) -> None:
        self.verdicts, self.group, self.sought = (), group, ""

    def search(self, text: str) -> None:
        self.sought = text.strip()
        self.open(None)

    def clear(self) -> None:
        self.verdicts, self.days, self.group, self.sought = (), (), None, ""
        self.open(None)

    def open(self, row: int | None) -> None:
        self.row, self.roof_day, self.moves = row, None, self.moves + 1
        if row is not None:
            self.view = QUEUE

    def _leaves_nothing(self, judged: Triage) -> bool:
        return not np.logical_and(*self.passes(judged)).any()

    def map_day(self, judged: Triage, is_picked: Bools) -> dt.date | None:
        """The day that was picked, unless all its claims are judged by a day beside it; or else the commonest."""
        days = judged.map_days[is_picked].dropna()
        counts = days.value_counts().sort_index()
        if len(self.days) == 1:
            day = pd.Timestamp(self.days[0])
            if day in counts.index or not (judged.findings["day"][days.index] == day).any():
                return self.days[0]
        return counts.idxmax().date() if len(counts) else None
