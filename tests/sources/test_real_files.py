import datetime as dt

import numpy as np
import pytest

from hailchi import InputError
from tests.helpers import read, times


@pytest.mark.parametrize(
    ("name", "kind", "counts", "first", "last"),
    [
        ("laurel_2010-01-20.csv", "radar", (46, 0, 0), "2010-01-20 16:56", None),
        ("dfw/radar.csv", "radar", (843, 0, 0), "2023-05-19 18:22", None),
        ("dfw/spc_reports.csv", "report", (46, 0, 0), "2023-05-19 18:43", None),
        ("swdi/ws_reply_montana_2023-10.csv", "radar", (65, 0, 0), None, None),
        ("swdi/ws_reply_empty.csv", None, (0, 0, 0), None, None),
        ("swdi/bulk_hail-2014_head.csv", "radar", (29, 0, 4), "2014-01-01 00:33", None),
        ("iem/storm_attrs_TLX_2013-05-20_excerpt.csv", "radar", (5, 0, 4), "2013-05-20 19:51", None),
        ("spc/240426_rpts_hail.csv", "report", (79, 0, 0), None, "2024-04-27 02:33"),
        ("spc/yesterday_raw_hail.csv", "report", (59, 0, 0), None, "2025-07-04 08:38"),
        ("spc/2025-07-07.csv", "report", (13, 0, 0), "2025-07-07 20:01", None),
        ("spc/2025-07-09.csv", None, (0, 0, 0), None, None),
        ("spc/2010_hail.csv", "report", (10_871, 37, 0), None, None),
        ("storm_events/StormEvents_details-ftp_v1.0_d1955_c20210803.csv", "report", (360, 0, 1053), None, None),
        # One row has no coordinates.
        ("storm_events/storm_data_search_results_tarrant.csv", "report", (499, 0, 1), "1999-05-04 17:40", None),
        ("awkward/iem_lsr_comma_in_city.csv", "report", (3, 0, 1), None, None),
        ("awkward/240507_rpts.csv", "report", (3, 0, 2), None, "2024-05-08 00:42"),
        ("awkward/swdi_bulk_with_comments.csv", "radar", (2, 1, 1), None, None),
        ("awkward/events_semicolons.csv", "report", (2, 0, 0), "2024-05-13 21:05", None),
        ("awkward/events_minus_dropped.csv", "report", (2, 0, 3), None, None),
    ],
)
def test_every_row_is_accounted_for(data, name, kind, counts, first, last):
    reading = read(data / name)
    assert (len(reading.events), reading.account.merged, len(reading.set_aside)) == counts
    assert reading.account.read == sum(counts)
    assert set(reading.events["kind"]) == {kind} - {None}
    assert first is None or times(reading.events)[0] == first
    assert last is None or times(reading.events)[-1] == last


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("iem_lsr_comma_in_city.csv", "size_in", [1.25, 1.75, np.nan]),
        ("240507_rpts.csv", "size_in", [1.75, np.nan, 1]),
        ("swdi_bulk_with_comments.csv", "weight", [0.7, 0]),
        ("events_semicolons.csv", "size_in", [1, 1.5]),
        ("events_semicolons.csv", "lat", [48.137, 48.151]),
    ],
)
def test_values_of_awkward_files(data, name, column, values):
    assert read(data / "awkward" / name).events[column].tolist() == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("swdi/tiles_2011_head.csv", "Get hail-YYYY.csv.gz"),
        ("spc/240426_rpts_wind.csv", "not hail"),
        ("spc/today_filtered_hail (1).csv", "--date"),
        ("awkward/swdi_reply_cut_short.csv", "has 2 rows.* 5 were sent"),
        ("awkward/saved_error_page.csv", "web page"),
        ("dfw/mesh.csv", "no column for the time"),
    ],
)
def test_refusals(data, name, message):
    with pytest.raises(InputError, match=message):
        read(data / name)


def test_particulars(data, dallas):
    assert (dallas.events["weight"] == 0).sum() == 32
    assert dallas.events["radar"].nunique() == 9
    assert read(data / "spc/240426_rpts_hail.csv").events["size_in"].iloc[-1] == 1
    assert any("from the file's name" in note for note in read(data / "spc/2025-07-07.csv").account.notes)
    assert len(read(data / "spc/today_filtered_hail (1).csv", date=dt.date(2025, 7, 10)).events) == 3
    assert read(data / "awkward/events_minus_dropped.csv").set_aside["line"].tolist() == [3, 5, 6]

    old = read(next(data.glob("storm_events/*d1955*"))).events
    assert set(old["time_utc"].dt.year) == {1955}
    assert old["size_in"].isna().sum() == 14
    year = read(data / "spc/2010_hail.csv").events
    laurel = year[year["time_utc"].between("2010-01-20 16:56Z", "2010-01-20 19:20Z") & year["lat"].between(31.4, 32.1)]
    assert (times(laurel), laurel["size_in"].tolist()) == (["2010-01-20 17:21"], [1])
