"""Looks things up in a run's source, which may be slow or out of reach."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter

import streamlit as st

from keur.engine.lookups import Lookups
from keur.errors import KeurError
from keur.profiles.model import Profile
from keur.runs.job import Job
from keur.system.disk import modified
from keur.ui import parts
from keur.ui.view import View

_QUICK_SECONDS = 8


# Visitors who look at different runs each keep their store, and one that has lost its server is
# opened anew instead of failing for everyone.
@st.cache_resource(max_entries=4, ttl=900, show_spinner=False, validate=attrgetter("is_usable"))
def _opened(run_folder: str, _view: View) -> Lookups:
    return Lookups(_view.run, _view.workspace.fetched)


def lookups(view: View) -> Lookups:
    return _opened(str(view.run.folder), view)


def profile(view: View, job: Job) -> Profile:
    """As its files are now. Reading them takes too long to do on each click."""
    changed = [modified(each) for each in (*job.profile, job.house_rules)]
    return _loaded(repr((job, changed)), job, view)


@st.cache_resource(max_entries=8, ttl=60, show_spinner=False)
def _loaded(identity: str, _job: Job, _view: View) -> Profile:
    return _job.load_profile(_view.workspace.imports)


def is_quick(view: View) -> bool:
    """Files have to be loaded again, and a slow endpoint is slow again."""
    manifest = view.run.manifest
    return manifest.seconds < _QUICK_SECONDS


@contextmanager
def asking(view: View) -> Iterator[None]:
    try:
        with st.spinner(view.say("ui.asking")):
            yield
    except KeurError as error:
        parts.notice("warning", view.say("ui.out_of_reach"), parts.explained(error))
