"""The Storms screen."""
