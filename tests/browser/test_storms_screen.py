import io
import json

import geopandas
import numpy as np
import pytest

from hailchi.views.palette import CHI, EVENT, SELECTED
from tests import invented
from tests.helpers import csv_rows, upload


@pytest.fixture
def screen(visit):
    screen = visit()
    screen.upload_events(upload("radar.csv", invented.outbreak()))
    screen.sees("312 events · 4 storms")
    return screen


def test_a_cold_start_draws_laurel_offline(visit):
    screen = visit()
    screen.sees("near Laurel, MS, 20 Jan 2010, 10:56–13:19 CST, moving ENE at 35 mph")
    assert len(screen.layer("events")) == 46
    assert [label["text"] for label in screen.layer("shares")] == ["50%", "75%", "95%"]
    assert "Laurel" in [label["text"] for name in ("towns", "cities") for label in screen.layer(name)]
    assert screen.map_shows(EVENT, 500)
    assert screen.map_shows(CHI, 300)
    assert screen.map_shows_borders()
    assert any(url.endswith("counties.json") for url in screen.requests)
    for key in ("cdf", "qq"):
        assert screen.plot(key).bounding_box()["y"] < 750
        assert screen.plot(key).locator(".point").count() >= 46


def test_an_outbreak_opens_on_a_swath_and_picking_drives_everything(screen):
    screen.sees("too sprawling for one ellipse. This is the strongest")
    assert screen.map_shows(EVENT, 300)
    assert len(screen.layer("events")) + len(screen.layer("others")) == 312

    opening = screen.view()
    screen.click_row(2)
    swath, _, events = screen.ticked_row()[:3]
    screen.sees(f"Swath {swath}")
    assert len(screen.layer("events")) == screen.trace("cdf", "Events").shape[1] == int(events)
    assert screen.view() != opening

    screen.click("Fit to data")
    view = screen.view()
    other = max(screen.layer("footprints"), key=lambda footprint: footprint["ring"][0][0])
    screen.click_map(np.mean(other["ring"], axis=0).tolist())
    swath = other["tip"].split()[3]
    screen.sees(f"Swath {swath}")
    assert screen.trace("qq", "Chi").shape[1] == int(other["tip"].split()[-2])
    assert screen.view() == view


def test_selections_run_in_every_direction_and_keep_the_view(screen):
    screen.map.get_by_role("button", name="Zoom in").click()
    screen.settle()
    view, events, distance = screen.view(), screen.layer("events"), screen.trace("cdf", "Events")[0]

    def all_show(places):
        screen.sees(f"{len(places)} event{'s' * (len(places) > 1)} selected")
        assert [ring["at"] for ring in screen.layer("selected")] == [events[place]["at"] for place in places]
        assert screen.trace("cdf", "Selected")[0] == pytest.approx(distance[places])
        assert screen.trace("qq", "Selected")[1] == pytest.approx(np.tile(distance[places], 2))
        assert len(screen.layer("selected-ellipses")) == min(len(places), 2)
        assert screen.map_shows(SELECTED, 100)
        assert screen.view() == view

    central = int(distance.argmin())
    screen.click_map(events[central]["at"])
    all_show([central])
    # Box edges in wide gaps between the distances, so that a pixel does not decide.
    ordered = np.sort(distance)
    near, middle, far = np.sort((ordered[:-1] + np.diff(ordered) / 2)[np.argsort(np.diff(ordered))[-3:]])
    screen.select_in("cdf", [near, middle], [-0.03, 1.03])
    all_show(np.flatnonzero((distance > near) & (distance < middle)))
    screen.select_in("qq", [0.05, screen.trace("qq", "Chi")[0].max()], [middle, far])
    all_show(np.flatnonzero((distance > middle) & (distance < far)))

    screen.click("Clear selection")
    assert screen.layer("selected") == []
    screen.click_map(events[central]["at"])
    all_show([central])
    screen.click_map(events[central]["at"])
    assert screen.layer("selected") == []


def test_bad_files_are_explained_and_what_was_loaded_stays(screen):
    for file, message in (
        (upload("nothing.csv", b""), "nothing.csv is empty"),
        (upload("noise.csv", bytes(range(256)) * 9), "binary data"),
        (upload("**list** www.example.test :smile:.csv", b"fruit,price\napple,1\n"), "found no column for longitude"),
        (
            upload("240426_rpts_wind.csv", "Time,Speed,Location,County,State,Lat,Lon\n1500,60,A,B,TX,33,-97\n"),
            "not hail",
        ),
    ):
        screen.upload_events(file)
        screen.sees(message)
        screen.sees("312 events · 4 storms")
    assert "**list** www.example.test :smile:.csv: found no column" in screen.text()
    assert screen.page.get_by_test_id("stAlert").locator("a").count() == 0


def test_an_open_question_is_asked_and_the_guess_can_be_changed(visit):
    screen = visit()
    screen.upload_events(upload("log.csv", b"when,lat,lon,size,other\n03/04/2024 15:00,33,-97,20,40\n"))
    screen.sees("can be read in more than one way")
    screen.sees("46 events")
    screen.choose("month or the day first", "Day first (19/5/2023)")
    screen.choose("no time zone", "Local time at each event")
    screen.choose("names no unit", "mm")
    screen.click("Read the file")
    screen.sees("3 Apr 2024, 15:00 CDT")
    screen.sees("largest 0.79 in")
    screen.click("Change how log.csv is read")
    screen.choose("Size", "other")
    screen.click("Read again")
    screen.sees("largest 1.57 in")


def test_a_wrong_coordinate_system_can_be_corrected(visit):
    screen = visit()
    screen.upload_events(upload("grid.csv", b"time,x,y\n2024-05-13T21:05Z,0,1000000\n"))
    screen.choose("Which coordinate system", "EPSG:3857")
    screen.click("Read the file")
    screen.sees("1 event")
    screen.click("Change how grid.csv is read")
    screen.choose("Coordinate system", "EPSG:5070")
    screen.click("Read again")
    screen.sees("converted from NAD83 / Conus Albers")
    # That projection's central meridian.
    assert screen.layer("events-reports")[0]["at"][0] == pytest.approx(-96, abs=1e-3)


def test_rows_set_aside_can_be_downloaded(visit):
    screen = visit()
    places = ["33.1,-96.7", "33.2,96.8", "33.3,-96.9", "0,0", "-96.6,33.4"]
    screen.upload_events(upload("log.csv", "time,lat,lon\n" + "".join(f"2024-05-13T21:05Z,{at}\n" for at in places)))
    assert csv_rows(screen.download("Rows set aside"))["line"].tolist() == ["3", "5", "6"]


def test_details_downloads_and_the_cut(visit):
    screen = visit()
    screen.click("How sure is it?")
    assert len(screen.layer("band")[0]["rings"]) == 2
    assert screen.trace("cdf", "95% band").size
    for part, key, name in (("Residuals", "residuals", "Chi"), ("Intensity over time", "intensity", "Events")):
        screen.click(part)
        assert screen.trace(key, name).size

    screen.click("Downloads")
    assert len(csv_rows(screen.download("Events (CSV)"))) == 46
    assert float(csv_rows(screen.download("All storms (CSV)"))["chi_lambda"][0]) == pytest.approx(1.147, abs=1e-3)
    assert len(json.loads(screen.download("GeoJSON"))["features"]) == 3
    with pytest.warns(RuntimeWarning, match="extension"):
        assert geopandas.read_file(io.BytesIO(screen.download("GeoPackage")))["share"].tolist() == [0.5, 0.75, 0.95]

    screen.click("Merge heights")
    screen.plot("merges").scroll_into_view_if_needed()
    screen.plot("merges").locator(".point").nth(-2).click(force=True)
    screen.sees("46 events · 2 storms")
    screen.click("Grouping")
    screen.click("Back to the automatic gap")
    screen.sees("46 events · 1 storm")


def test_filters_units_and_the_simulated_sample(visit):
    screen = visit()
    screen.click("Filters")
    screen.page.get_by_role("slider", name="Least chance of severe hail").press("End")
    screen.sees("The filters hide all 46 events")
    screen.click("Simulated outbreak")
    screen.sees("SIMULATED 2,400 events")
    screen.click("Metric units")
    screen.sees("km/h")
    screen.hover_map(screen.layer("events")[5]["at"])
    screen.sees("chance of severe hail\n")
    assert "SIMULATED" in screen.page.locator(".deck-tooltip").inner_text()
