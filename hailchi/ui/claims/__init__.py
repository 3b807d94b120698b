"""The Claims screen."""
