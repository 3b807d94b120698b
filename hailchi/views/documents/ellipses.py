"""Contour ellipses and footprints as GIS layers."""

import geopandas
import numpy as np
import pandas as pd
import shapely

from hailchi.arrays import Floats, Ints
from hailchi.geo import from_local_km
from hailchi.model.normal import ellipse_outline
from hailchi.model.parameters import PARAMETERS
from hailchi.model.radial import chi_quantile
from hailchi.storms.grouping import Grouping
from hailchi.storms.selected import CONTOUR_SHARES
from hailchi.views.documents.tables import records


def ellipse_layer(level: Grouping, *, footprints: bool) -> geopandas.GeoDataFrame:
    """A row for each contour and footprint. A group with neither has one row with no shape."""
    shapes = [("contour", share, level.fitted, level.frame.covariance[:, :2, :2]) for share in CONTOUR_SHARES]
    if footprints:
        shapes.append(("footprint", PARAMETERS.footprint_share, level.has_footprint, level.footprint_covariance))
    table = pd.DataFrame(records(level.table), columns=level.table.columns).astype(
        dict(level.table.select_dtypes("number").dtypes)
    )
    parts = [table[~np.any([has for _, _, has, _ in shapes], axis=0)].assign(ellipse="", share=np.nan, geometry=None)]
    for name, share, has, covariance in shapes:
        outlines = ellipse_outline(covariance[has], chi_quantile(share))
        parts.append(
            table[has].assign(ellipse=name, share=share, geometry=_polygons(level, np.flatnonzero(has), outlines))
        )
    return geopandas.GeoDataFrame(pd.concat(parts).sort_index(kind="stable").reset_index(drop=True), crs=4326)


def _polygons(level: Grouping, groups: Ints, outlines_km: Floats) -> np.ndarray:
    """Cut at the antimeridian, as GeoJSON asks."""
    rings = from_local_km(outlines_km, level.frame.lon[groups, None], level.frame.lat[groups, None]).round(6)
    polygons = shapely.polygons(rings)
    for at in np.flatnonzero(np.abs(rings[..., 0]).max(axis=1) > 180):
        shifted = [shapely.make_valid(shapely.Polygon(rings[at] + [turn, 0])) for turn in (-360, 0, 360)]
        polygons[at] = shapely.orient_polygons(shapely.union_all(shapely.clip_by_rect(shifted, -180, -90, 180, 90)))
    return polygons
