"""What one browser session holds. Nothing of a user's goes into a cache that sessions share."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from hailchi.evidence import samples
from hailchi.evidence.dataset import Dataset
from hailchi.sources.archive.store import Archive
from hailchi.words import Units

Value = TypeVar("Value")


def dataset() -> Dataset:
    return st.session_state.get("dataset") or samples.laurel()


def load(loaded: Dataset) -> None:
    if loaded is not dataset():
        st.session_state["dataset"] = loaded
        st.session_state["loads"] = loads() + 1


def loads() -> int:
    """Counts the datasets loaded. In a widget's key, it resets the widget for new events."""
    return st.session_state.get("loads", 0)


def archive() -> Archive:
    """A new object after each fetch, so that what was worked out from the old one is worked out again."""
    return remembered("archive", None, Archive)


def archive_changed() -> None:
    forget("archive")


def units() -> Units:
    return Units(st.session_state.get("metric", False))


def streets() -> bool:
    return st.session_state.get("streets", False)


def remembered(name: str, inputs: Any, make: Callable[[], Value]) -> Value:
    """A cache of one value for each name, so it cannot grow."""
    slots = st.session_state.setdefault("remembered", {})
    if name not in slots or slots[name][0] != inputs:
        slots.pop(name, None)
        slots[name] = inputs, make()
    return slots[name][1]


def forget(*names: str) -> None:
    for name in names:
        st.session_state.get("remembered", {}).pop(name, None)
