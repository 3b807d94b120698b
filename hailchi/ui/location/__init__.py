"""The Location screen."""
