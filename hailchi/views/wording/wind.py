"""The wind that was reported near a claim, in plain words."""

from typing import Any

import pandas as pd

from hailchi.geo import KM_PER_MILE
from hailchi.places.zones import local_day
from hailchi.words import Units, clock, day_name

WIND_COLUMNS = [
    *("by_wind", "damaging_wind", "wind_was_sought", "gust_mph", "gust_km", "gust_time", "gust_measured"),
    *("damage_km", "damage_time"),
]


def what_was_reported(gust_mph: float, measured: bool, units: Units) -> str:
    """
    >>> what_was_reported(60, False, Units())
    'A gust of about 60 mph was reported'
    """
    if not gust_mph > 0:
        return "Wind damage was reported"
    speed = units.speed(gust_mph * KM_PER_MILE)
    return f"A gust of {speed} was measured" if measured else f"A gust of about {speed} was reported"


def evidence(claim: Any, units: Units) -> list[str]:
    """For a row of `Triage.findings`. Weak wind is not named, as it could be held against the claim."""
    if not claim.damaging_wind:
        return []
    reports = [
        (what_was_reported(claim.gust_mph, claim.gust_measured, units), claim.gust_km, claim.gust_time),
        (what_was_reported(0, False, units), claim.damage_km, claim.damage_time),
    ]
    sentences = [
        f"{what} {units.distance(km)} away, at {clock(time, claim.zone)} on {day_name(local_day(time, claim.zone))}."
        for what, km, time in reports
        if pd.notna(km)
    ]
    return [f"Wind: {' '.join(sentences)}"]


def flags(claim: Any) -> list[str]:
    if claim.by_wind or claim.verdict == "supported":
        return []
    if claim.damaging_wind:
        return ["damaging wind was reported nearby, so check whether the damage is from wind"]
    if not claim.may_be_other_peril:
        return []
    if claim.wind_was_sought:
        return ["the cause of loss may also be wind; no damaging wind was reported nearby, but most never is"]
    return ["the cause of loss may also be wind, which these data cannot rule out"]
