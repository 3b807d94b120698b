"""A verdict in plain words: a headline, the size, the evidence, and what to keep in mind."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

from hailchi.evidence.nearby import POINT_KM
from hailchi.evidence.question import AROUND_KM, NEAR_KM
from hailchi.evidence.sight import Blind
from hailchi.places.radars import site_name
from hailchi.sources.formats.weather import NOT_SHOWN_TO_BE_HAIL
from hailchi.triage.facts import Facts
from hailchi.triage.verdicts import Triage
from hailchi.words import Units, compass, count, day_name, size_name

# An event farther off than this says nothing about the place, and naming it would only confuse.
WORTH_NAMING_KM = 80
OTHER_DATES_NAMED = 3
# An estimate below this is only the fringe of a storm, and gets no sentence.
WORTH_SIZING_IN = 0.25
# A smaller outline is a building or a lot.
FIELD_FROM_ACRES = 2
UNCONFIRMED_FILE = "nothing in one of the files of events shows that it is about hail, so check that it is"

_day = lru_cache(4096)(day_name)


class Explanation(NamedTuple):
    headline: str
    size: str
    evidence: list[str]
    # How the place was found, and then the flags as sentences.
    cautions: list[str]
    flags: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, [self.headline, self.size, *self.evidence, *self.cautions]))


def explain(claim: Facts, triage: Triage, units: Units) -> Explanation:
    label = "SIMULATED: " if triage.simulated else ""
    if claim.verdict == "invalid":
        return Explanation(f"{label}This row is not checked: {claim.fault}.", "", [], [], [])
    flags = _flags(claim, triage.settings.tolerance_days)
    if claim.by_reports:
        flags += [UNCONFIRMED_FILE] * any(NOT_SHOWN_TO_BE_HAIL in warning for warning in triage.dataset.warnings)
    cautions = [f"{flag[0].upper()}{flag[1:]}." for flag in flags]
    if claim.radius_km:
        cautions.insert(0, f"It was placed by {claim.located_by}, to within about {units.distance(claim.radius_km)}.")
    evidence = [
        *_acres(claim, units),
        *_radar(claim, units),
        *_mesh(claim, units),
        *_ground(claim, units),
        *_other_days(claim, units),
    ]
    headline = label + _headline(claim, triage.settings.tolerance_days, units)
    return Explanation(headline, _size(claim, units), evidence, cautions, flags)


def _headline(claim: Facts, tolerance_days: int, units: Units) -> str:
    loss_day = _day(claim.day)
    if claim.verdict == "no_data":
        return f"The data cannot say whether it hailed here on {loss_day}. {_blind_spot(claim, units)}"
    if not claim.hail_day:
        whole = tolerance_days and claim.before_covered and claim.after_covered
        either_side = f" or within {count(tolerance_days, 'day')} of it" if whole else ""
        return f"Radar shows no hail within {units.distance(NEAR_KM + claim.radius_km)} on {loss_day}{either_side}."

    when, where = _day(claim.hail_day), "here" if claim.radius_km <= POINT_KM else "in this area"
    where = "on this field" if claim.acres >= FIELD_FROM_ACRES else where
    if claim.verdict == "other_date":
        if claim.covered:
            return f"No hail was found here on {loss_day}, but hail is indicated {where} on {when}."
        outside = "" if claim.blind == Blind.OUTSIDE else f" {_blind_spot(claim, units)}"
        return f"Hail is indicated {where} on {when}. The claimed day, {loss_day}, is outside the data.{outside}"
    off = (claim.hail_day - claim.day).days
    shift = f" That is {count(abs(off), 'day')} {'before' if off < 0 else 'after'} the date of loss." if off else ""
    if claim.verdict == "supported":
        clock = f", at about {claim.hail_clock}" if claim.hail_clock else ""
        return f"{_witnesses(claim)} hail {where.replace('in this', 'across this')} on {when}{clock}.{shift}"
    if claim.too_small:
        threshold = f"the {units.round_size(claim.damage_from_in)} that usually damages {claim.asset}"
        return f"Hail is indicated {where} on {when}, but likely smaller than {threshold}.{shift}"
    if claim.somewhere_in > 0:
        return f"Hail fell on part of this area on {when}. The location is too coarse to tell if it was hit.{shift}"
    if claim.undated_mesh and not claim.mesh_clock and min(claim.radar_km, claim.report_km) > NEAR_KM:
        return f"MESH shows hail at or near this place in 24 hours that include part of {when}. It cannot tell the day."
    if claim.speck and min(claim.radar_km, claim.report_km) > NEAR_KM and not claim.inferred:
        return f"MESH shows only an isolated speck near this place on {when}. That is often clutter, and not a storm."
    return f"Hail passed nearby on {when}, and may have reached this place.{shift}"


def _witnesses(claim: Facts) -> str:
    radar = claim.by_mesh or (claim.by_signatures and not claim.inferred)
    if claim.by_reports:
        return "Radar and ground reports show" if radar else "Ground reports show"
    return "Radar shows" if radar else "A storm's track, inferred across a gap in radar, puts"


def _blind_spot(claim: Facts, units: Units) -> str:
    match Blind(int(claim.blind)):
        case Blind.OUT_OF_RANGE:
            site = site_name(int(claim.site))
            return f"It is beyond radar range: the nearest radar ({site}) is {units.distance(claim.site_km)} away."
        case Blind.CONE:
            site = site_name(int(claim.site))
            return f"A storm was near, and the radar ({site}) cannot see hail overhead, in its cone of silence."
        case Blind.HOLE:
            return "Hail was reported in the region when the radar data have no rows, so they have a hole that day."
        case Blind.FAULTY_FILE:
            return f"{claim.file_remark[0].upper()}{claim.file_remark[1:]}."
        case Blind.PART_OF_DAY:
            return "The radar data hold only part of that local day."
        case Blind.UNCONFIRMED:
            return "NOAA sent no rows for that day, and it is unconfirmed that it has the day at all. Fetch that date."
    return "The radar data do not cover this place on that day."


def _size(claim: Facts, units: Units) -> str:
    if not (claim.hail_day and claim.size_in >= WORTH_SIZING_IN):
        return ""
    sentence = size_sentence(claim.size_in, claim.size_low_in, claim.size_high_in, units)
    if claim.acres >= FIELD_FROM_ACRES:
        sentence = f"At its worst, a{sentence[1:]}"
    if claim.asset and not claim.too_small:
        sentence += f" Damage to {claim.asset} starts at about {units.round_size(claim.damage_from_in)}."
    return sentence


@lru_cache(4096)
def size_sentence(size_in: float, low_in: float, high_in: float, units: Units) -> str:
    """
    >>> size_sentence(1.7, 1.25, 2.5, Units())
    'About 1.75 in (golf ball); likely 1.25 to 2.5 in.'
    """
    quarters = max(round(size_in * 4) / 4, WORTH_SIZING_IN)
    likely = f"{units.round_size(low_in).split()[0]} to" if low_in else "up to"
    return f"About {units.round_size(quarters)} ({size_name(quarters)}); likely {likely} {units.round_size(high_in)}."


def _acres(claim: Facts, units: Units) -> list[str]:
    if not claim.acres >= FIELD_FROM_ACRES:
        return []
    if not claim.acres_hit > 0:
        return [f"The whole field was checked: {units.area(claim.acres)}."]
    if claim.acres_hit > 0.995 * claim.acres:
        return [f"Hail is indicated on all of its {units.area(claim.acres)}."]
    return [f"Hail is indicated on about {units.area(claim.acres_hit)} of its {units.area(claim.acres)}."]


def _radar(claim: Facts, units: Units) -> list[str]:
    lines = []
    if claim.hail_day and claim.inferred:
        gap = f"in the cone of silence over {site_name(int(claim.site))}," if claim.in_cone else "for a few scans"
        lines.append(f"Radar lost the storm {gap} and found it again on course, so its hail here is inferred.")
    elif claim.verdict == "marginal" and claim.blind > Blind.PART_OF_DAY:
        lines.append(_blind_spot(claim, units))
    if claim.radar_km <= WORTH_NAMING_KM:
        line = f"The nearest radar signature was {units.distance(claim.radar_km)} {compass(claim.radar_bearing_deg)}"
        if not claim.hail_day and claim.evidence_day:
            line += f" on {_day(claim.evidence_day)}"
        elif claim.radar_size_in > 0:
            within = f" within {units.distance(AROUND_KM)}" if claim.radar_km <= AROUND_KM else ""
            line += f"; radar estimate up to {units.size(claim.radar_size_in)} aloft{within}"
        lines.append(line + ".")
    return lines


def _mesh(claim: Facts, units: Units) -> list[str]:
    if not claim.mesh_in >= 0 or claim.verdict == "no_data":
        return []
    if not claim.mesh_around_in:
        disagree = "The witnesses disagree: " if claim.by_signatures or claim.by_reports else ""
        return [] if claim.speck and not disagree else [f"{disagree}MESH, NOAA's radar grid, shows no storm here."]
    largest = f"up to {units.size(claim.mesh_around_in)} within {units.ring(3)}"
    lines = [f"MESH, NOAA's radar grid, shows {largest}, in its hours to {claim.mesh_clock}; it often runs low."]
    if claim.by_mesh and not claim.by_signatures and claim.signatures_covered and claim.hail_day == claim.day:
        lines.append("The witnesses disagree: the radar signatures show no hail at the place itself.")
    elif claim.by_signatures and not claim.by_mesh:
        lines.append("The witnesses disagree: MESH has next to nothing at the place itself.")
    return lines


def _ground(claim: Facts, units: Units) -> list[str]:
    if claim.report_km <= WORTH_NAMING_KM:
        line = f"The nearest ground report was {units.distance(claim.report_km)} away, at {claim.report_clock}"
        if not claim.hail_day and claim.evidence_day:
            line += f" on {_day(claim.evidence_day)}"
        elif claim.report_size_in > 0:
            line += f"; reported size up to {units.size(claim.report_size_in)}"
        return [line + "."]
    if claim.verdict == "no_data":
        return []
    return ["No hail was reported nearby." if claim.reports_covered else "The data have no ground reports for here."]


def _other_days(claim: Facts, units: Units) -> list[str]:
    lines = []
    if claim.other_days:
        lines.append(f"Hail is also indicated here on {_nearest_days(claim.other_days, claim.day)}.")
    if claim.smaller_days and claim.verdict != "supported":
        threshold = f"the {units.round_size(claim.damage_from_in)} that usually damages {claim.asset}"
        lines.append(f"Hail smaller than {threshold} is indicated on {_nearest_days(claim.smaller_days, claim.day)}.")
    return lines


def _nearest_days(days: list[dt.date], loss_day: dt.date) -> str:
    if len(days) <= OTHER_DATES_NAMED:
        return "; ".join(map(_day, days))
    named = sorted(sorted(days, key=lambda day: abs(day - loss_day))[:OTHER_DATES_NAMED])
    return f"{'; '.join(map(_day, named))} and {count(len(days) - len(named), 'more day')}"


def _flags(claim: Facts, tolerance_days: int) -> list[str]:
    flags = [claim.remark] if claim.remark else []
    if claim.verdict in ("unsupported", "other_date") and claim.covered:
        if claim.provisional:
            flags.append("this is provisional, as NOAA's data for a day can grow for two weeks; fetch again later")
        if claim.file_remark:
            flags.append(claim.file_remark)
        if not claim.around_covered:
            flags.append("the place is near the edge of the data, so hail just beyond it would be missed")
        if sides := [
            side for side, held in (("before", claim.before_covered), ("after", claim.after_covered)) if not held
        ]:
            days = "the day " if tolerance_days == 1 else "the days "
            verb = "is not" if tolerance_days == len(sides) == 1 else "are not"
            flags.append(f"{' and '.join(days + side for side in sides)} {verb} wholly in the data")
    if claim.may_be_other_peril and claim.verdict in ("unsupported", "other_date", "marginal"):
        flags.append("the cause of loss may also be wind or other weather, which is not checked")
    if claim.only_before_policy and claim.policy_start:
        flags.append(f"the hail in the data fell only before the policy began on {_day(claim.policy_start)}")
    if (claim.policy_start and claim.day < claim.policy_start) or (claim.policy_end and claim.day > claim.policy_end):
        flags.append("the date of loss is outside the policy period")
    return flags
