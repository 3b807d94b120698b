"""Colours and marker shapes. The colours follow Okabe and Ito's set for colour-blind readers, on light and dark."""

from typing import NamedTuple

CHI = "#D55E00"
LOGNORMAL = "#2B86C5"
EVENT = "#009E73"
REPORT = "#E69F00"
SELECTED = "#C43C97"
FOOTPRINT = "#56B4E9"
MUTED = "#8A9099"
LABEL = "#7D848E"

CHI_LINE = {"color": CHI, "width": 2.5}
LOGNORMAL_LINE = {"color": LOGNORMAL, "width": 2.5, "dash": "dash"}


class Look(NamedTuple):
    name: str
    colour: str
    shape: str
    meaning: str


VERDICT_LOOKS = {
    "supported": Look("Supported", LOGNORMAL, "circle", "Hail is indicated at the place on the date of loss."),
    "marginal": Look("Marginal", REPORT, "square", "Hail was near, or small, or the location is too coarse to tell."),
    "other_date": Look(
        "Other date", "#CC79A7", "diamond", "Hail fell there, but on another day. Wrong dates are common."
    ),
    "unsupported": Look("Unsupported", CHI, "x", "The data cover the place and day, and show no hail."),
    "no_data": Look("No data", MUTED, "square-open", "The data do not cover the place or day. This is not 'no hail'."),
    "invalid": Look("Invalid", MUTED, "square-open", "The row has no usable place or date."),
}
CAUTION = "Weather data can support a claim or fail to. They cannot show intent, and they do not replace an inspection."


def rgba(colour: str, alpha: int = 255) -> list[int]:
    return [*bytes.fromhex(colour[1:]), alpha]


def translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*rgba(colour)[:3], opacity)
