"""Events together with what is known of where they came from."""

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from hailchi.events import is_simulated
from hailchi.geo import Box
from hailchi.model.travelling import TravellingStorm
from hailchi.places.gazetteer import Place
from hailchi.sources.coverage import Coverage, inferred, overridden
from hailchi.sources.reading import Reading
from hailchi.storms.catalogue import Catalogue


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    events: pd.DataFrame
    coverage: list[Coverage]
    notes: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    # The circle that a query asked for: the events fill the square around it, as coverage is kept in boxes.
    circle: Place | None = None
    # The storm that simulated events were drawn from.
    truth: TravellingStorm | None = None

    @classmethod
    def of_reading(cls, name: str, reading: Reading) -> Self:
        return cls(name, reading.events, reading.account.coverage, reading.account.report())

    @classmethod
    def of_events(cls, name: str, events: pd.DataFrame) -> Self:
        """A table that counts as one file."""
        return cls(name, events, inferred(events, name))

    def stated_to_cover(self, box: Box | None, dates: tuple[dt.date, dt.date] | None) -> Self:
        return replace(self, coverage=overridden(self.coverage, box, dates))

    @cached_property
    def simulated(self) -> bool:
        return is_simulated(self.events) or any(record.source == "simulated" for record in self.coverage)

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue.of(self.events)
