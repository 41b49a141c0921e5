"""A dataset's source and profile."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from keur.errors import KeurError
from keur.monitor.config import SECRETS, Config
from keur.monitor.editing import Settings
from keur.profiles import builtin
from keur.profiles.builtin import DEFAULT_PROFILE
from keur.runs.options import OPTIONS
from keur.sources.source import Source
from keur.stores.credentials import public_address
from keur.ui import actions, parts
from keur.ui.forms import Edit, options
from keur.ui.view import View

_DRAFT = "draft"
_KEYS = ("source", *OPTIONS, *SECRETS)
Answer = Callable[[], list[str]]
"""Asked when a button is pressed, since uploads are stored only then."""


class Added(NamedTuple):
    config: Config
    name: str
    wants_quick_look: bool


def add(view: View) -> Added | None:
    """Returns the new settings and the dataset's name, once one has been added."""
    edit = Edit(view, ("datasets", ""), _KEYS)
    read, typed_name = _fields(view, edit, is_new=True)
    if not (pressed := _buttons(view, edit, "ui.check", offers_quick_look=True)):
        return None
    wants_quick_look, pressed = pressed == "sample", pressed.replace("sample", "save")
    changes = read()
    name = typed_name or Source(tuple(_listed(changes["source"])[:1])).name
    if pressed == "save":
        _require_free(view, name, is_typed=bool(typed_name))
        edit = Edit(view, ("datasets", name), _KEYS)
        # An earlier attempt under this name makes way, but a stored login is never dropped unasked.
        changes = dict.fromkeys(edit.seen.keys() - SECRETS) | changes
    if not _tested(view, edit, name, changes, pressed):
        return None
    return Added(edit.store(changes), name, wants_quick_look)


def change(view: View, name: str) -> None:
    edit = Edit(view, ("datasets", name), _KEYS)
    read, _ = _fields(view, edit, is_new=False)
    if (pressed := _buttons(view, edit, "form.save_source")) and _tested(
        view, edit, name, changes := read(), pressed
    ):
        edit.save(changes, "source")


def _require_free(view: View, name: str, is_typed: bool) -> None:
    """A dataset that has never had a usable run may be added again. One that only has runs gets
    settings in this way, but not through a file that happens to have its name.
    """
    has_history = any(run.status != "failed" for run in view.workspace.runs(name))
    if has_history and (name in view.config.datasets or not is_typed):
        raise KeurError("ui.name_taken", name=name)
    if name in view.config.datasets and not view.workspace.last_started(name, True):
        raise KeurError("ui.name_taken", name=name)


def _buttons(view: View, edit: Edit, saving: str, offers_quick_look: bool = False) -> str:
    """The one that was pressed, if any: `save`, `sample` or `test`."""
    with st.container(horizontal=True, vertical_alignment="center"):
        is_saved = st.button(view.say(saving), f"save-{edit.key('')}", type="primary")
        is_sampled = offers_quick_look and st.button(view.say("sample.add"), "add-and-sample")
        is_tested = st.button(view.say("form.test"), f"test-{edit.key('')}")
        if edit.seen:
            edit.mark_if_unsaved()
    return "save" if is_saved else "sample" if is_sampled else "test" if is_tested else ""


def _tested(view: View, edit: Edit, name: str, changes: Settings, pressed: str) -> bool:
    """Both buttons test the same. Returns whether to go on and save, with a draft made if asked."""
    is_drafted = changes.get("profile") == _DRAFT
    if is_drafted and pressed == "save":
        with st.spinner(view.say("ui.drafting")):
            wanted = edit.wanted(changes | {"profile": DEFAULT_PROFILE})
            changes["profile"] = actions.draft(
                view.config, view.workspace, name, wanted, view.language
            )
    elif is_drafted:
        # Until there is a draft, nothing can be held against the profile.
        changes |= {"profile": None, "by": None, "record_url": None, "thresholds": None}
    with st.spinner(view.say("ui.asking")):
        told = actions.test_connection(view.config, view.workspace, name, edit.wanted(changes))
    if pressed == "test":
        parts.notice("good", told.text(view.language))
    return pressed == "save"


def _fields(view: View, edit: Edit, is_new: bool) -> tuple[Callable[[], Settings], str]:
    """What reads the changes from the fields, and the name that was typed for a new dataset."""
    say = view.say
    left, right = st.columns(2, gap="medium")
    with left:
        kinds = {"upload": say("ui.files"), "address": say("ui.endpoint")}
        kind = st.selectbox(
            say("column.source"), list(kinds), int(not is_new), kinds.__getitem__, edit.key("kind")
        )
        locations = _locations(view, edit, "source", kind == "upload")
        graphs = st.text_input(
            say("ui.graphs"), " ".join(edit.texts("graphs")), key=edit.key("graphs")
        )
        name = st.text_input(say("ui.dataset_name")).strip() if is_new else ""
        with_password = [each for each in edit.texts("source") if public_address(each) != each]
        drops_login = edit.drops_login(bool(with_password))
    with right:
        profile = _profile(view, edit)
        by = st.text_input(
            say("form.by"),
            ", ".join(edit.texts("by")),
            key=edit.key("by"),
            help=say("form.by_help"),
        )
        vocabularies = list if is_new else _locations(view, edit, "vocabularies", False)
    extras = options.others(view, edit, ("graphs", "profile", "by", "vocabularies"))

    def read() -> Settings:
        source = locations()
        if drops_login:
            source = [public_address(each) if each in with_password else each for each in source]
        elif with_password and all(public_address(each) == each for each in source):
            raise KeurError("settings.drops_login")
        answers = {
            "source": source,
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
            if found != edit.texts(key)
        }
        return changes | extras() | dict.fromkeys(SECRETS if drops_login else ())

    return read, name


def _listed(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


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
