"""The download buttons for a run."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import BinaryIO

import streamlit as st

from keur.exports import FORMATS, handover
from keur.runs.history import History
from keur.runs.segments import Figures
from keur.runs.selection import EVERYTHING, Selection
from keur.ui import parts
from keur.ui.view import SEPARATORS, View


def offer(view: View, wanted: Selection, *prominent: str) -> None:
    """The `prominent` formats get a button; the others go in a menu."""
    with st.container(horizontal=True):
        for name in prominent:
            button(view, wanted, name)
        with st.popover(view.say("download.more")):
            for name, form in FORMATS.items():
                if name not in prominent and form.can_write(view.run):
                    button(view, wanted, name, type="tertiary")
            _separator(view)


def button(view: View, wanted: Selection, name: str, **look: str) -> None:
    run, form = view.run, FORMATS[name]
    write = partial(_writer(view, name, wanted), run)
    label, file_name = view.say(f"download.{name}"), f"{view.dataset}-{run.id[:8]}-{form.ending}"
    parts.download(view, label, file_name, form.media_type, write, f"{run.id} {wanted}", **look)


def of_segment(view: View, segment: Figures, name: str) -> None:
    run, form, write = view.run, FORMATS[name], _writer(view, name)
    (file_name,) = handover.file_names([segment], view.words, form.ending)

    def write_cut(file: BinaryIO) -> None:
        handover.write_each(run, [segment], [file_name], write, lambda _: nullcontext(file))

    content = f"{run.id} {segment.by} {segment.value}"
    label = view.say("download.report" if name == "html" else f"download.{name}")
    parts.download(view, label, file_name, form.media_type, write_cut, content)


def of_each_segment(view: View, segments: Sequence[Figures], name: str) -> None:
    run, write, words = view.run, _writer(view, name), view.words

    def write_zip(file: BinaryIO) -> None:
        names = handover.file_names(segments, words, FORMATS[name].ending)
        with handover.zipped(file) as opened:
            handover.write_each(run, segments, names, write, opened)

    file_name = f"{view.dataset}-{run.id[:8]}-segments-{name}.zip"
    label, content = view.say(f"download.each_{name}"), f"{run.id} {segments[0].by}"
    parts.download(view, label, file_name, "application/zip", write_zip, content)


def _writer(view: View, name: str, wanted: Selection = EVERYTHING) -> handover.Write:
    """It is called when the page has long been drawn, so it takes what it needs now."""
    language, separator, history = view.language, view.separator, History(view.runs)
    return lambda run, file: FORMATS[name].write(run, language, file, wanted, separator, history)


def _separator(view: View) -> None:
    names = {name: view.say(f"ui.{name}") for name in SEPARATORS}
    usual = next(name for name, sign in SEPARATORS.items() if sign == view.separator)
    view.choose("separator", view.say("ui.separator"), list(names), names.__getitem__, (), usual)
