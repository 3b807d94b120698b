"""A simulated book of homes and farm fields under any events, and its claims, with one ring planted among them."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

from hailchi.arrays import ONE_DAY, Bools, Floats
from hailchi.book.claims import Claims, read_claims
from hailchi.book.schedule import Schedule, read_schedule
from hailchi.events import utc_times
from hailchi.evidence import samples
from hailchi.geo import KM_PER_MILE, acres_of, from_local_km
from hailchi.model.normal import ellipse_outline
from hailchi.places.zones import local_days
from hailchi.tables.block import OUTLINE
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions
from hailchi.triage.exposure import HIT, NO_HAIL, worst_hail

RING = {"agent": "A-07", "adjuster": "J-3", "contractor": "C-4"}
# Simulated storms lie in the middle of the country.
ZONE = "America/Chicago"
HOMES, FIELDS, CLAIMS, RING_CLAIMS = 6000, 250, 600, 30
HOMES_IN_A_TOWN, RURAL_SHARE = 200, 0.25
# Half the side of a quarter section, which has 160 acres.
QUARTER_KM = KM_PER_MILE / 4


@dataclass(frozen=True, eq=False)
class Demo:
    schedule: Schedule
    claims: Claims
    first: dt.date
    last: dt.date


def simulated_schedule(events: pd.DataFrame, homes: int, rng: np.random.Generator) -> pd.DataFrame:
    """Most homes are in towns of very different sizes. Towns and farms lie under the storms and around them."""

    def near_events(number: int, spread_km: float) -> Floats:
        under = events.iloc[rng.integers(len(events), size=number)]
        return from_local_km(rng.normal(0, spread_km, (number, 2)), under["lon"], under["lat"])

    towns = near_events(homes // HOMES_IN_A_TOWN + 1, 7)
    people = rng.lognormal(0, 1, len(towns))
    town = rng.choice(len(towns), homes, p=people / people.sum())
    in_town = from_local_km(rng.normal(0, 1.5, (homes, 2)) * people[town, None] ** 0.5, *towns[town].T)
    lon, lat = np.where(rng.random((homes, 1)) < RURAL_SHARE, near_events(homes, 20), in_town).T
    value = rng.lognormal(12.5, 0.35, homes) * rng.lognormal(0, 0.25, len(towns))[town]
    return pd.DataFrame(
        {
            "policy_number": [f"SIM-H{number:05d}" for number in range(1, homes + 1)],
            "latitude": lat.round(5),
            "longitude": lon.round(5),
            "insured_value": (value // 1000 * 1000).astype(int),
            "asset_type": rng.choice(["shingle roof", "concrete tile"], homes, p=[0.95, 0.05]),
        }
    )


def simulated_fields(events: pd.DataFrame, fields: int, rng: np.random.Generator) -> pd.DataFrame:
    """Quarter sections, halves and whole ones, and the circles of centre pivots."""
    places = simulated_schedule(events, 20 * fields, rng).sample(fields, random_state=rng)
    lon, lat = from_local_km(rng.normal(0, 4, (fields, 2)), places["longitude"], places["latitude"]).T
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    shapes = [square * sides for sides in ([1, 1], [2, 1], [2, 2])] + [ellipse_outline(np.eye(2), 1.0, 24)]
    kinds = rng.integers(len(shapes), size=fields)
    outlines = np.array(
        [
            shapely.Polygon(from_local_km(QUARTER_KM * shapes[kind], x, y))
            for kind, x, y in zip(kinds, lon, lat, strict=True)
        ]
    )
    return pd.DataFrame(
        {
            "policy_number": [f"SIM-F{number:03d}" for number in range(1, fields + 1)],
            "insured_value": (1300 * acres_of(outlines)).round(-2).astype(int),
            "asset_type": rng.choice(["wheat", "corn", "cotton"], fields),
            OUTLINE: shapely.to_wkt(outlines, rounding_precision=5),
        }
    )


def with_parties(claims: pd.DataFrame, in_ring: Bools, rng: np.random.Generator) -> pd.DataFrame:
    claims = claims.assign(
        agent=[f"A-{number:02d}" for number in rng.integers(1, 13, len(claims))],
        adjuster=[f"J-{number}" for number in rng.integers(1, 7, len(claims))],
        contractor=[f"C-{number}" for number in rng.integers(1, 9, len(claims))],
    )
    claims.loc[in_ring, list(RING)] = list(RING.values())
    return claims


def as_claims(table: pd.DataFrame) -> Claims:
    file = File("simulated claims", table.to_csv(index=False).encode())
    return replace(read_claims(file, ReadOptions()), simulated=True)


def as_schedule(table: pd.DataFrame) -> Schedule:
    file = File("simulated schedule", table.to_csv(index=False).encode())
    return replace(read_schedule(file, ReadOptions()), simulated=True)


@cache
def demo() -> Demo:
    """A few claims have no date, and a few are from before the data begin, so that every verdict shows."""
    rng, dataset = np.random.default_rng(2), samples.outbreak()
    book = pd.concat(
        [simulated_schedule(dataset.events, HOMES, rng), simulated_fields(dataset.events, FIELDS, rng)],
        ignore_index=True,
    )
    schedule, (first, last) = as_schedule(book), local_days(utc_times(dataset.events)[[0, -1]], ZONE).tolist()
    hail = worst_hail(schedule.usable, dataset, first, last)

    # Honest mistakes of place and date fall on every party alike.
    in_ring = rng.permutation(CLAIMS) < RING_CLAIMS
    astray, rows = rng.random(CLAIMS) < np.where(in_ring, 0.85, 0.05), np.zeros(CLAIMS, int)
    damage = (hail["status"] == HIT) * hail["size_in"].fillna(0) ** 3
    for own, chance in ((~astray, damage), (astray, 1.0 * (hail["status"] == NO_HAIL))):
        rows[own] = rng.choice(len(book), own.sum(), replace=False, p=chance / chance.sum())
    day = hail["day"].fillna(pd.Timestamp(first)).to_numpy("M8[D]")[rows]
    day += (rng.random(CLAIMS) < 0.12) * rng.integers(3, 20, CLAIMS) * ONE_DAY
    claims = book.iloc[rows].reset_index(drop=True)
    severity = (0.015 + 0.03 * hail["size_in"].fillna(0).to_numpy()[rows]) * rng.lognormal(0, 0.4, CLAIMS)
    claims.insert(0, "claim_id", [f"SIM-{number:05d}" for number in range(1, CLAIMS + 1)])
    claims.insert(1, "date_of_loss", day.astype(str))
    claims.insert(2, "amount", (claims["insured_value"] * severity).round(-1).astype(int))
    claims["policy_start"] = (day - rng.integers(1, 365, CLAIMS) * ONE_DAY).astype(str)
    claims.loc[10:12, "date_of_loss"] = ""
    claims.loc[20:27, ["date_of_loss", "policy_start"]] = ["2023-11-14", "2023-06-01"]
    return Demo(schedule, as_claims(with_parties(claims, in_ring, rng)), first, last)
