"""Will our next delivery do? A supplier tries its files against the dataset's profile."""

import secrets
import weakref
from typing import BinaryIO

import streamlit as st

from keur.errors import KeurError
from keur.exports import FORMATS
from keur.files import limits
from keur.messages import some
from keur.monitor.archiving import datasets_in
from keur.monitor.deliveries import OFFERED, TriedDelivery
from keur.ui import actions, guard, parts, tables
from keur.ui.view import View

_MEGABYTES = limits.DELIVERY_BYTES // 10**6


def show(view: View) -> None:
    if not guard.may_try_deliveries():
        raise KeurError("access.not_an_editor")
    names, asked = datasets_in(view.config, view.workspace), view.parameter("dataset")
    if not names:
        parts.notice("info", view.say("ui.no_runs"))
        return
    if asked and asked not in names:
        parts.notice("warning", view.say("ui.not_your_dataset", name=asked))
    unpacked = limits.UNPACKED_DELIVERY_BYTES // 10**6
    parts.text(view.say("delivery.explained", limit=_MEGABYTES, unpacked=unpacked))
    name = view.choose(
        "dataset", view.say("column.dataset"), names, str, ["run"], view.dataset or None
    )
    turn, tried, attempt = st.session_state.get("delivery", (0, None, None))
    # After each trial the field is a new one, so that the server lets go of the files.
    field = f"delivery-files-{turn}"
    st.file_uploader(
        view.say("delivery.files"),
        accept_multiple_files=True,
        key=field,
        max_upload_size=_MEGABYTES,
    )

    def start() -> str:
        files = st.session_state.get(field) or []
        how = (name, files, view.language, view.separator)
        started = actions.try_delivery(view.config, view.workspace, *how)
        st.session_state["delivery"] = turn + 1, (name, tuple(e.name for e in files)), started
        return ""

    is_busy = bool(attempt and not attempt.is_done)
    label = view.say("delivery.try")
    st.button(label, type="primary", disabled=is_busy, on_click=parts.carry_out, args=[start])
    if is_busy:
        parts.follow(view, attempt)
    elif attempt and tried[0] == name:
        parts.heading(view.say("delivery.result", files=some(tried[1], 3)))
        with parts.explaining():
            _result(view, name, turn, attempt.result())


def _result(view: View, name: str, turn: int, tried: TriedDelivery) -> None:
    tone = "problem" if tried.exit_status else "good"
    parts.notice(tone, tried.verdict, *tried.remarks)
    with st.container(gap="xsmall"):
        for step in tried.steps:
            parts.text(step)
    with st.container(horizontal=True):
        for form in OFFERED:
            _offer(view, name, turn, weakref.ref(tried), form)
    if tried.count:
        columns = ["record", "element", "message", "value"]
        tables.show(view, columns, tried.first_findings, "stacked")
    if tried.count > len(tried.first_findings):
        parts.aside(view.say("delivery.more", shown=len(tried.first_findings), count=tried.count))


def _offer(view: View, name: str, turn: int, held: "weakref.ref[TriedDelivery]", form: str) -> None:
    """The offer outlasts the visit, and the result must not."""

    def write(file: BinaryIO) -> None:
        if (tried := held()) is None:
            raise KeurError("download.expired")
        file.write(tried.file(form))

    label = view.say("download.report" if form == "html" else f"download.{form}")
    ending, media_type = FORMATS[form].ending, FORMATS[form].media_type
    content = f"delivery {st.session_state.setdefault('visit', secrets.token_hex())} {turn}"
    parts.download(view, label, f"{name}-trial-{ending}", media_type, write, content, name)
