import io
import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from hailchi.views.palette import CHI, SIZE_COLOURS
from tests import invented
from tests.helpers import csv_rows, pdf_pages, upload
from tests.services import rows

ASK = "Ask NOAA about these claims"


def give_claims(screen, content, name="claims.csv"):
    screen.upload("Other claims" if "Other claims" in screen.text() else "Claims (CSV or Excel)", upload(name, content))


def finding(screen):
    return screen.page.locator(".st-key-finding")


def shows(screen, claim, verdict):
    expect(finding(screen)).to_contain_text(f"{verdict} Claim {claim}")
    screen.settle()


@pytest.fixture
def screen(visit):
    screen = visit("claims")
    screen.upload_events(upload("radar.csv", invented.outbreak()))
    give_claims(screen, invented.CLAIMS)
    screen.sees("6 claims in claims.csv")
    return screen


def test_from_a_cold_start_one_button_gives_the_answers_and_one_more_the_report(visit, services):
    services.addresses = {"12 Elm St": (-96.745, 33.105)}
    services.signatures = rows(("2021-05-19T23:00", -96.74, 33.1, 1.75))
    screen = visit("claims")
    screen.sees("memory of the computer that runs hailchi")
    give_claims(screen, "id,date,address,city,state,zip,paid\nA,2021-05-19,12 Elm St,Plano,TX,75025,987654\n")
    screen.sees("no address and no claim")
    assert (services.requests, finding(screen).count()) == ([], 0)
    screen.click(ASK)
    screen.sees("likely fell on most of this area on May 19, 2021")
    assert "Hail report: claim A" in pdf_pages(screen.download("Report (PDF)"))[0]
    assert (services.uploads, screen.page.url.rpartition("/")[2]) == ([], "claims")

    screen.waits_for_fetch()
    services.broken = "geocoder"
    screen.page.get_by_text("to the US Census geocoder").click()
    screen.sees("status 500")
    services.broken = None
    screen.click("Try the geocoder again")
    shows(screen, "A", "Supported")
    assert set(services.uploads) == {"0,12 Elm St,Plano,TX,75025\r\n"}


def test_each_claim_gets_its_finding_as_its_day_arrives(visit, services):
    services.signatures, services.hanging = rows(("2016-05-19T23:00", -96.74, 33.1, 1.75)), "attrs.*sts=2016-07"
    screen = visit("claims")
    give_claims(
        screen, "id,date,lon,lat\nA,2016-05-19,-96.74,33.101\nB,2016-05-19,-96.75,33.101\nC,2016-07-10,-97.5,32.51\n"
    )
    screen.sees("It should take")
    screen.click(ASK)
    screen.sees("2 of 3 have a finding")
    screen.sees("Supported 2")
    expect(screen.page.get_by_role("progressbar")).to_have_count(1)
    services.hanging = None
    screen.sees("Unsupported 1")
    screen.waits_for_fetch()


def test_the_queue_and_the_map_follow_each_other(screen):
    shows(screen, "000124", "Unsupported")
    screen.click_row(1)
    shows(screen, "000125", "Other date")
    assert screen.layer("picked") == [{"at": [-96.705, 33.115]}]
    assert screen.view()[:2] == pytest.approx([-96.705, 33.115], abs=1e-3)
    screen.sees("Likely hail size on the ground, May 19, 2023")
    assert screen.layer("hail")
    screen.click_map([-96.745, 33.105])
    shows(screen, "000123", "Supported")
    assert screen.ticked_row()[0] == "000123"
    screen.click("Previous")
    screen.click("Next")
    shows(screen, "000123", "Supported")
    screen.fill("Search", "LATE")
    shows(screen, "000125", "Other date")
    screen.sees("1 of 1")
    screen.fill("Search", "")
    screen.click("Not checked 1")
    screen.sees("no date of loss is given")


def test_a_claim_number_can_be_copied(screen):
    screen.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    screen.click_row(1)
    screen.page.keyboard.press("Control+c")
    screen.page.wait_for_timeout(500)
    assert screen.page.evaluate("navigator.clipboard.readText()") == "000125"
    assert not screen.page.get_by_role("button", name="Download as CSV").is_visible()


def test_a_review_is_carried_through_download_and_upload(screen, visit):
    note = '=Roofer says: «dents», 3"\nCall back'
    screen.click("To inspect")
    screen.click("Next")
    screen.click("Done")
    screen.sees("Save review (2 unsaved)")
    assert screen.page.evaluate("!!window.onbeforeunload")
    screen.click("Forget the claims")
    screen.sees("on 2 claims is not saved")
    screen.click("Keep these claims")
    screen.page.get_by_label("Your note").fill(note)
    saved = screen.download("Save review")
    screen.settle()
    assert "unsaved" not in screen.text()
    assert not screen.page.evaluate("!!window.onbeforeunload")

    later = visit("claims")
    later.upload_events(upload("radar.csv", invented.outbreak()))
    give_claims(later, saved, "hail_review.xlsx")
    shows(later, "000124", "Unsupported")
    assert later.ticked_row()[-1] == "To inspect"
    later.click("Next")
    expect(later.page.get_by_label("Your note")).to_have_value(note)
    first, second = (
        list(openpyxl.load_workbook(io.BytesIO(book)).active.values) for book in (saved, later.download("Save review"))
    )
    assert first == second


def test_downloads(screen):
    screen.click("Supported 2")
    reports = zipfile.ZipFile(io.BytesIO(screen.download("All 2 (zip)")))
    assert sorted(reports.namelist()) == ["hail_report_000123.pdf", "hail_report_000126.pdf"]
    assert "claim 000126" in pdf_pages(reports.read("hail_report_000126.pdf"))[0]
    screen.click("Export")
    exported = csv_rows(screen.download("CSV"))
    assert exported["verdict"].tolist() == ["supported", "unsupported", "other_date", "supported", "no_data", "invalid"]
    sheet = openpyxl.load_workbook(io.BytesIO(screen.download("Excel"))).active
    assert (sheet["A3"].value, sheet["F3"].value, sheet["H3"].value, sheet["H3"].data_type) == (
        "000124",
        8100,
        "=1+1",
        "s",
    )
    assert json.loads(screen.download("GeoJSON"))["features"][3]["properties"]["Notes"] == "@@=("


def test_two_sessions_never_see_each_others_claims(screen, visit):
    other = visit("claims")
    other.click("Work offline")
    give_claims(other, "id,date,zip\nONLY-MINE,2023-05-19,75025\n")
    shows(other, "ONLY-MINE", "No data")
    screen.click("Metric units")
    assert "ONLY-MINE" not in screen.page.content()
    assert "000124" in screen.page.content()
    assert "000124" not in other.page.content()
    screen.click("Forget the claims")
    assert "000124" not in screen.page.content()


def test_users_text_stays_text(screen):
    label = "@@=(<b>x</b> **y** $z$ :red[w] www.example.test"
    others = [f"{n},2023-05-19,-96.9,32.88,9,{agent}\n" for n, agent in enumerate(["<a href='x'>A</a>", "B"] * 10)]
    give_claims(screen, f"id,date,lon,lat,amount,agent\n{label},2023-05-19,-96.745,33.105,5,B\n" + "".join(others))
    screen.hover_map([-96.745, 33.105])
    assert label in screen.page.locator(".deck-tooltip").inner_text()
    screen.click_map([-96.745, 33.105])
    assert f"Claim {label}" in screen.text()
    assert finding(screen).locator("a, b, .katex").count() == 0
    assert "agent <a href='x'>A</a>" in screen.plot("parties").text_content()


def test_the_demo_shows_every_verdict_and_the_ring(visit):
    screen = visit("claims")
    screen.click("Try the demo")
    screen.sees("SIMULATED 600 claims")
    for name in ("Supported", "Marginal", "Other date", "Unsupported", "No data", "Not checked"):
        assert f"\n{name} " in screen.text()
    assert screen.map_shows(CHI, 500)
    screen.sees("agent A-07 + adjuster J-3 + contractor C-4 stands out")
    # The first claim's day has no hail, so these bands go onto a map that began with none.
    screen.page.get_by_text(re.compile(r"^Supported \d")).click()
    screen.settle()
    screen.click("Next")
    assert screen.map_shows_band(SIZE_COLOURS[1])
    screen.click("The money")
    assert screen.trace("rings", "Claimed")[1].astype(float).sum() == pytest.approx(1)
    assert "fraud" not in screen.text().lower()
    give_claims(screen, screen.download("Save review"), "mine.xlsx")
    screen.sees("SIMULATED 600 claims in mine.xlsx")


def test_the_money_is_fitted_before_any_hail_data_are_asked_for(visit, services):
    screen = visit("claims")
    lines = (f"2019-05-19,{-96.7 + n % 4 / 50},{33.1 + n % 3 / 90},{1000 + n}\n" for n in range(12))
    give_claims(screen, "date,lon,lat,amount\n" + "".join(lines))
    screen.click("Where the money lies, with no hail data")
    screen.sees("The money centers near Allen, TX")
    _, outer = screen.layer("money-ellipses")
    spans = "[0, 1].map(axis => argument.map(at => deck.getViewports()[0].project(at)[axis]))"
    frame = screen.map.bounding_box()
    filled = np.ptp(screen.on_deck(spans, outer["path"]), axis=1) / [frame["width"], frame["height"]]
    assert 0.6 < filled.max() < 1
    assert screen.trace("money-cdf", "Claims").shape == screen.trace("money-qq", "Chi").shape == (2, 12)
    assert services.requests == []
