"""The form for checking uploaded files or an endpoint."""

import secrets
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from keur.engine.execute import Job, execute_in_turn
from keur.errors import KeurError
from keur.profiles import builtin
from keur.profiles.reading import DEFAULT_PROFILE, load_profile
from keur.rdf import is_web_address
from keur.runs.stored import StoredRun
from keur.runs.workspace import folder_name
from keur.sources.source import Source
from keur.stores.credentials import Variables, public_address
from keur.system.disk import writing_to
from keur.ui import background
from keur.ui.view import View

_OWN = "own"


def form(view: View) -> str | None:
    """Returns the dataset's name once its check has started."""
    say = view.say
    kind = st.radio(
        say("column.source"),
        ["files", "endpoint"],
        horizontal=True,
        format_func=lambda each: say(f"ui.{each}"),
    )
    files, url, graphs = list[UploadedFile](), "", ""
    if kind == "files":
        files = st.file_uploader(say("ui.data_files"), accept_multiple_files=True)
    else:
        url = st.text_input(say("ui.address"), help=say("ui.address_help")).strip()
        graphs = st.text_input(say("ui.graphs"))
    left, right = st.columns(2)
    choices = sorted(
        [*builtin.names(), _OWN], key=lambda each: (each != DEFAULT_PROFILE, each == _OWN)
    )
    titles = {each: f"{each}: {say(f'builtin.{each}')}" for each in builtin.names()} | {
        _OWN: say("ui.own_profile")
    }
    profile = left.selectbox(say("page.profile"), choices, format_func=titles.__getitem__)
    name = right.text_input(say("ui.dataset_name"), help=say("ui.dataset_name_help")).strip()
    own = list[UploadedFile]()
    if profile == _OWN:
        own = st.file_uploader(
            say("ui.profile_files"), accept_multiple_files=True, max_upload_size=20
        )
    if not st.button(say("ui.check"), type="primary"):
        return None
    if not (files or url) or (profile == _OWN and not own):
        raise KeurError("ui.form_incomplete")
    if url and not is_web_address(url):
        raise KeurError("endpoint.bad_address", url=public_address(url))
    # A visitor may type any address, so it is sent none of the operator's secrets.
    source = Source((url or _file_name(files[0]),), tuple(graphs.split()), variables=Variables())
    return _start(view, name or source.name, source, files, own or profile)


def _start(
    view: View,
    dataset: str,
    source: Source,
    files: Sequence[UploadedFile],
    profile: str | Sequence[UploadedFile],
) -> str:
    folder_name(dataset)
    if view.config and dataset in view.config.datasets:
        raise KeurError("ui.name_taken", name=dataset)
    workspace = view.workspace
    folder = workspace.path / "uploads" / secrets.token_hex(4)

    def work() -> StoredRun:
        try:
            named = [profile] if isinstance(profile, str) else _keep(profile, folder / "profile")
            kept = replace(source, locations=tuple(_keep(files, folder))) if files else source
            return execute_in_turn(Job(dataset, kept, load_profile(named)), workspace)
        except KeurError:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    background.start(dataset, work)
    return dataset


def _keep(uploads: Sequence[UploadedFile], folder: Path) -> list[str]:
    paths = []
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for number, upload in enumerate(uploads):
            path = folder / _file_name(upload)
            path = path.with_name(f"{number}-{path.name}") if path.exists() else path
            path.write_bytes(upload.getbuffer())
            paths.append(str(path))
    return paths


def _file_name(upload: UploadedFile) -> str:
    name = "".join(filter(str.isprintable, PureWindowsPath(upload.name).name)).lstrip(".")
    return name.encode()[-200:].decode(errors="ignore") or "data"
