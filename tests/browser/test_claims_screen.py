import io
import json

import openpyxl
import pypdf
import pytest

from hailchi.views.palette import CHI
from tests import invented
from tests.helpers import csv_rows, upload
from tests.services import rows

CLAIMS = "Claims (CSV or Excel)"


def give_claims(screen, text):
    screen.upload(CLAIMS, upload("claims.csv", text))


@pytest.fixture
def screen(visit):
    screen = visit("claims")
    screen.upload_events(upload("radar.csv", invented.outbreak()))
    give_claims(screen, invented.CLAIMS)
    screen.sees("6 claims, checked against: radar.csv")
    return screen


def test_the_queue_and_the_map_follow_each_other(screen):
    screen.sees("Claim 000124: unsupported")
    screen.click_row(1)
    screen.sees("Claim 000125: other date")
    assert screen.layer("picked") == [{"at": [-96.705, 33.115]}]
    view = screen.view()
    screen.click_map([-96.745, 33.105])
    screen.sees("Claim 000123: supported")
    assert screen.ticked_row()[0] == "000123"
    assert screen.view() == view
    screen.click("Invalid 1")
    screen.click_row(0)
    screen.sees("no date of loss is given")


def test_downloads(screen):
    report = pypdf.PdfReader(io.BytesIO(screen.download("Report for the claim file")))
    assert "claim 000124" in report.pages[0].extract_text()
    screen.click("Export")
    exported = csv_rows(screen.download("CSV"))
    assert exported["verdict"].tolist() == ["supported", "unsupported", "other_date", "supported", "no_data", "invalid"]
    sheet = openpyxl.load_workbook(io.BytesIO(screen.download("Excel"))).active
    assert (sheet["A3"].value, sheet["H3"].value, sheet["H3"].data_type) == ("000124", "=1+1", "s")
    assert json.loads(screen.download("GeoJSON"))["features"][3]["properties"]["Notes"] == "@@=("


def test_two_sessions_never_see_each_others_claims(screen, visit):
    other = visit("claims")
    other.sees("Did it hail at each claim")
    give_claims(other, "id,date,zip\nONLY-MINE,2023-05-19,75025\n")
    other.sees("Claim ONLY-MINE: no data")
    screen.click("Metric units")
    assert "ONLY-MINE" not in screen.page.content()
    assert "000124" in screen.page.content()
    assert "000124" not in other.page.content()
    screen.click("Forget the claims")
    assert "000124" not in screen.page.content()


def test_users_text_stays_text(visit):
    label = "@@=(<b>x</b> **y** $z$ :red[w] www.example.test"
    screen = visit("claims")
    give_claims(
        screen,
        "id,date,lon,lat,amount,agent\n"
        + f"{label},2010-01-20,-89.46,31.58,5,<a href='x'>A</a>\n" * 10
        + "2,2010-01-20,-89.2,31.66,9,B\n" * 10,
    )
    screen.hover_map([-89.46, 31.58])
    assert label in screen.page.locator(".deck-tooltip").inner_text()
    screen.click_map([-89.46, 31.58])
    assert f"Claim {label}: supported" in screen.text()
    assert screen.page.locator(".st-key-picked-claim").locator("a, b, .katex").count() == 0
    assert "agent <a href='x'>A</a>" in screen.plot("parties").text_content()


def test_the_demo_shows_every_verdict_and_the_ring(visit):
    screen = visit("claims")
    screen.click("Try the demo")
    screen.sees("SIMULATED 600 claims")
    for name in ("Supported", "Marginal", "Other date", "Unsupported", "No data", "Invalid"):
        assert f"\n{name} " in screen.text()
    assert screen.map_shows(CHI, 500)
    screen.sees("agent A-07 + adjuster J-3 + contractor C-4 stands out")
    screen.click("Money by ring")
    assert screen.trace("rings", "Claimed")[1].astype(float).sum() == pytest.approx(1)
    assert "fraud" not in screen.text().lower()


def test_addresses_go_out_only_by_consent_and_one_button_fetches(visit, services):
    services.addresses = {"12 Elm St": (-96.745, 33.105)}
    services.signatures = rows(("2022-05-19T23:00", -96.74, 33.1, 1.75))
    screen = visit("claims")
    screen.click("Try the demo")
    screen.click("Matching dates")
    screen.fill("Days before it to search for other hail", "2")
    screen.fill("Days after it to search", "2")
    give_claims(screen, "id,date,address,city,state,paid\nA,2022-05-19,12 Elm St,Plano,TX,987654\n")
    screen.sees("placed by town")
    assert services.requests == []
    screen.page.get_by_text("to the US Census geocoder").click()
    screen.sees("placed by address")
    assert services.uploads == ["0,12 Elm St,Plano,TX,\r\n"]
    screen.click("Fetch what these claims need")
    screen.sees("Claim A: supported")
