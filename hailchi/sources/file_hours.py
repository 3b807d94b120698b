"""Which hours a file of radar signatures holds, going by where its rows begin, pause and end."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hailchi.events import no_events, utc_times
from hailchi.sources.days import DAY, midnight

Span = tuple[dt.datetime, dt.datetime]

CUT_IN_UTC = ("swdi", "iem-cells")
# Two scans. Rows this near to a cut belong to cells that were alive at it.
EDGE = dt.timedelta(minutes=10)
LONG_SILENCE = dt.timedelta(hours=6)
# Storms die one by one. A long file that ends on this many cells at once was cut off.
CELLS_AT_A_CUT, CELL_SQUARE_DEG = 3, 0.5
LONG_FILE_ROWS, LONG_FILE = 100, dt.timedelta(hours=3)
# New storms form from noon to early evening, by the sun. At other hours, hail comes from storms already under way.
STORMS_FORM_H = (12, 20)
# How far the hail of such a storm is taken to reach while the file does not show it.
UNSEEN_TRAVEL_KM = 30


@dataclass(frozen=True, eq=False)
class HeldHours:
    spans: list[Span] = field(default_factory=lambda: [(dt.datetime.min, dt.datetime.max)])
    # Hail cells that were alive where the file was cut off, at an hour when no new storms are likely.
    cells_at_cuts: pd.DataFrame = field(default_factory=no_events)
    remark: str = ""
    reach_km: float = UNSEEN_TRAVEL_KM

    def around(self, day: dt.date) -> list[Span]:
        """The spans that can bear on a local day, in any zone."""
        return [
            span for span in self.spans if span[0] < midnight(day) + 1.5 * DAY and span[1] > midnight(day) - DAY / 2
        ]


class RowTimes:
    def __init__(self) -> None:
        self._rows = 0
        self._minutes: list[np.ndarray] = []
        self._edge_rows: list[pd.DataFrame] = []

    def add(self, events: pd.DataFrame) -> None:
        times, edge = utc_times(events), np.timedelta64(EDGE, "s")
        self._rows += len(events)
        self._minutes.append(pd.unique(times.view(np.int64) // 60))
        self._edge_rows.append(events[(times <= times.min() + edge) | (times >= times.max() - edge)])

    def held(self, source: str) -> HeldHours:
        minutes = np.unique(np.concatenate(self._minutes)).astype("M8[m]")
        first, last = minutes[0].item(), minutes[-1].item()
        # A table that was made from NOAA's keeps their cuts.
        at_midnight = self._rows >= 20 and (_just_after_midnight(first) or _just_before_midnight(last))
        spans = _utc_days_held(minutes) if source in CUT_IN_UTC or at_midnight else HeldHours().spans
        if self._rows < LONG_FILE_ROWS or last - first < LONG_FILE:
            return HeldHours(spans)

        edge_rows, cells, remarks = pd.concat(self._edge_rows), [no_events()], []
        for moment, verb in ((first, "begins"), (last, "ends")):
            alive = edge_rows[np.abs(utc_times(edge_rows) - np.datetime64(moment)) <= EDGE]
            known_cut = _just_after_midnight(moment) if verb == "begins" else _just_before_midnight(moment)
            if known_cut or not _are_several_cells(alive):
                continue
            remarks.append(f"the file {verb} in mid-storm, at {moment:%Y-%m-%d %H:%M} UTC")
            sun_h = (moment.hour + moment.minute / 60 + alive["lon"].median() / 15) % 24
            if verb == "begins" and sun_h > STORMS_FORM_H[0]:
                spans = [(max(start, first - EDGE), end) for start, end in spans]
            elif verb == "ends" and sun_h < STORMS_FORM_H[1]:
                spans = [(start, min(end, last + EDGE)) for start, end in spans]
            else:
                cells.append(alive[~(alive["size_in"] < 1)])
        return HeldHours(spans, pd.concat(cells), " and ".join(remarks))


def _just_after_midnight(moment: dt.datetime) -> bool:
    return moment - midnight(moment.date()) < EDGE


def _just_before_midnight(moment: dt.datetime) -> bool:
    return midnight(moment.date() + DAY) - moment <= EDGE


def _are_several_cells(rows: pd.DataFrame) -> bool:
    apart, places = 0, rows[["lon", "lat"]].to_numpy()
    while len(places) and apart < CELLS_AT_A_CUT:
        apart, places = apart + 1, places[np.abs(places - places[0]).max(axis=1) > CELL_SQUARE_DEG]
    return apart >= CELLS_AT_A_CUT


def _utc_days_held(minutes: np.ndarray) -> list[Span]:
    """The UTC days that have rows. Storms do not start or stop at midnight, so a silence that does is a hole."""
    by_day = pd.Series(minutes.astype("M8[s]")).groupby(minutes.astype("M8[D]")).agg(["min", "max"])
    rows = {day.date(): (first.to_pydatetime(), last.to_pydatetime()) for day, first, last in by_day.itertuples()}
    spans: list[Span] = []
    for day, (first, last) in rows.items():
        start, end = midnight(day), midnight(day + DAY)
        # A few rows that spill over a cut do not make their day whole.
        if _just_after_midnight(last) or (end - last > LONG_SILENCE and _starts_at_midnight(rows.get(day + DAY))):
            end = last
        if _just_before_midnight(first) or (first - start > LONG_SILENCE and _runs_to_midnight(rows.get(day - DAY))):
            start = first
        if spans and spans[-1][1] == start:
            start = spans.pop()[0]
        spans.append((start, end))
    return spans


def _starts_at_midnight(rows: Span | None) -> bool:
    return rows is not None and _just_after_midnight(rows[0])


def _runs_to_midnight(rows: Span | None) -> bool:
    return rows is not None and _just_before_midnight(rows[1])
