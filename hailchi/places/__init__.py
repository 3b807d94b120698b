"""Time zones, towns, ZIP codes, outlines and geocoding. All but the geocoder work offline."""
