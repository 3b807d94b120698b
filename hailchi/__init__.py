"""Hail storms, their footprints and claims triage. These names are the public API; all else is internal."""

from hailchi.api import find_storms, fit_storm, read_events, triage_claims
from hailchi.errors import InputError

__all__ = ["InputError", "find_storms", "fit_storm", "read_events", "triage_claims"]
