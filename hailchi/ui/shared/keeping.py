"""Brings a tab's work back after a reload or a lost connection, and frees the memory of those who have left."""

import secrets
import threading
import time
from contextlib import suppress
from dataclasses import fields
from functools import cache
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from hailchi.book.rows import Rows
from hailchi.memory import give_back_memory
from hailchi.sources.reading import Reading
from hailchi.triage.settings import Settings
from hailchi.ui.shared.browser_parts import script
from hailchi.ui.shared.kept_work import KEPT_S, KeptWork, Work

# The entries of the session's state that hold a user's files, and those that only bear on them.
FILES = ("claims", "claims-upload", "schedule", "schedule-upload", "event-uploads")
CHOICES = (
    *("exposure-days", "exposure-first", "exposure-last", "event-drops", "metric", "offline"),
    *(own.name for own in fields(Settings)),
)
# After two minutes Streamlit loses track of a session that has gone, without freeing it. So it is closed before that.
SWEEP_EVERY_S, SESSION_HELD_S = 10, 90
LOST = (
    f"The files that this tab had are gone: it was away for over {KEPT_S // 3600} hours, or the server was restarted "
    "or short of memory. Drop them again, or the review that you saved."
)

_kept, _keeper = KeptWork(), script("keeper")


def session_id() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def say_if_lost() -> None:
    """Always there, as a map loses its view when an element appears above it."""
    with st.container(key="lost-work"):
        if st.session_state.get("work-lost") and not _has_files():
            st.warning(LOST)


def _has_files() -> bool:
    return any(st.session_state.get(name) for name in FILES)


def keep() -> None:
    """At the end of each run. The values are not copied, so later marks on a review are kept too."""
    state, session = st.session_state, session_id()
    if _has_files():
        values = {name: state[name] for name in state if name in (*FILES, *CHOICES) or str(name).startswith("covers-")}
        work = Work(session, {str(name): own for name, own in values.items()}, _bytes_of_files(), time.time())
        while not _kept.keep(state.setdefault("work-key", secrets.token_urlsafe()), work):
            del state["work-key"]
        state["work-settled"], state["work-lost"] = True, False
    elif state.pop("work-key", None):
        _kept.erase(session)
    data = {"key": state.get("work-key"), "settled": state.get("work-settled"), "visit": hash(session)}
    _keeper(key="keeper", data=data, on_key_change=_bring_back)
    if runtime.exists():
        _start_sweeping()


def _bring_back() -> None:
    state, key = st.session_state, st.session_state["keeper"].get("key")
    if not isinstance(key, str) or state.get("work-settled"):
        return
    found = _kept.take_over(key, session_id())
    state["work-settled"], state["work-lost"] = True, not found
    if found:
        state.update(found[1] | {"work-key": key})
        # The earlier session must not hold on to claims that this one is told to forget.
        if not runtime.get_instance().is_active_session(found[0]):
            _sessions().close_session(found[0])


def _sessions() -> Any:
    return runtime.get_instance()._session_mgr


def _bytes_of_files() -> int:
    state, total = st.session_state, 0
    uploads = [
        *filter(None, map(state.get, ("claims-upload", "schedule-upload"))),
        *state.get("event-uploads", {}).values(),
    ]
    for upload in uploads:
        read = upload.result
        tables = [read.as_written, read.parsed] if isinstance(read, Rows) else []
        tables += [read.events, read.set_aside] if isinstance(read, Reading) else []
        # Eight bytes a cell is near enough, and takes no time to work out.
        total += 2 * len(upload.file.content) + 8 * sum(table.size for table in tables)
    return total


@cache
def _start_sweeping() -> None:
    threading.Thread(target=_sweep, daemon=True).start()


def _sweep() -> None:
    left_at: dict[str, float] = {}
    while True:
        time.sleep(SWEEP_EVERY_S)
        # Either a session list changed meanwhile, or the server is stopping.
        with suppress(RuntimeError, AttributeError, KeyError):
            now, is_connected = time.time(), runtime.get_instance().is_active_session
            sessions = {own.session.id: own.session.session_state for own in _sessions().list_sessions()}
            left_at = {own: left_at.get(own, now) for own in sessions if not is_connected(own)}
            ended = [own for own, since in left_at.items() if now - since >= SESSION_HELD_S]
            for own in ended:
                _sessions().close_session(own)
                sessions[own].clear()
            if _kept.sweep(now, is_connected) or ended:
                give_back_memory()
