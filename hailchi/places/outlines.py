"""Borders and town names to draw under the data, with no network."""

import json
from functools import cache

import numpy as np
import pandas as pd
import shapely

from hailchi.arrays import Floats
from hailchi.data import APP
from hailchi.geo import Box
from hailchi.places.gazetteer import towns

CREDIT = "Outlines: US Census Bureau, Natural Earth. Towns and ZIP codes: GeoNames (CC BY 4.0)."


@cache
def _borders(name: str) -> shapely.STRtree:
    paths = json.loads((APP / "static" / f"{name}.json").read_bytes())["geometry"]["coordinates"]
    line_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    return shapely.STRtree(shapely.linestrings([point for path in paths for point in path], indices=line_of))


def borders_in(name: str, box: Box) -> list[Floats]:
    """The lines of counties, states or countries that touch a box."""
    tree = _borders(name)
    return [
        shapely.get_coordinates(tree.geometries[i]) for half in box.halves() for i in tree.query(shapely.box(*half))
    ]


def towns_in(box: Box) -> pd.DataFrame:
    """Those most worth a label first."""
    return towns()[box.holds(towns()["lon"], towns()["lat"])].sort_values("prominence", ascending=False, kind="stable")


def town_labels(box: Box, across: int = 6) -> pd.DataFrame:
    """The largest towns in a box that leave each other room, at about `across` names to its width."""
    inside = towns_in(box).head(600)
    lon, lat, room_deg = inside["lon"].to_numpy(), inside["lat"].to_numpy(), box.width_deg / across
    free, chosen = np.ones(len(inside), bool), []
    while free.any():
        chosen.append(row := int(free.argmax()))
        free &= (np.abs(lon - lon[row]) > room_deg) | (np.abs(lat - lat[row]) > room_deg / 3)
    return inside.iloc[chosen]
