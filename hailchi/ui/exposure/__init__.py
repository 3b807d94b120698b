"""The Exposure screen."""
