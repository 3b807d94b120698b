"""Reads an uploaded file, asking what it leaves open and letting the user change the guess at its columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.uploaded_file_manager import UploadedFile

from hailchi.errors import InputError, OpenQuestions, Question
from hailchi.tables.columns import MissingColumns
from hailchi.tables.containers import File
from hailchi.tables.crs import NATIONAL
from hailchi.tables.options import CHOICES, LOCAL_ZONE, ReadOptions
from hailchi.ui.shared.keeping import session_id
from hailchi.ui.shared.widgets import day_input, plain

Result = TypeVar("Result")

OPTION_LABELS = {
    "date": "Date",
    "timezone": "Time zone",
    "date_order": "Order in dates",
    "size_unit": "Unit of size",
    "kind": "The rows are",
    "decimal": "Decimal mark in amounts",
    "encoding": "Text encoding",
    "sheet": "Sheet or layer",
    "crs": "Coordinate system",
}
ANSWERS = CHOICES | {
    "timezone": (
        "UTC",
        LOCAL_ZONE,
        "America/New_York",
        "America/Chicago",
        "America/Denver",
        "America/Los_Angeles",
        "CST",
    ),
    "encoding": ("utf-8", "cp1252", "cp1250", "cp1251", "gbk", "cp932", "cp949"),
    "crs": tuple(NATIONAL),
}
ANSWER_LABELS = {
    **NATIONAL,
    "mdy": "Month first (5/19/2023)",
    "dmy": "Day first (19/5/2023)",
    LOCAL_ZONE: "Local time at each event",
    "in": "Inches",
    "hundredths": "Hundredths of an inch",
    "radar": "Radar signatures",
    "report": "Ground reports",
}
ROLE_LABELS = {
    "lon": "Longitude",
    "lat": "Latitude",
    "zip": "ZIP code",
    "weight": "Severe probability",
    "zone": "Time zone column",
    "unit": "Unit column",
    "cause": "Cause of loss",
    "reported": "Date reported",
    "policy": "Policy number",
    "location_id": "Location number",
}


@dataclass(eq=False)
class Upload(Generic[Result]):
    """The last good reading stays when a change of options fails."""

    key: str
    file: File
    options: ReadOptions = field(default_factory=ReadOptions)
    result: Result | None = None
    error: InputError | None = None
    stale: bool = True
    asked: dict[str, Question] = field(default_factory=dict)
    # Whether the user has agreed to send its addresses to the geocoder.
    may_geocode: bool = False

    @classmethod
    def of(cls, dropped: UploadedFile, name: str = "") -> Self:
        """Streamlit's own copy goes at once, or it would outlive a file that is forgotten."""
        if runtime.exists():
            files: Any = runtime.get_instance().uploaded_file_mgr
            files.remove_file(session_id(), dropped.file_id)
        return cls(dropped.file_id, File(name or dropped.name, dropped.getvalue()))

    def refresh(self, read: Callable[[File, ReadOptions], Result]) -> bool:
        """Says whether there is a new result."""
        if not self.stale:
            return False
        try:
            self.result, self.error = read(self.file, self.options), None
        except InputError as error:
            self.error = error
        self.stale = False
        return self.error is None

    def change(self, **answers: Any) -> None:
        try:
            self.options, self.stale = replace(self.options, **answers), True
        except InputError as error:
            self.error = error


def show_problem(upload: Upload, roles: list[str]) -> None:
    error = upload.error
    if isinstance(error, OpenQuestions):
        upload.asked |= {question.option: question for question in error.questions}
        _ask(upload, error.questions)
    elif error:
        st.error(plain(str(error).replace("use 'hailchi exposure'", "use the Exposure screen")))
        if isinstance(error, MissingColumns):
            with st.expander("Choose the columns"):
                columns_form(upload, error.header, error.guess, roles, [])


def _ask(upload: Upload, questions: tuple[Question, ...]) -> None:
    with st.form(f"{upload.key}-questions"):
        st.warning(plain(f"{upload.file.name} can be read in more than one way."))
        keys = {question.option: f"{upload.key}-ask-{question.option}" for question in questions}
        for question in {question.option: question for question in questions}.values():
            _option_input(question.option, plain(question.text), None, keys[question.option], question)
        st.form_submit_button("Read the file", type="primary", on_click=lambda: upload.change(**_values(keys)))


def columns_form(
    upload: Upload, header: list[str], guess: Mapping[str, str], roles: list[str], options: list[str]
) -> None:
    form = f"{upload.key}-columns-{'mend' if upload.error and not options else 'change'}"
    # Most files never ask for these, but a wrong answer must stay open to change.
    options = options + [name for name in ("crs", "sheet") if options and getattr(upload.options, name)]
    role_keys, option_keys = (
        {name: f"{form}-{kind}-{name}" for name in names} for kind, names in enumerate((roles, options))
    )

    def submitted() -> None:
        # A role that had no column and still has none is left open, as a value may be in several.
        chosen = {role: name or "" for role, name in _values(role_keys).items() if name or role in guess}
        upload.change(columns={**upload.options.columns, **chosen}, **_values(option_keys))

    with st.form(form, border=False):
        with st.container(horizontal=True):
            for role, key in role_keys.items():
                label = ROLE_LABELS.get(role, role.replace("_", " ").capitalize())
                choices = ["", *header]
                st.selectbox(
                    label, choices, choices.index(guess.get(role, "")), lambda name: name or "(none)", key, width=200
                )
            for option, key in option_keys.items():
                _option_input(
                    option,
                    OPTION_LABELS[option],
                    getattr(upload.options, option),
                    key,
                    upload.asked.get(option),
                    width=200,
                )
        st.form_submit_button("Read again", on_click=submitted)


def _option_input(option: str, label: str, value: Any, key: str, question: Question | None = None, **look: Any) -> None:
    if option == "date":
        day_input(label, value, key=key, **look)
        return
    answers, labels = (
        ANSWERS.get(option, question.answers if question else ()),
        {} if option == "sheet" else ANSWER_LABELS,
    )
    if question and question.meanings:
        answers, labels = question.answers, dict(zip(question.answers, question.meanings, strict=True))
    choices = list(dict.fromkeys([*answers, *filter(None, [value])]))
    typed = option in ("timezone", "encoding", "crs", "sheet")
    index = choices.index(value) if value else None
    st.selectbox(
        label, choices, index, lambda answer: labels.get(answer, answer), key, accept_new_options=typed, **look
    )


def _values(keys: Mapping[str, str]) -> dict[str, Any]:
    return {name: st.session_state[key] for name, key in keys.items()}
