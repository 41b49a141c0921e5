"""A dataset's source and profile."""

from collections.abc import Callable

import streamlit as st

from keur.errors import KeurError
from keur.monitor.config import Config
from keur.monitor.editing import Settings
from keur.profiles import builtin
from keur.profiles.builtin import DEFAULT_PROFILE
from keur.sources.source import Source
from keur.stores.credentials import public_address
from keur.ui import actions, parts
from keur.ui.forms import Edit, options
from keur.ui.view import View

_DRAFT = "draft"
Answer = Callable[[], list[str]]
"""Asked when a button is pressed, since uploads are stored only then."""


def form(view: View, edit: Edit | None) -> tuple[Config, str] | None:
    """Without an `edit`, it adds a dataset, and returns the new settings and its name."""
    say, own = view.say, edit or Edit(view, ("datasets", ""))
    left, right = st.columns(2, gap="medium")
    with left:
        kinds = {"upload": say("ui.files"), "address": say("ui.endpoint")}
        kind = st.selectbox(
            say("column.source"), list(kinds), int(bool(edit)), kinds.__getitem__, own.key("kind")
        )
        locations = _locations(view, own, "source", kind == "upload")
        graphs = st.text_input(
            say("ui.graphs"), " ".join(own.texts("graphs")), key=own.key("graphs")
        )
        name = edit.place[-1] if edit else st.text_input(say("ui.dataset_name")).strip()
    with right:
        profile = _profile(view, own)
        by = st.text_input(
            say("form.by"), ", ".join(own.texts("by")), key=own.key("by"), help=say("form.by_help")
        )
        vocabularies = _locations(view, own, "vocabularies", False) if edit else list
    extras = options.others(view, own, ("graphs", "profile", "by", "vocabularies"))
    with st.container(horizontal=True):
        is_saved = st.button(say("form.save_source" if edit else "ui.check"), type="primary")
        is_tested = st.button(say("form.test"))
    if not (is_saved or is_tested):
        return None
    answers = {
        "source": locations(),
        "graphs": graphs.split(),
        "profile": profile(),
        "vocabularies": vocabularies(),
        "by": [each.strip() for each in by.split(",") if each.strip()],
    }
    if not (answers["source"] and answers["profile"]):
        raise KeurError("ui.form_incomplete")
    changes: Settings = {
        key: found[0] if len(found) == 1 else found
        for key, found in answers.items()
        if found != own.texts(key)
    }
    changes |= extras()
    name = name or Source(tuple(answers["source"][:1])).name
    if not (is_tested or edit) and name in view.config.datasets:
        raise KeurError("ui.name_taken", name=name)
    if changes.get("profile") == _DRAFT:
        changes["profile"] = DEFAULT_PROFILE
        if is_saved:
            with st.spinner(say("ui.drafting")):
                changes["profile"] = actions.draft(
                    view.config, view.workspace, name, own.wanted(changes), view.language
                )
    if is_tested:
        with st.spinner(say("ui.asking")):
            told = actions.test_connection(view.config, view.workspace, name, own.wanted(changes))
        parts.notice("good", told.text(view.language))
    elif edit:
        edit.save(changes)
    else:
        return Edit(view, ("datasets", name)).store(changes), name
    return None


def _profile(view: View, edit: Edit) -> Answer:
    names = sorted(builtin.names(), key=lambda each: each != DEFAULT_PROFILE)
    titles = {each: f"{each}: {view.say(f'builtin.{each}')}" for each in names}
    titles |= {
        _DRAFT: view.say("ui.draft_profile"),
        "upload": view.say("ui.own_profile"),
        "address": view.say("form.profile_elsewhere"),
    }
    now = " ".join(edit.texts("profile")).lower() or DEFAULT_PROFILE
    index = list(titles).index(now if now in names else "address")
    label = view.say("page.profile")
    choice = st.selectbox(label, list(titles), index, titles.__getitem__, edit.key("profile-kind"))
    if choice in (*names, _DRAFT):
        return lambda: [choice]
    return _locations(view, edit, "profile", choice == "upload")


def _locations(view: View, edit: Edit, key: str, is_uploaded: bool) -> Answer:
    if is_uploaded:
        label = view.say(f"form.{key}_files")
        files = st.file_uploader(label, accept_multiple_files=True, key=edit.key(f"{key}-files"))
        return lambda: actions.keep(view.workspace, files)
    # An address may hold a password. It is shown without, and keeps it unless it is changed.
    stored = {parts.without_upload_folder(public_address(each)): each for each in edit.texts(key)}
    typed = st.text_input(
        view.say(f"form.{key}_address"),
        " | ".join(stored),
        key=edit.key(key),
        help=view.say("form.address_help"),
    )
    return lambda: [stored.get(each, each) for each in map(str.strip, typed.split(" | ")) if each]
