"""Removing a dataset or a run, and the archive that they go to."""

import streamlit as st

from keur.monitor.locate import dashboard_config
from keur.runs.archive import Archive, Entry
from keur.ui import actions, parts
from keur.ui.guard import may_edit
from keur.ui.view import View


def offer_dataset(view: View, name: str) -> None:
    def remove() -> str:
        entry = actions.remove_dataset(dashboard_config(), view.workspace, name)
        # The page stays on the name, so that no other dataset comes to lie under the pointer.
        view.set(edit=name, dataset="" if view.dataset == name else view.dataset, run="")
        return view.say("journal.archived", name=entry.title)

    label, answer = view.say("form.remove_dataset"), view.say("archive.confirm")
    question = view.say("archive.dataset_question", dataset=name)
    parts.confirm(label, question, answer, f"remove-{name}", remove)


def offer_run(view: View) -> None:
    """The run that the sidebar shows."""

    def remove() -> str:
        entry = actions.remove_run(view.workspace, view.run)
        view.set(run="", to="", **{"from": ""})
        return view.say("journal.archived", name=entry.title)

    if may_edit():
        label, answer = view.say("archive.remove_run"), view.say("archive.confirm")
        time = parts.run_name(view, view.run)
        question = view.say("archive.run_question", dataset=view.dataset, time=time)
        parts.confirm(label, question, answer, f"remove-{view.dataset}-{view.run.id}", remove)


def listing(view: View) -> None:
    archive = Archive(view.workspace)
    if may_edit() and (entries := archive.entries()):
        st.subheader(view.say("archive.title"), anchor=False)
        for entry in entries:
            with parts.explaining():
                _row(view, entry, archive.count_runs(entry))


def _row(view: View, entry: Entry, runs: int) -> None:
    def delete() -> str:
        actions.delete(dashboard_config(), view.workspace, entry.id)
        return view.say("journal.deleted", name=entry.title)

    with st.container(horizontal=True, vertical_alignment="center", key=f"kept-{entry.id}"):
        with st.container(gap=None):
            title, time = entry.title.text(view.language), entry.time.astimezone()
            parts.text(title[:1].upper() + title[1:])
            about = view.say("archive.about", count=runs, time=f"{time:%Y-%m-%d %H:%M}")
            parts.aside(" · ".join(filter(None, [about, entry.by])))
        is_restored = st.button(view.say("archive.restore"), key=f"restore-{entry.id}")
        label, answer = view.say("archive.delete"), view.say("archive.confirm_delete")
        question = view.say("archive.delete_question", name=entry.title)
        parts.confirm(label, question, answer, entry.id, delete)
    if is_restored:
        actions.restore(view.config, view.workspace, entry.id)
        parts.done(view.say("journal.restored", name=entry.title))
