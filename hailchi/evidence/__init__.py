"""What is known of hail at some places on some days. The dashboard, the command line and the API all `ask`."""

from collections.abc import Callable
from dataclasses import dataclass

from hailchi.evidence.archived import archived_for
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.nearby import HailDays, hail_days
from hailchi.evidence.question import HailQuestion
from hailchi.evidence.sight import Sight, sight_on_dates_of_loss
from hailchi.sources.archive.store import Archive

# Some events, the archive, or both together.
Source = Dataset | Archive | tuple[Archive, Dataset]


@dataclass(frozen=True, eq=False)
class Evidence:
    # The events that were searched.
    dataset: Dataset
    hail: HailDays
    # For each place, whether the lack of hail on its date of loss would mean anything.
    sight: Sight


def ask(question: HailQuestion, source: Source) -> Evidence:
    dataset = dataset_of(source, lambda archive: archived_for(question, archive))
    return Evidence(dataset, hail_days(question, dataset), sight_on_dates_of_loss(question, dataset))


def dataset_of(source: Source, read: Callable[[Archive], Dataset]) -> Dataset:
    """`read` takes from the archive what bears on the question."""
    if isinstance(source, tuple):
        return source[1].joined_with(read(source[0]))
    return source if isinstance(source, Dataset) else read(source)
