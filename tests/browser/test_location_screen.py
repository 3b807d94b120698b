import io

import pypdf

from hailchi.views.palette import EVENT
from tests import invented
from tests.helpers import upload


def test_a_place_gets_a_finding_a_map_a_timeline_and_a_report(visit):
    screen = visit("location")
    screen.upload_events(upload("radar.csv", invented.outbreak()), upload("reports.csv", invented.REPORTS))
    screen.fill("Place", "Springfield")
    screen.sees("could be several towns")
    screen.fill("Place", "33.105, -96.745")
    screen.sees("Hail is indicated at this place on 1 day, last on 19 May 2023")
    assert screen.map_shows(EVENT, 300)
    assert screen.layer("events-reports")
    assert screen.trace("timeline", "No radar data").size

    screen.fill_day("Date of loss", "2023-06-02")
    screen.sees("Other date. The claimed day, 2 Jun 2023, is outside the data")
    text = pypdf.PdfReader(io.BytesIO(screen.download("Report (PDF)"))).pages[0].extract_text()
    assert "loss on 2 Jun 2023: other date" in text


def test_no_data_is_not_no_hail_until_the_user_states_the_coverage(visit):
    screen = visit("location")
    screen.fill("Place", "Jackson, MS")
    screen.sees("There are no radar data for this place")
    screen.click("What the data cover")
    screen.fill("West, south, east, north", "-92,30,-88,35")
    screen.sees("The data show no hail within")
