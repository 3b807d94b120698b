"""Rows go to stdout or to a file, and notes and progress to stderr."""

import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pandas as pd

from hailchi.errors import InputError
from hailchi.sources.reading import Progress, no_progress
from hailchi.views.documents import tables

WRITERS = {"table": tables.to_text, "csv": tables.to_csv, "json": tables.to_json, "xlsx": tables.to_xlsx}
PROGRESS_FROM_BYTES = 30_000_000


def tell(*notes: str) -> None:
    for note in notes:
        print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", note), file=sys.stderr)


@contextmanager
def reading_progress(paths: Iterable[str]) -> Iterator[Progress]:
    # A packed file holds about six times its size.
    files = [path for path in map(Path, paths) if path.is_file()]
    sizes = (path.stat().st_size * (6 if path.suffix in (".gz", ".zip") else 1) for path in files)
    if sum(sizes) < PROGRESS_FROM_BYTES:
        yield no_progress
        return
    from tqdm import tqdm

    with tqdm(total=100, bar_format="Reading {percentage:3.0f}% |{bar}| {elapsed}<{remaining}", mininterval=1) as bar:
        yield lambda share: bar.update(int(100 * share) - bar.n)


def chosen_format(arguments: Namespace) -> str:
    if arguments.format or not arguments.output:
        return arguments.format or arguments.formats[0]
    ending = arguments.output.suffix.lower().removeprefix(".")
    if (
        ending in ("pdf", "xlsx", "gpkg", "parquet", "geojson", "gz", "zip", "kml", "kmz", "shp", "csv")
        and ending not in arguments.formats
    ):
        hint = " For the report, use --pdf FILE." if hasattr(arguments, "pdf") else ""
        raise InputError(f"-o cannot write .{ending} here. The formats are {', '.join(arguments.formats)}.{hint}")
    return next(form for form in (ending, "csv", arguments.formats[0]) if form in arguments.formats)


def write_events(arguments: Namespace, events: pd.DataFrame) -> None:
    rows = events[tables.EVENT_COLUMNS]
    write_rows(arguments, rows, lambda: tables.to_points_geojson(rows, rows["lon"], rows["lat"]))


def write_rows(arguments: Namespace, rows: pd.DataFrame, geojson: Callable[[], bytes] = bytes) -> None:
    chosen = chosen_format(arguments)
    if chosen == "xlsx" and not arguments.output:
        raise InputError("A workbook cannot go to the screen. Add -o FILE.xlsx.")
    save(arguments, arguments.output, [geojson() if chosen == "geojson" else WRITERS[chosen](rows)])


def save(arguments: Namespace, path: Path | None, pieces: Iterable[bytes]) -> None:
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
