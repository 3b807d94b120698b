"""Simulated claims against any events: an honest book, with one ring planted in it if asked."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hailchi.arrays import ONE_DAY
from hailchi.events import utc_times
from hailchi.geo import Box, from_local_km
from hailchi.places.zones import local_days
from hailchi.storms.cuts import CELL_RADIUS_KM
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions
from hailchi.triage.claims import Claims, read_claims

RING = {"agent": "A-07", "adjuster": "J-3", "contractor": "C-4"}
# Simulated storms lie in the middle of the country.
ZONE = "America/Chicago"


def simulated_book(events: pd.DataFrame, claims: int, seed: int, *, ring_claims: int = 0) -> pd.DataFrame:
    """Most claims are where the hail was. Honest mistakes of place and date fall on every party alike."""
    rng = np.random.default_rng(seed)
    weight = events["weight"].to_numpy() ** 2
    struck = events.iloc[rng.choice(len(events), claims, p=weight / weight.sum())]
    offset_km = rng.normal(0, CELL_RADIUS_KM, (claims, 2))
    lon, lat = from_local_km(offset_km, struck["lon"], struck["lat"]).T
    day = local_days(utc_times(struck), ZONE) + (rng.random(claims) < 0.12) * rng.integers(3, 20, claims) * ONE_DAY

    in_ring = rng.permutation(claims) < ring_claims
    astray = rng.random(claims) < np.where(in_ring, 0.85, 0.06)
    box = Box.around(events["lon"], events["lat"])
    lon[astray], lat[astray] = rng.uniform((box.west, box.south), (box.east, box.north), (astray.sum(), 2)).T

    value = (rng.lognormal(12.5, 0.35, claims) // 1000 * 1000).astype(int)
    severity = 0.015 + 0.05 * np.exp(-((offset_km / CELL_RADIUS_KM) ** 2).sum(axis=1) / 2)
    book = pd.DataFrame(
        {
            "claim_id": [f"SIM-{number:05d}" for number in range(1, claims + 1)],
            "date_of_loss": day.astype(str),
            "latitude": lat.round(4),
            "longitude": lon.round(4),
            "amount": (value * severity * rng.lognormal(0, 0.3, claims)).round(-1).astype(int),
            "insured_value": value,
            "asset_type": rng.choice(["shingle roof", "car", "concrete tile"], claims, p=[0.85, 0.1, 0.05]),
            "policy_start": (day - rng.integers(1, 365, claims) * ONE_DAY).astype(str),
            "agent": [f"A-{number:02d}" for number in rng.integers(1, 13, claims)],
            "adjuster": [f"J-{number}" for number in rng.integers(1, 7, claims)],
            "contractor": [f"C-{number}" for number in rng.integers(1, 9, claims)],
        }
    )
    book.loc[in_ring, list(RING)] = list(RING.values())
    return book


def as_claims(book: pd.DataFrame) -> Claims:
    file = File("simulated claims", book.to_csv(index=False).encode())
    return replace(read_claims(file, ReadOptions()), simulated=True)


def demo_claims(events: pd.DataFrame) -> Claims:
    """With a few rows that have no date, and a few from before the data begin, so that every verdict shows."""
    book = simulated_book(events, 600, seed=1, ring_claims=30)
    book.loc[10:12, "date_of_loss"] = ""
    book.loc[20:27, ["date_of_loss", "policy_start"]] = ["2023-11-14", "2023-06-01"]
    return as_claims(book)
