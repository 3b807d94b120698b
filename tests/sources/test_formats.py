import pytest

from hailchi import InputError
from hailchi.sources.reading import Reading
from tests.helpers import read, times

SPC = "Time,Size,Location,County,State,Lat,Lon,Comments\n"
BULK = "ZTIME,LON,LAT,WSR_ID,CELL_ID,RANGE,AZIMUTH,SEVPROB,PROB,MAXSIZE\n"
DETAILS = "BEGIN_YEARMONTH,BEGIN_DAY,BEGIN_TIME,EVENT_TYPE,MAGNITUDE,CZ_TIMEZONE,BEGIN_LAT,BEGIN_LON\n"


@pytest.mark.parametrize("start", ["X.", "#", "\ufeff"])
def test_bulk_headers(start):
    events = read(start + BULK + "20150601010203,-98.5,34.1,KFDR,E1,1,1,70,100,.75\n").events
    assert (times(events), events["weight"][0], events["size_in"][0]) == (["2015-06-01 01:02"], 0.7, 0.75)


def test_times_that_a_spreadsheet_rounded_are_refused():
    with pytest.raises(InputError, match="spreadsheet has rounded the time"):
        read(BULK + "2.01506E+13,-98.5,34.1,KFDR,E1,1,1,70,100,.75\n")


def test_one_signature_by_two_routes_is_one_event_but_two_radars_are_two():
    bulk = read(
        BULK + "".join(f"20150601010203,-98.51234,34.10377,{radar},E1,1,1,70,100,1\n" for radar in ("KFDR", "KTLX"))
    )
    reply = read(
        "ZTIME,WSR_ID,PROB,SEVPROB,MAXSIZE,LAT,LON\n2015-06-01T01:02:03Z,KFDR,100,70,1,34.104,-98.512\nsummary\n"
        "count,1\n"
    )
    account = Reading.joined([bulk, reply]).account
    assert (account.read, account.kept, account.merged) == (3, 2, 1)


def test_spc_commas_quotes_and_dropped_zeros():
    rows = (
        '1300,175,Lake, North,Polk,IA,41.6,-93.6,"Golf ball\n1310,100,Ames,Story,IA,42,-93.6,about 1"\n'
        "42,100,Ames,Story,IA,42.1,-93.6,a, b\n"
    )
    events = read(SPC + rows, "240507_rpts_hail.csv").events
    assert times(events) == ["2024-05-07 13:00", "2024-05-07 13:10", "2024-05-08 00:42"]
    assert events["lat"].tolist() == [41.6, 42, 42.1]


def test_spc_raw_combined_sections():
    sections = [
        (
            f"Raw {what} LSR for 250703 12Z to 11:59Z the next day\n"
            f"Time,{measure},Location,County,State,LAT,LON,Remarks\n1500,{value},A,B,KS,38,-97,x\n"
        )
        for what, measure, value in (
            ("Tornado", "EF-Scale", "UNK"),
            ("Wind/Gust", "Speed(MPH)", 60),
            ("Hail", "Size(1/100in.)", 150),
        )
    ]
    reading = read("".join(sections))
    assert (times(reading.events), reading.events["size_in"][0], reading.account.read) == (["2025-07-03 15:00"], 1.5, 3)


def test_spc_database_zones_and_its_wind_twin():
    row = "1,2010,7,4,2010-07-04,18:30:00,{},KS,20,0,{},0,0,0,0,38,-97,0,0\n"
    reading = read(row.format(3, 1.75) + row.format(9, 1.75) + row.format(6, 1.75))
    assert (times(reading.events), reading.set_aside["line"].tolist()) == (
        ["2010-07-04 18:30", "2010-07-05 00:30"],
        [3],
    )
    with pytest.raises(InputError, match="not hail"):
        read(row.format(3, 60))


@pytest.mark.parametrize(("zone", "utc"), [("CST", "21:05"), ("CSt", "21:05"), ("MST-7", "22:05"), ("GST10", "05:05")])
def test_storm_events_times_are_standard_time(zone, utc):
    assert times(read(DETAILS + f"195507,4,1505,Hail,1,{zone},38,-97\n").events) == [f"1955-07-04 {utc}"]


def test_a_year_without_coordinates_is_not_a_year_without_hail():
    with pytest.raises(InputError, match="no positions for 1993-1995"):
        read(DETAILS + "199307,4,1505,Hail,1,CST,,\n199307,4,1505,Tornado,1,CST,,\n")


def test_an_empty_iem_reply():
    assert read("ERROR: no results found for your query").account.read == 0


@pytest.mark.parametrize(
    "valid", ["201305201951", "201305201951.0", "201.305.201.951", "201 305 201 951", "2013-05-20 19:51"]
)
def test_a_packed_time_as_spreadsheets_write_it(valid):
    assert times(read(f"VALID;POSH;POH;MAX_SIZE;LAT;LON\n{valid};70;80;1,5;35,3;-97,4\n").events) == [
        "2013-05-20 19:51"
    ]


def test_a_users_table_with_spcs_column_names_is_not_taken_for_spcs():
    with pytest.raises(InputError, match="time zone"):
        read(SPC + "3:10 PM,1.75,Ames,Story,IA,42,-93.6,\n", "2024-05-07.csv")
