"""A verdict and a support score for each claim."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from hailchi.arrays import ONE_DAY, Bools, Floats, Ints
from hailchi.book.claims import Claims
from hailchi.book.roles import ACRE_COLUMNS
from hailchi.evidence import Source, ask
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.footprints import deepest_swaths
from hailchi.evidence.nearby import HailDays
from hailchi.evidence.parcels import acres_by_band
from hailchi.evidence.question import NEAR_KM, HailQuestion
from hailchi.triage.settings import Settings

VERDICTS = ("supported", "marginal", "other_date", "unsupported", "no_data", "invalid")
SIZES = ["size_in", "size_low_in", "size_high_in"]
SUPPORT_BANDS = {"supported": (0.6, 1.0), "marginal": (0.2, 0.6), "other_date": (0.1, 0.1), "unsupported": (0.0, 0.0)}


class Rank(IntEnum):
    """What one day does for a claim. The day of the highest rank decides it."""

    NO_HAIL = 0
    OTHER_DATE = 1
    MARGINAL = 2
    SUPPORTS = 3


@dataclass(frozen=True, eq=False)
class Triage:
    """`findings` has a row for each claim. `triage.facts.Facts` explains its columns.

    `hail_days` has a row for each claim and day with hail at the place: `place`, `day` and `too_small`.
    """

    claims: Claims
    dataset: Dataset
    settings: Settings
    findings: pd.DataFrame
    hail_days: pd.DataFrame

    @property
    def simulated(self) -> bool:
        return self.claims.simulated or self.dataset.simulated


def question_for(claims: Claims, settings: Settings) -> HailQuestion:
    """Its places are the usable claims, in order."""
    usable, (before, after) = claims.usable, settings.window
    day = usable["day"].to_numpy("M8[D]")
    lon, lat, radius_km = (usable[name].to_numpy(float) for name in ("lon", "lat", "radius_km"))
    ends = (day + days * ONE_DAY for days in (-settings.tolerance_days, settings.tolerance_days, -before, after))
    zone, outline = (usable[name].to_numpy(object) for name in ("zone", "outline"))
    return HailQuestion(lon, lat, zone, radius_km, outline, day, *ends)


def triage(claims: Claims, source: Source, settings: Settings) -> Triage:
    question, usable = question_for(claims, settings), claims.usable
    evidence = ask(question, source)
    close = question.is_close(evidence.hail.place, evidence.hail.day)
    days = _ranked(evidence.hail, close, usable)

    deciding = _deciding(days).set_index("place").rename(columns={"day": "evidence_day"})
    sight = pd.DataFrame(vars(evidence.sight), usable.index)
    findings = claims.parsed.join([for_every_row(part, claims.parsed.index) for part in (deciding, sight)])
    rank = findings["rank"].to_numpy()
    findings["verdict"] = np.select(
        [
            findings["fault"] != "",
            rank == Rank.SUPPORTS,
            rank == Rank.MARGINAL,
            rank == Rank.OTHER_DATE,
            findings["covered"],
        ],
        ["invalid", "supported", "marginal", "other_date", "unsupported"],
        "no_data",
    )
    low, high = (findings["verdict"].map({name: band[end] for name, band in SUPPORT_BANDS.items()}) for end in (0, 1))
    findings["support"] = (low + (high - low) * findings["standing"].fillna(0)).round(4)
    findings["hail_day"] = findings["evidence_day"].where(rank > Rank.NO_HAIL)
    _settle_sizes(findings)
    _name_swaths(findings, evidence.dataset)
    findings["acres_hit"] = np.nan
    if claims.has_outlines:
        hit = findings[findings["hail_day"].notna()]
        findings[list(ACRE_COLUMNS)] = acre_columns(findings, evidence.dataset, hit.index.to_numpy(), hit["hail_day"])
        findings["acres_hit"] = findings[list(ACRE_COLUMNS)].sum(axis=1, min_count=1)

    # Hail close by on the date of loss counts for the claimant here, even where it is not enough to support the claim.
    last_hail = days[days["rank"] > Rank.NO_HAIL].groupby("place")["day"].max().reindex(findings.index)
    policy_in_data = findings["covered"] & (findings["day"] >= findings["policy_start"])
    findings["only_before_policy"] = (last_hail < findings["policy_start"]) & policy_in_data
    hail_days = days.loc[days["somewhere_in"] > 0, ["place", "day", "too_small"]].sort_values(["place", "day"])
    return Triage(claims, evidence.dataset, settings, findings, hail_days)


def _ranked(hail: HailDays, close: Bools, usable: pd.DataFrame) -> pd.DataFrame:
    """Each day with its `Rank` for its claim, and its `standing` from 0 to 1 among the days of that rank."""
    damage_from_in = usable["damage_from_in"].to_numpy()[hail.place]
    throughout, somewhere = (
        (size_in > 0) & (size_in >= damage_from_in) for size_in in (hail.evidenced_in, hail.somewhere_in)
    )
    ranks = [Rank.SUPPORTS, Rank.MARGINAL, Rank.OTHER_DATE]
    # Nearness only orders the places where the field has faded to nothing.
    standing = 0.98 * hail.strength / (hail.strength + 1) + 0.02 * np.exp(-hail.nearest_km / NEAR_KM)
    return hail.table().assign(
        place=usable.index[hail.place],
        days_off=np.abs(hail.day - usable["day"].to_numpy("M8[D]")[hail.place]).astype(int),
        too_small=(hail.somewhere_in > 0) & ~somewhere,
        rank=np.select([close & throughout, close & hail.near, somewhere], ranks, Rank.NO_HAIL),
        close=close,
        standing=standing,
    )


def _deciding(days: pd.DataFrame) -> pd.DataFrame:
    """The best-ranked day; of those the closest in time, and then the strongest.

    Of marginal days it is the strongest, and with no hail the one whose hail came closest.
    """
    days = days[days["close"] | (days["rank"] > Rank.NO_HAIL)]
    rank = days["rank"].to_numpy()
    closeness = np.select([rank == Rank.MARGINAL, rank > Rank.NO_HAIL], [0, days["days_off"]], days["nearest_km"])
    order = np.lexsort((days["days_off"], -days["standing"], closeness, -rank, days["place"]))
    return days.iloc[order[~pd.Index(days["place"].to_numpy()[order]).duplicated()]]


def for_every_row(columns: pd.DataFrame, rows: pd.Index) -> pd.DataFrame:
    """Where a row is lacking, a yes-or-no column says no and the others are empty."""
    flags = columns.select_dtypes(bool)
    return columns.drop(columns=flags.columns).reindex(rows).join(flags.reindex(rows, fill_value=False))


def _settle_sizes(findings: pd.DataFrame) -> None:
    """A size of 0 says that there was no hail, which takes data that could have shown some."""
    findings.loc[(findings["size_high_in"] == 0) & ~findings["covered"], SIZES] = np.nan
    findings.loc[findings["verdict"] == "unsupported", SIZES] = 0.0


def acre_columns(places: pd.DataFrame, dataset: Dataset, rows: Ints, days: pd.Series) -> Floats:
    """ACRE_COLUMNS, from the days on which some rows had hail. All zeros takes data that could have shown some."""
    outlines, zones = (places[name].to_numpy(object) for name in ("outline", "zone"))
    outlined = places["acres"].notna().to_numpy()
    acres = acres_by_band(dataset, outlines, zones, rows[outlined[rows]], days.to_numpy("M8[D]")[outlined[rows]])
    known = outlined & (places["fault"] == "") & (places["covered"] | acres.any(axis=1))
    return np.where(known.to_numpy()[:, None], acres, np.nan)


def _name_swaths(findings: pd.DataFrame, dataset: Dataset) -> None:
    hit = findings[findings["hail_day"].notna()]
    places = (
        hit["spot_lon"].to_numpy(),
        hit["spot_lat"].to_numpy(),
        hit["zone"].to_numpy(object),
        hit["hail_day"].to_numpy("M8[D]"),
    )
    findings["swath"], findings["depth"] = -1, np.inf
    findings.loc[hit.index, "swath"], findings.loc[hit.index, "depth"] = deepest_swaths(dataset, *places)
