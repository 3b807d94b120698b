"""Layers as GeoJSON, GeoPackage or KML, and the layer of a day's hail."""

import io
from xml.sax.saxutils import escape

import geopandas
import numpy as np
import shapely

from hailchi.evidence.hail_map import HailMap
from hailchi.evidence.sizes import BANDS_IN
from hailchi.geo import WGS84
from hailchi.views.palette import MAP_COLOURS, band_names
from hailchi.words import Units, day_name


def hail_layer(found: HailMap) -> geopandas.GeoDataFrame:
    """A row for the ground where hail is only possible, and for each band of size, if it has any."""
    layer = geopandas.GeoDataFrame(
        {
            "date": str(found.day),
            "size_min_in": [0, *BANDS_IN],
            "size_max_in": [*BANDS_IN, np.nan],
            "label": ["hail possible, not likely", *band_names(Units())],
            "area_km2": [round(abs(WGS84.geometry_area_perimeter(band)[0]) / 1e6, 2) for band in found.bands],
            "colour": MAP_COLOURS,
            "note": "Simulated." if found.dataset.simulated else "Likely size on the ground.",
        },
        geometry=found.bands,
        crs=4326,
    )
    return layer[~layer.is_empty]


def hail_note(found: HailMap) -> str:
    if not all(band.is_empty for band in found.bands):
        return "Sizes are estimates. Ground outside the polygons had no hail only where the data cover it."
    if found.has_data:
        return f"The data show no hail on {day_name(found.day)}, which means none only where they cover that day."
    return f"There are no data for {day_name(found.day)} here. That is not 'no hail'."


def to_geojson(layer: geopandas.GeoDataFrame, name: str = "") -> bytes:
    return layer.to_json(drop_id=True).encode() + b"\n"


def to_geopackage(layer: geopandas.GeoDataFrame, name: str = "ellipses") -> bytes:
    content = io.BytesIO()
    layer.to_file(content, driver="GPKG", layer=name, promote_to_multi=True, geometry_type="MultiPolygon")
    return content.getvalue()


def to_kml(layer: geopandas.GeoDataFrame, name: str) -> bytes:
    """Of `hail_layer`. Written here, as GDAL's KML has no fill colours and so shows nothing of size."""
    placemarks = []
    for row in layer.to_dict("records"):
        shape, colour = row.pop("geometry"), row.pop("colour")
        data = "".join(
            f'<Data name="{key}"><value>{escape(str(value))}</value></Data>'
            for key, value in row.items()
            if value == value
        )
        # KML gives a colour as opacity, blue, green and red.
        fill = f"a0{colour[5:]}{colour[3:5]}{colour[1:3]}"
        placemarks.append(
            f"<Placemark><name>{escape(row['label'])}</name><description>{escape(row['note'])}</description>"
            f"<Style><PolyStyle><color>{fill}</color><outline>0</outline></PolyStyle></Style>"
            f"<ExtendedData>{data}</ExtendedData>"
            f"<MultiGeometry>{''.join(map(_kml_polygon, shape.geoms))}</MultiGeometry></Placemark>\n"
        )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><name>{name}</name>\n{''.join(placemarks)}</Document></kml>\n"
    ).encode()


def _kml_polygon(polygon: shapely.Polygon) -> str:
    def ring(side: str, line: shapely.LinearRing) -> str:
        points = " ".join(f"{lon:.5f},{lat:.5f}" for lon, lat in line.coords)
        return f"<{side}BoundaryIs><LinearRing><coordinates>{points}</coordinates></LinearRing></{side}BoundaryIs>"

    holes = "".join(ring("inner", hole) for hole in polygon.interiors)
    return f"<Polygon>{ring('outer', polygon.exterior)}{holes}</Polygon>"


WRITERS = {"geojson": to_geojson, "gpkg": to_geopackage, "kml": to_kml}
