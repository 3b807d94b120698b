"""The maps, as pydeck layers."""
