"""A fetch that runs in the background. Streamlit ends a script at every click, so the script only watches it."""

import threading
from collections.abc import Callable

import streamlit as st

from hailchi.evidence.fetching import fetch_for
from hailchi.evidence.question import HailQuestion
from hailchi.sources.archive.store import Archive
from hailchi.sources.coverage import MESH, NAMES
from hailchi.sources.fetching import Fetched, Fetcher
from hailchi.ui.shared import session
from hailchi.ui.shared.widgets import plain, plain_errors

Work = Callable[[Fetcher, Callable[[float, bool], None]], Fetched]

KEY = "fetch-job"
POLL_S = 0.4
MOST_GAPS = 4
OFFLINE = (
    "The weather services cannot be reached; this computer may be offline. "
    "If you have hail data, add them under **Your own hail data** in the sidebar."
)
WHAT_IS_SENT = (
    "NOAA and the Iowa Mesonet get only dates and squares of the map, over 100 miles wide: no address and no claim."
)


class FetchJob:
    """Its thread never touches Streamlit."""

    def __init__(self, subject: object, work: Work, then: Callable[[Fetched], None]) -> None:
        self.subject, self.then = subject, then
        self.share, self.step = 0.0, "Asking NOAA"
        self.cancel = threading.Event()
        # The dates of loss are in the archive, and the rest is still to come.
        self.answered = False
        self.outcome: Fetched | Exception | None = None
        # The stage that the page has caught up with.
        self.shown = self.stage
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    @property
    def stage(self) -> tuple[bool, bool]:
        return self.answered, self.outcome is not None

    @property
    def running(self) -> bool:
        return not self.shown[1]

    @property
    def awaiting_answer(self) -> bool:
        return not any(self.shown)

    def _run(self, work: Work) -> None:
        def on_progress(share: float, answered: bool) -> None:
            self.share, self.answered = share, answered

        try:
            fetcher = Fetcher(Archive(), on_step=lambda text: setattr(self, "step", text), cancel=self.cancel)
            self.outcome = work(fetcher, on_progress)
        except Exception as error:  # It is raised again on the page, where it can be seen.
            self.outcome = error


def start(subject: object, work: Work, then: Callable[[Fetched], None] = lambda fetched: None) -> None:
    """`then` runs in the script once the fetch has ended. A session has one fetch at a time."""
    stop()
    st.session_state[KEY] = FetchJob(subject, work, then)


def ask(subject: object, question: HailQuestion) -> None:
    if not session.offline():
        start(subject, lambda fetcher, on_progress: fetch_for(question, fetcher, on_progress))


def stop() -> None:
    if job := st.session_state.pop(KEY, None):
        job.cancel.set()
        session.archive_changed()


def job_for(subject: object) -> FetchJob | None:
    job = st.session_state.get(KEY)
    return job if job and job.subject == subject else None


def catch_up() -> None:
    """Every page calls this before it reads the archive."""
    job: FetchJob | None = st.session_state.get(KEY)
    if job and (stage := job.stage) != job.shown:
        job.shown = stage
        session.archive_changed()
        if not job.running and isinstance(job.outcome, Fetched):
            job.then(job.outcome)


def show(subject: object) -> None:
    """The progress of this subject's fetch, or what went wrong with it."""
    if not (job := job_for(subject)):
        return
    if job.running:
        _progress(job)
    elif isinstance(job.outcome, Exception):
        with plain_errors():
            raise job.outcome
    elif job.outcome and job.outcome.offline:
        st.error(OFFLINE)
    elif job.outcome:
        if job.outcome.cancelled:
            st.info("The fetch was cancelled. What had arrived is used, and the other days count as no data.")
        # MESH is only a second witness, so the lack of it must not shout down the answer.
        of_mesh = [gap for gap in job.outcome.gaps if NAMES[MESH] in gap]
        show_gaps([gap for gap in job.outcome.gaps if gap not in of_mesh])
        if of_mesh:
            st.caption(
                "NOAA's MESH grid could not be had for some days, so they rest on radar signatures and reports.",
                help=plain("\n".join(of_mesh)),
            )


def show_gaps(gaps: list[str]) -> None:
    if gaps:
        st.warning(
            plain("\n".join(gaps[:MOST_GAPS] + [f"And {len(gaps) - MOST_GAPS} more."] * (len(gaps) > MOST_GAPS)))
        )


@st.fragment(run_every=POLL_S)
def _progress(job: FetchJob) -> None:
    if job.stage != job.shown:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", key="fetching"):
        st.progress(job.share, plain(("Filling in the history. " if job.answered else "") + job.step))
        st.button("Cancel", on_click=job.cancel.set)
