"""Coordinate systems, for positions that are not in degrees."""

import pyproj

from hailchi.errors import InputError, Question

CRS_QUESTION = Question("crs", "Which coordinate system is it in (such as EPSG:3857)?")


def named_crs(name: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS(name)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(f"'{name}' is no coordinate system of a map. Give a code such as EPSG:3857.")
    return crs
