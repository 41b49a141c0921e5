"""Removing a dataset or a run, and the archive that they go to."""

import streamlit as st

from keur.runs.archive import Archive, Entry
from keur.ui import actions, parts
from keur.ui.guard import may_edit
from keur.ui.view import View


def offer_dataset(view: View, name: str) -> None:
    question = view.say("archive.dataset_question", dataset=name)
    key = f"remove-{name}"
    if parts.confirmed(view.say("form.remove_dataset"), question, view.say("archive.confirm"), key):
        entry = actions.remove_dataset(view.config, view.workspace, name)
        # The page stays on the name, so that no other dataset comes to lie under the pointer.
        view.set(edit=name, dataset="" if view.dataset == name else view.dataset, run="")
        parts.done(view.say("journal.archived", name=entry.title))


def offer_run(view: View) -> None:
    """The run that the sidebar shows."""
    if not may_edit():
        return
    time = parts.run_name(view, view.run)
    question = view.say("archive.run_question", dataset=view.dataset, time=time)
    key = f"remove-{view.dataset}-{view.run.id}"
    if parts.confirmed(view.say("archive.remove_run"), question, view.say("archive.confirm"), key):
        with parts.explaining():
            entry = actions.remove_run(view.workspace, view.run)
            view.set(run="", to="", **{"from": ""})
            parts.done(view.say("journal.archived", name=entry.title))


def listing(view: View) -> None:
    archive = Archive(view.workspace)
    if not (may_edit() and (entries := archive.entries())):
        return
    st.subheader(view.say("archive.title"), anchor=False)
    for entry in entries:
        with st.container(horizontal=True, vertical_alignment="center", key=f"kept-{entry.id}"):
            with st.container(gap=None):
                title = entry.title.text(view.language)
                parts.text(title[:1].upper() + title[1:])
                about = view.say(
                    "archive.about",
                    count=archive.count_runs(entry),
                    time=f"{entry.time.astimezone():%Y-%m-%d %H:%M}",
                )
                parts.aside(" · ".join(filter(None, [about, entry.by])))
            is_restored = st.button(view.say("archive.restore"), key=f"restore-{entry.id}")
            question = view.say("archive.delete_question", name=entry.title)
            is_deleted = parts.confirmed(
                view.say("archive.delete"), question, view.say("archive.confirm_delete"), entry.id
            )
        with parts.explaining():
            _carry_out(view, entry, is_restored, is_deleted)


def _carry_out(view: View, entry: Entry, is_restored: bool, is_deleted: bool) -> None:
    if is_restored:
        actions.restore(view.config, view.workspace, entry.id)
        parts.done(view.say("journal.restored", name=entry.title))
    if is_deleted:
        actions.delete(view.config, view.workspace, entry.id)
        parts.done(view.say("journal.deleted", name=entry.title))
