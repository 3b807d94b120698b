"""Real files and real figures."""

import datetime as dt
import re

import pandas as pd
import pytest

from benchmarks import accuracy
from hailchi.geo import Box
from hailchi.places.gazetteer import zip_codes
from hailchi.sources.archive.importing import import_file
from hailchi.sources.archive.store import Archive
from hailchi.storms.selected import SelectedStorm
from hailchi.tables.options import ReadOptions
from hailchi.views.wording.summaries import limits
from hailchi.words import Units
from tests.helpers import as_file, dataset_of, judge, judge_one


@pytest.fixture(scope="module")
def days(data):
    return accuracy.signature_days(data)


@pytest.fixture(scope="module")
def hail_cells(data):
    """The cells in which MESH shows an inch or more, as claims."""
    mesh = pd.read_csv(data / "dfw/mesh.csv")
    return mesh[mesh["mesh_mm"] >= 25.4][["lon", "lat"]].assign(date="2023-05-19")


def test_blind_spots(days):
    figures = accuracy.blind_spot_figures(days)
    assert figures["Billings reports unsupported or no_data"] == 0
    assert figures["all reports unsupported"] <= 1
    assert min(share for name, share in figures.items() if name.startswith("dry ground")) >= 0.8


def test_verdicts_and_sizes_from_signatures(days):
    five = [day for day in days if day.name != accuracy.BILLINGS]
    figures = accuracy.verdict_figures(five) | accuracy.size_figures(five) | accuracy.far_ground_figures(five)
    assert figures["reports"] == 164
    assert figures["reports supported"] >= 0.97
    assert figures["ground supported"] <= 0.24
    assert figures["AUC"] >= 0.94
    assert abs(figures["bias, in"]) <= 0.3
    assert figures["mean error, in"] <= 0.5
    assert figures["range holds"] >= 0.75
    assert figures["range's width, in"] <= 1.5
    assert figures["ground over 8 km off given 0.75 in"] <= 0.02


def test_verdicts_from_mesh(data):
    figures = accuracy.verdict_figures(accuracy.mesh_days(data))
    assert figures["reports supported"] >= 0.9
    assert figures["reports unsupported"] == 0
    assert figures["ground supported"] <= 0.28
    assert figures["AUC"] >= 0.9


def test_dallas_against_mesh(data):
    figures = accuracy.dallas_figures(data)
    assert figures["1 in cells supported"] >= 0.98
    assert figures["1 in cells unsupported"] == 0
    assert figures["hail-free cells supported"] <= 0.03
    assert figures["hail-free cells supported or marginal"] <= 0.25
    assert figures["AUC of support"] >= 0.96
    assert (figures["ground reports in the box"], figures["ground reports supported"]) == (20, 20)


@pytest.mark.parametrize(
    "kept",
    [
        "ZTIME >= '2023-05-20'",
        "ZTIME < '2023-05-20'",
        "ZTIME < '2023-05-19T23'",
        "MAXSIZE >= 2",
        "MAXSIZE >= 1",
        "MAXSIZE >= 3",
        *(f"WSR_ID == '{radar}'" for radar in ("KDFW", "KDAL", "KFWS", "KDYX", "KGRK", "KFDR", "KTLX")),
    ],
)
def test_part_of_dallas_refutes_no_real_hail(data, hail_cells, kept):
    part = pd.read_csv(data / "dfw/radar.csv").query(kept).to_csv(index=False)
    assert "unsupported" not in set(judge(hail_cells.to_csv(), dataset_of(part))["verdict"])


def test_files_pasted_together_and_the_head_of_a_bulk_file(data):
    montana = (data / "swdi/ws_reply_montana_2023-10.csv").read_text().partition("summary")[0]
    pasted = dataset_of((data / "dfw/radar.csv").read_text().rstrip() + "\n" + montana)
    assert judge_one(pasted, -104.99, 39.74)["verdict"] == "no_data"
    assert judge_one(pasted, -98.15, 32.95, "2023-10-01")["verdict"] == "no_data"
    assert (
        judge_one(dataset_of(data / "swdi/bulk_hail-2014_head.csv"), -97.34, 37.69, "2013-12-31")["verdict"]
        == "no_data"
    )


@pytest.mark.parametrize(
    ("files", "claim", "verdict", "words"),
    [
        ("radar_stray", (-83.632, 32.841), "no_data", "line 7"),
        ("minus999", (-100.481, 31.011), "no_data", "could not tell"),
        ("zero_size", (-98.151, 32.951), "no_data", "size of 0"),
        ("zero_radar", (-98.151, 32.951), "no_data", "size of 0"),
        ("stones", (-97, 32.5), "no_data", "stones' weight"),
        ("may16 may20", (-96.745, 33.105, "2023-05-20", "tile"), "unsupported", "smaller than the 2 in.*May 16, 2023"),
        ("may20", (-96.745, 33.105, "2023-05-20"), "unsupported", "The day before"),
    ],
)
def test_listed_cases(data, files, claim, verdict, words):
    dataset = dataset_of(*(data / f"cases/{name}.csv" for name in files.split()))
    found = judge_one(dataset, *claim)
    assert found["verdict"] == verdict
    assert re.search(words, " ".join([found["reason"], *dataset.notes]))


def test_other_days_honour_a_zip_codes_radius(dallas, hail_cells):
    codes = zip_codes()
    nearest = [((codes["lon"] - x) ** 2 + (codes["lat"] - y) ** 2).idxmin() for x, y, _ in hail_cells.to_numpy()]
    may = dallas.stated_to_cover(None, (dt.date(2023, 5, 1), dt.date(2023, 5, 31)))
    assert set(judge(pd.DataFrame({"zip": nearest, "date": "2023-05-22"}).to_csv(), may)["verdict"]) == {"other_date"}


def test_a_claim_beside_another_in_the_archive(data, dallas):
    import_file(Archive(), as_file(data / "dfw/radar.csv"), ReadOptions())
    claims = "date,lat,lon\n2023-05-19,33.155,-96.565\n"
    found = [
        judge(text, source)["support"][0]
        for text in (claims, claims + "2023-05-19,33.105,-97.205\n")
        for source in (Archive(), dallas)
    ]
    assert len(set(found)) == 1


def test_the_track_through_weatherford_is_too_bent_for_its_ellipse(data):
    catalogue = dataset_of(data / "days/dfw_2025-06-01/radar.csv").catalogue
    swaths = [SelectedStorm(catalogue, "swath", group) for group in range(len(catalogue.swaths))]
    bent = [swath for swath in swaths if "bent track" in limits(swath, Units())]
    assert 0 < len(bent) < len(swaths) / 10
    assert any(Box(-98.1, 32.4, -97.5, 32.9).holds(swath.shape["lon"], swath.shape["lat"]) for swath in bent)
