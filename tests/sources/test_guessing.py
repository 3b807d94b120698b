"""Tables of shapes not seen before: which rows are hail, and which column is which."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from hailchi import InputError
from hailchi.errors import OpenQuestions
from tests.helpers import dataset_of, judge_one, read, times


def table(header, *rows):
    lines = (f"2024-05-13T21:0{minute}Z,33,-97,{row}\n" for minute, row in enumerate(rows))
    return f"time,lat,lon,{header}\n" + "".join(lines)


def sizes(content, **options):
    return read(content, **options).events["size_in"].fillna(0).tolist()


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("what,size_in", ["Hail,1.75", "Heavy rain,2.5", "Wildfire,3", "Sneaker wave,4"]),
        ("type,label,mag,unit", ["H,HAIL,1.75,Inch", "R,RAIN,2.5,Inch", "G,TSTM WND GST,61,MPH"]),
        ("typecode,mag", ["H,1.75", "R,2.5", "S,3"]),
        ("Event Type,Mag.", ["Marine Hail,1.75", "No hail,1", "Something new,2", ",2.5"]),
        ("hail,diameter_in", ["Y,1.75", "N,2.5"]),
        ("type,size_in", ["Measured,1.75"]),
        ("Hail size (in),Wind speed", ["1.75,", ",70"]),
        ("size,units", ["44.45,mm", "60,mph"]),
        ("category,description", ["Hail,Golf Ball (1.75 in.)", "Rain/Snow,Rain", "None,NULL"]),
        ("seen", ["golf ball"]),
        ("SmallestSize,AverageSize,LargestSize", ["0.25,NA,1.750"]),
        ("size_in,comments", ["1.75,Wind damage"]),
    ],
)
def test_only_the_hail_is_kept(header, rows):
    reading = read(table(header, *rows))
    assert reading.events["size_in"].tolist() == [1.75]
    assert (len(reading.set_aside), reading.account.warnings) == (len(rows) - 1, [])


def test_rain_alone_is_a_quiet_file_and_supports_nothing():
    assert sizes(table("category,mag", "Rain,2.5")) == []
    assert judge_one(dataset_of(table("category,mag", "Rain,2.5")), -97, 33, "2024-05-13")["verdict"] == "no_data"


@pytest.mark.parametrize(("header", "row"), [("station", "A"), ("magnitude (in)", "2.5"), ("amount", "2.5 in")])
def test_a_table_that_shows_no_hail_is_flagged_until_it_is_confirmed(header, row):
    content = table(header, row)
    assert read(content).account.report()[-1].startswith("WARNING: file.csv: Nothing in it shows")
    assert "shows that it is about hail" in judge_one(dataset_of(content), -97, 33, "2024-05-13")["flags"]
    assert judge_one(dataset_of(content, kind="report"), -97, 33.01, "2024-05-13")["flags"] == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("WSR_ID,MAX_REFLECT,VIL", "KFWS,60,50"), "another radar product"),
        (table("precip_in", "2.5"), "other weather"),
        ("DAY,CENTERLAT,CENTERLON,FCOUNT\n2024-05-13,33,-97,12\n", "daily counts"),
        ("date,lat,lon,hail_count\n2024-05-13,33,-97,12\n", "daily counts"),
        ('date,size_in,wkt\n2024-05-13,1,"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n', "polygons are not events"),
    ],
)
def test_other_things_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time (Local),Time (UTC)", "2024-05-13 20:30,2024-05-14 01:30"),
        ("time,eventTimeUtc", "2024-05-13 20:30,2024-05-14 01:30"),
        ("Local Date,Local Time,UTC Date,UTC Time", "2024-05-13,20:30,2024-05-14,01:30"),
        ("Local Date,Local Time,Time UTC", "2024-05-13,20:30,01:30"),
        ("time_utc,timezone", "2024-05-14 01:30,America/Chicago"),
        *(("TIME_EVENT,Zone", f"2024-05-13 20:30,{zone}") for zone in ("CDT", "Central Daylight Time", "US/Central")),
        ("obtime,utc_offset", "2024-05-13 20:30,-5"),
        ("createdTimeUtc,occurredAt", "2024-06-01 00:00,2024-05-14T01:30Z"),
        ("date,response time", "2024-05-14T01:30Z,15"),
        ("Beobachtung", "2024-05-14T01:30Z"),
    ],
)
def test_the_right_clock(header, row):
    assert times(read(f"lat,lon,size_in,{header}\n33,-97,1,{row}\n").events) == ["2024-05-14 01:30"]


def test_the_columns_that_give_the_size_are_named():
    notes = " ".join(read(table("Average size (in),Largest size (in)", "1,2")).account.notes)
    assert "A row's size is the largest of 'Average size (in)', 'Largest size (in)'" in notes


@pytest.mark.parametrize(
    ("row", "kept"),
    [("Plano,1.75,dents, holes, and more", 1), ('Plano,1.75,"at "Hill", east"', 1), ("Plano, TX,1.75,dents", 0)],
)
def test_commas_in_the_last_text_lose_no_row_but_a_slipped_row_is_set_aside(row, kept):
    assert sizes(table("town,size_in,remarks", "Allen,1,none", row)) == [1, 1.75][: 1 + kept]


def spelled(rng, words):
    ways = ["_".join(words).upper(), " ".join(words).title(), "".join(map(str.title, words)), ".".join(words)]
    return ways[rng.integers(len(ways))]


@pytest.mark.parametrize("seed", range(40))
def test_columns_are_found_in_any_order_and_spelling_among_decoys(seed):
    rng = np.random.default_rng(seed)
    is_hail = np.append(True, rng.random(11) < 0.5)
    lon, lat, inches = (
        rng.uniform(-100, -95, 12).round(4),
        rng.uniform(31, 36, 12).round(4),
        rng.integers(1, 12, 12) / 4,
    )
    moments = np.datetime64("2024-05-13T20:00") + np.arange(12) * 7

    def one_of(*names):
        return spelled(rng, rng.choice(names).split())

    columns = {
        one_of("event time utc", "utc time of report", "valid gmt"): moments,
        one_of("local time", "office time"): moments - 300,
        one_of("entry time utc", "updated time"): moments + 9000,
        one_of("report lat", "latitude of report", "geo latitude"): lat,
        one_of("report lon", "longitude of report", "geo lng"): lon,
        one_of("measured size in", "stone diameter inches", "hail max size in"): inches,
        one_of("what", "wx category", "phenomenon"): np.where(
            is_hail, "Hail", rng.choice(["Rain", "Sleet", "Wind"], 12)
        ),
        one_of("report type", "class"): rng.choice(["Measured", "Estimated"], 12),
        one_of("sample size", "long description", "id"): rng.integers(1, 9, 12),
    }
    if seed % 2:
        columns.pop(list(columns)[-1])
    order = rng.permutation(list(columns))
    lines = [order, *zip(*(columns[name].astype(str) for name in order), strict=True)]
    events = read("\n".join(map(",".join, lines))).events
    assert times(events) == [str(moment).replace("T", " ") for moment in moments[is_hail]]
    assert (
        events[["lon", "lat", "size_in"]].to_numpy().tolist() == np.column_stack([lon, lat, inches])[is_hail].tolist()
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_date_is_read_rightly_or_asked_about_but_never_misread(seed):
    rng = np.random.default_rng(seed)
    dates = [
        "%Y-%m-%d",
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%y",
        "%d-%b-%Y",
        "%B %d %Y",
        "%Y/%m/%d",
        "%a %d %b %Y",
        "%Y%m%d",
    ]
    date, clock = rng.choice(dates), rng.choice(["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S%p"])
    zone = ZoneInfo(rng.choice(["America/Chicago", "America/Denver", "UTC"]))
    start = dt.datetime(int(rng.integers(1996, 2025)), 4, 10, tzinfo=dt.UTC)
    moments = sorted(start + dt.timedelta(minutes=int(step)) for step in rng.integers(1, 200_000, rng.integers(1, 4)))
    layouts = {"date;time;tz": f"{date};{clock};%Z", "date;time": f"{date};{clock} %Z"}
    if date != "%Y%m%d":
        layouts |= {"time": f"{date} {clock} %z", "timestamp;zone": f"{date} {clock};{zone.key}"}
    header = rng.choice(list(layouts))
    content = f"lat;lon;{header}\n" + "".join(f"33;-97;{own.astimezone(zone):{layouts[header]}}\n" for own in moments)
    try:
        events = read(content).events
    except OpenQuestions as asked:
        assert [question.option for question in asked.questions] == ["date_order"]
        assert all(own.astimezone(zone).day <= 12 for own in moments)
        events = read(content, date_order="mdy" if date.startswith("%m") else "dmy").events
    assert times(events) == [f"{own:%Y-%m-%d %H:%M}" for own in moments]
