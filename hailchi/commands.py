"""What each command does. Rows go to stdout, notes to stderr. Each imports only what it needs, to start soon."""

import re
import socket
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from hailchi.dataset import Dataset
from hailchi.errors import InputError
from hailchi.events import combine
from hailchi.paths import APP
from hailchi.sources.coverage import describe, overridden
from hailchi.sources.reading import Progress, no_progress, read_files
from hailchi.sources.tables.containers import File
from hailchi.sources.tables.options import ReadOptions
from hailchi.triage.rules import Settings
from hailchi.views import tables
from hailchi.words import Units, count

WRITERS = {"table": tables.to_text, "csv": tables.to_csv, "json": tables.to_json, "xlsx": tables.to_xlsx}
PROGRESS_FROM_BYTES = 30_000_000


def serve(arguments: Namespace) -> None:
    from streamlit.web import cli

    try:
        family = socket.AF_INET6 if ":" in arguments.host else socket.AF_INET
        socket.create_server((arguments.host, arguments.port or 0), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {arguments.host}: {error.strerror}. Give another --port or --host."
        ) from error
    port = [f"--server.port={arguments.port}"] if arguments.port else []
    cli.main(["run", str(APP / "app.py"), f"--server.address={arguments.host}", *port], prog_name="hailchi")


def events(arguments: Namespace) -> None:
    _write_events(arguments, _dataset(arguments).events)


def storms(arguments: Namespace) -> None:
    catalogue = _dataset(arguments).catalogue
    cuts = dict.fromkeys(catalogue.trees, arguments.cut_km)
    level = replace(catalogue, chosen_cuts_km=cuts, as_published=arguments.as_published).level(arguments.level)

    def geojson() -> bytes:
        from hailchi.views import ellipses

        return ellipses.to_geojson(ellipses.ellipse_layer(level, footprints=arguments.level == "swath"))

    _write(arguments, level.table, geojson)


def triage(arguments: Namespace) -> None:
    from hailchi.sources.archive import Archive
    from hailchi.triage import claims, needs, reasons, verdicts

    settings, options = _settings(arguments), replace(_options(arguments), columns=dict(arguments.claim_column))
    book = claims.read_claims(File.at(arguments.claims), options, send_addresses=arguments.geocode)
    tell(*book.notes)
    dataset = _evidence(arguments, lambda: needs.from_archive(Archive(), book, settings))
    judged = verdicts.triage(book, dataset, settings)
    rows = reasons.with_own_columns(judged, reasons.results(judged, Units(arguments.metric)))
    tell(", ".join(f"{number:,} {verdict}" for verdict, number in rows["verdict"].value_counts().items()) + ".")
    _write(arguments, rows, lambda: tables.to_points_geojson(rows, judged.found["lon"], judged.found["lat"]))


def history(arguments: Namespace) -> None:
    from hailchi.places.gazetteer import find_place
    from hailchi.sources.archive import Archive
    from hailchi.triage import history, needs

    place, settings, units = find_place(arguments.place), _settings(arguments), Units(arguments.metric)
    past = history.history(place, _evidence(arguments, lambda: needs.around_place(Archive(), place.lon, place.lat)))
    finding = history.finding(past, arguments.loss_date, settings, units)
    tell(f"{place.label}: {finding.verdict + '. ' if finding.verdict else ''}{finding.sentence}")
    if arguments.pdf:
        from hailchi.views.report import location_report

        _save(arguments, arguments.pdf, [location_report(past, finding, settings, units)])
    _write(arguments, past.days)


def fetch(arguments: Namespace) -> int:
    from hailchi.sources import fetching
    from hailchi.sources.archive import Archive

    needs = [(arguments.bbox, fetching.utc_days(arguments.bbox, arguments.start, arguments.end))]
    services, archive = [arguments.source] if arguments.source else fetching.SERVICES, Archive()
    fetched = fetching.fetch(
        archive, needs, services=services, refresh=arguments.refresh, progress=lambda _, text: tell(text + " ...")
    )
    tell(*fetched.gaps, f"Added {count(fetched.added, 'event')} to the archive in {archive.home}.")
    if fetched.offline:
        tell("With no connection, 'hailchi import' takes files that were downloaded elsewhere.")
    return 1 if fetched.failed else 0


def import_files(arguments: Namespace) -> None:
    from hailchi.sources.archive import Archive
    from hailchi.sources.importing import import_file

    archive, set_aside = Archive(), list[bytes]()
    for path in arguments.files:
        with _progress([path]) as progress:
            account = import_file(
                archive,
                File.at(path),
                _options(arguments),
                covers_box=arguments.covers_bbox,
                covers_dates=arguments.covers_dates,
                on_set_aside=arguments.set_aside
                and (lambda rows: set_aside.append(tables.to_csv(rows, header=not set_aside))),
                progress=progress,
            )
        tell(*account.report(), *describe(account.coverage))
        tell(f"Added {count(account.kept, 'event')} to the archive in {archive.home}.")
    if arguments.set_aside:
        _save(arguments, arguments.set_aside, set_aside)


def simulate(arguments: Namespace) -> None:
    from hailchi.simulate import outbreak_days

    tell("These events are simulated.")
    days = outbreak_days(arguments.events, arguments.seed)
    if (arguments.format or (_format(arguments) if arguments.output else "csv")) == "csv":
        pieces = (tables.to_csv(day[tables.EVENT_COLUMNS], header=not number) for number, day in enumerate(days))
        _save(arguments, arguments.output, pieces)
    else:
        _write_events(arguments, combine(list(days)))


def tell(*notes: str) -> None:
    for note in notes:
        print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", note), file=sys.stderr)


def _options(arguments: Namespace) -> ReadOptions:
    given: dict[str, Any] = {field.name: getattr(arguments, field.name, None) for field in fields(ReadOptions)}
    return ReadOptions(**given | {"columns": dict(arguments.column)})


def _settings(arguments: Namespace) -> Settings:
    return Settings(arguments.tolerance_days, arguments.days_before, arguments.days_after)


def _dataset(arguments: Namespace) -> Dataset:
    with _progress(arguments.files) as progress:
        reading = read_files([File.at(path) for path in arguments.files], _options(arguments), progress)
    tell(*reading.account.report())
    if arguments.set_aside:
        _save(arguments, arguments.set_aside, [tables.to_csv(reading.set_aside)])
    return Dataset(", ".join(arguments.files), reading.events, reading.account.coverage)


def _evidence(arguments: Namespace, from_archive: Callable[[], Dataset]) -> Dataset:
    if not arguments.files and (arguments.covers_bbox or arguments.covers_dates):
        raise InputError("The --covers flags describe the files of --events. For the archive, give them to 'import'.")
    dataset = _dataset(arguments) if arguments.files else from_archive()
    dataset = replace(dataset, coverage=overridden(dataset.coverage, arguments.covers_bbox, arguments.covers_dates))
    tell(*describe(dataset.coverage))
    if not (arguments.files or dataset.coverage):
        tell("The archive has nothing for this. Fill it with 'hailchi fetch' or 'hailchi import', or give --events.")
    return dataset


@contextmanager
def _progress(paths: Iterable[str]) -> Iterator[Progress]:
    # A packed file holds about six times its size.
    files = [path for path in map(Path, paths) if path.is_file()]
    sizes = (path.stat().st_size * (6 if path.suffix in (".gz", ".zip") else 1) for path in files)
    if sum(sizes) < PROGRESS_FROM_BYTES:
        yield no_progress
        return
    from tqdm import tqdm

    with tqdm(total=100, bar_format="Reading {percentage:3.0f}% |{bar}| {elapsed}<{remaining}", mininterval=1) as bar:
        yield lambda share: bar.update(int(100 * share) - bar.n)


def _format(arguments: Namespace) -> str:
    if arguments.format or not arguments.output:
        return arguments.format or "table"
    ending = arguments.output.suffix.lower().removeprefix(".")
    if ending in ("pdf", "xlsx", "gpkg", "parquet", "geojson", "gz", "zip") and ending not in arguments.formats:
        hint = " For the report, use --pdf FILE." if hasattr(arguments, "pdf") else ""
        raise InputError(f"-o cannot write .{ending} here. The formats are {', '.join(arguments.formats)}.{hint}")
    return ending if ending in arguments.formats else "csv"


def _write_events(arguments: Namespace, events: pd.DataFrame) -> None:
    rows = events[tables.EVENT_COLUMNS]
    _write(arguments, rows, lambda: tables.to_points_geojson(rows, rows["lon"], rows["lat"]))


def _write(arguments: Namespace, rows: pd.DataFrame, geojson: Callable[[], bytes] = bytes) -> None:
    chosen = _format(arguments)
    if chosen == "xlsx" and not arguments.output:
        raise InputError("A workbook cannot go to the screen. Add -o FILE.xlsx.")
    _save(arguments, arguments.output, [geojson() if chosen == "geojson" else WRITERS[chosen](rows)])


def _save(arguments: Namespace, path: Path | None, pieces: Iterable[bytes]) -> None:
    def write(file: IO[bytes]) -> None:
        file.writelines(pieces)
        file.flush()

    if path is None:
        write(sys.stdout.buffer)
        return
    inputs = [
        Path(name) for name in [*(getattr(arguments, "files", None) or []), getattr(arguments, "claims", "")] if name
    ]
    try:
        if path.is_file() and any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{path} is one of the input files. Write to another name, so that it is not lost.")
        with path.open("wb") as file:
            write(file)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give a file in a folder that has room.") from error
