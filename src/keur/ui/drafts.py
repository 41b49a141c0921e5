"""Profiles that are drafted from the data: offering one, and handing it out to be edited."""

from pathlib import Path

import streamlit as st

from keur.ui import actions, parts
from keur.ui.forms import Edit
from keur.ui.guard import may_edit
from keur.ui.view import View


def offer_profiles(view: View) -> None:
    """After a run without records: the built-in profile that fits, and a draft."""
    if not may_edit() or view.dataset not in view.config.datasets:
        return
    edit, fitting = (
        Edit(view, ("datasets", view.dataset), ["profile"]),
        view.run.manifest.fitting_profile,
    )
    with st.container(horizontal=True):
        takes_built_in = bool(fitting) and st.button(
            view.say("ui.use_profile", name=fitting), type="primary"
        )
        takes_draft = st.button(
            view.say("ui.draft_profile"), type="secondary" if fitting else "primary"
        )
    if takes_built_in or takes_draft:
        with st.spinner(view.say("ui.drafting")):
            profile = (
                fitting
                if takes_built_in
                else actions.draft(
                    view.config, view.workspace, view.dataset, edit.wanted({}), view.language
                )
            )
        actions.check(edit.store({"profile": profile}), view.workspace, view.dataset)
        # The Data page follows the check, though the visitor did not start it there.
        st.session_state["to_follow"] = view.dataset
        view.go("data", run="")


def offer_table(view: View) -> None:
    """Only what was uploaded or drafted is handed out, never another file of the server."""
    manifest = view.run.manifest
    files = [Path(each) for each in manifest.profile_files if each != manifest.job.house_rules]
    if len(files) != 1 or not view.workspace.has_own(str(files[0])) or not files[0].is_file():
        return
    (path,) = files
    with st.container(horizontal=True, vertical_alignment="center"):
        parts.download(
            view,
            view.say("download.profile"),
            path.name,
            "application/octet-stream",
            lambda file: file.write(path.read_bytes()),
            str(path),
        )
        if may_edit() and view.dataset in view.config.datasets:
            view.link(
                "settings", view.say("ui.replace_profile"), ":material/upload:", edit=view.dataset
            )
