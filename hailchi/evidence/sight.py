"""Whether the data could have shown hail at a place on a day."""

from dataclasses import dataclass

import numpy as np

from hailchi.arrays import ONE_DAY, Bools
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.question import NEAR_KM, HailQuestion
from hailchi.sources.coverage import covered


@dataclass(frozen=True, eq=False)
class Sight:
    """One entry for each place."""

    # Radar data hold the whole day at the place.
    covered: Bools
    # They also hold the ground around it, and the days within the tolerance.
    around_covered: Bools
    either_side_covered: Bools
    # Ground reports were collected there that day.
    reports_covered: Bools


def sight_on_dates_of_loss(question: HailQuestion, dataset: Dataset) -> Sight:
    def holds(kind: str, days_off: int = 0, margin_km: float = 0) -> Bools:
        if np.isnat(question.day).all():
            return np.zeros(len(question), bool)
        days = question.day + days_off * ONE_DAY
        return covered(dataset.coverage, kind, question.lon, question.lat, question.zone, days, margin_km)

    either_side = [holds("radar", off) for off in range(-question.tolerance_days, question.tolerance_days + 1)]
    return Sight(holds("radar"), holds("radar", margin_km=NEAR_KM), np.all(either_side, axis=0), holds("report"))
