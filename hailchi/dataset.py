"""Events together with what is known of where they came from."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from hailchi.events import is_simulated
from hailchi.model.travelling import TravellingStorm
from hailchi.places.gazetteer import Place
from hailchi.sources.coverage import Coverage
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

    @cached_property
    def simulated(self) -> bool:
        return is_simulated(self.events) or any(record.source == "simulated" for record in self.coverage)

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue.of(self.events)
