"""Files and streams, as they behave on an office computer."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import hailchi
from hailchi import InputError
from hailchi.cli import main, output
from tests.helpers import LAUREL


def test_a_file_is_replaced_only_by_a_whole_one(tmp_path):
    def failing():
        yield b"half"
        raise OSError(28, "No space left on device")

    (path := tmp_path / "rows.csv").write_text("before")
    with pytest.raises(InputError, match="No space left"):
        output.save(path, failing())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("before", [path])
    output.save(path, [b"af", b"ter"])
    assert path.read_text() == "after"


def test_a_stream_that_takes_a_little_at_a_time_gets_all(monkeypatch):
    class Narrow(io.BytesIO):
        def write(self, piece):
            return super().write(piece[:3])

    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(Narrow()))
    output.save(None, [b"0123456789"])
    assert stream.buffer.getvalue() == b"0123456789"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="Needs a device that is always full.")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_disk_behind_stdout_is_an_error(unbuffered):
    with Path("/dev/full").open("wb") as full:
        command = [sys.executable, "-m", "hailchi", "storms", LAUREL]
        ended = subprocess.run(
            command, stdout=full, stderr=subprocess.PIPE, text=True, env=os.environ | {"PYTHONUNBUFFERED": unbuffered}
        )
    assert ended.returncode == 2
    assert ended.stderr.splitlines()[-1].startswith("hailchi: Cannot write the rows: No space left")


def test_two_outputs_cannot_name_one_file(tmp_path, capsys):
    assert main(["history", "75025", "--pdf", f"{tmp_path}/out", "-o", f"{tmp_path}/sub/../out"]) == 2
    assert "both name" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_wildcards_are_expanded(tmp_path, capsys):
    for name, year in (("a.csv", 2022), ("b[1].csv", 2023), ("~$a.csv", 2024)):
        (tmp_path / name).write_text(f"time,lat,lon,size_in\n{year}-05-13T21:05Z,33,-97,1\n")
    assert main(["events", f"{tmp_path}/*.csv", "--format", "csv"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 3
    assert len(hailchi.read_events(tmp_path / "b[1].c?v")) == 1
    assert main(["events", f"{tmp_path}/*.xlsx"]) == 2
    assert "No file matches" in capsys.readouterr().err


def test_a_file_that_is_open_in_excel_is_named(tmp_path, monkeypatch):
    for name in ("claims.xlsx", "~$claims.xlsx"):
        (tmp_path / name).write_text("held")
    opening = Path.open

    def as_windows_does(path, *arguments):
        if path.name == "claims.xlsx":
            raise PermissionError(13, "Permission denied")
        return opening(path, *arguments)

    monkeypatch.setattr(Path, "open", as_windows_does)
    for attempt in (hailchi.triage_claims, lambda path: output.save(path, [b"new"])):
        with pytest.raises(InputError, match="open in Excel"):
            attempt(tmp_path / "claims.xlsx")


def test_projected_claims_from_python(tmp_path):
    (path := tmp_path / "claims.csv").write_text("date,x,y\n2010-01-20,-9958641,3708305\n")
    assert hailchi.triage_claims(path, events=LAUREL, crs="web mercator")["verdict"][0] == "supported"
