"""What a page is looking at. The URL holds all of it, so that a view can be sent on."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from keur.messages import LANGUAGES, Parameter, say
from keur.monitor.config import Config
from keur.monitor.locate import dashboard_config, dashboard_workspace
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace
from keur.ui import browser, guard

CARRIED = ("dataset", "run", "lang", "separator")
SEPARATORS = {"comma": ",", "semicolon": ";"}


def language() -> str:
    wanted = [st.query_params.get("lang", ""), (st.context.locale or "")[:2].lower(), "en"]
    return next(each for each in wanted if each in LANGUAGES)


class View:
    def __init__(self, pages: Mapping[str, Any]) -> None:
        self.pages = pages
        self.language = language()

    def say(self, key: str, /, **parameters: Parameter) -> str:
        return say(self.language, key, **parameters)

    @cached_property
    def own_datasets(self) -> frozenset[str] | None:
        """For a dataset's own viewers, `config` and `workspace` hold nothing but these."""
        return guard.visitor().datasets

    @property
    def sees_all(self) -> bool:
        return self.own_datasets is None

    @cached_property
    def config(self) -> Config:
        return dashboard_config(self.own_datasets)

    @cached_property
    def workspace(self) -> Workspace:
        return dashboard_workspace(self.own_datasets)

    @property
    def separator(self) -> str:
        """Dutch Excel expects semicolons."""
        return SEPARATORS.get(self.parameter("separator"), ";" if self.language == "nl" else ",")

    @cached_property
    def datasets(self) -> list[str]:
        return self.workspace.datasets()

    @cached_property
    def dataset(self) -> str:
        """The one in the URL, or else the one that was checked last."""
        if self.parameter("dataset") in self.datasets:
            return self.parameter("dataset")
        return max(
            self.datasets,
            key=lambda name: str(self.workspace.last_started(name, with_quick_looks=True) or ""),
            default="",
        )

    @cached_property
    def runs(self) -> list[StoredRun]:
        return list(self.workspace.runs(self.dataset)) if self.dataset else []

    @cached_property
    def run(self) -> StoredRun:
        return next((run for run in self.runs if run.id == self.parameter("run")), self.runs[0])

    @cached_property
    def baseline(self) -> StoredRun | None:
        """The complete run to compare this one with, if this one is complete too."""
        earlier = (run for run in self.runs if run.id < self.run.id and run.status == "complete")
        return next(earlier, None) if self.run.status == "complete" else None

    @cached_property
    def words(self) -> Wording:
        return Wording(self.run.profile, self.language)

    @property
    def selection(self) -> Selection:
        given = Selection(**{name: self.parameter(name) for name in vars(Selection())})
        return given if given.segment else replace(given, by="")

    def parameter(self, name: str) -> str:
        return st.query_params.get(name, "")

    def set(self, **parameters: str) -> None:
        """All at once, since each change of the URL is a step in the browser's history."""
        wanted = st.query_params.to_dict() | parameters
        st.query_params.from_dict({name: value for name, value in wanted.items() if value})

    def choose(
        self,
        name: str,
        label: str,
        options: Sequence[str],
        shown: Callable[[str], str] = str,
        clears: Sequence[str] = (),
        default: str | None = None,
    ) -> str:
        """A list to choose from, kept in the URL parameter `name`. The empty option is "all"."""
        # A list with other options is another widget. Or else the browser's old choice would count
        # as a change.
        offered = zlib.crc32(ascii(options).encode())
        wanted = self.parameter(name)
        key = f"choice-{name}-{self.language}-{offered}"
        labels = {each: shown(each) if each else self.say("ui.all") for each in options}
        st.session_state[key] = wanted if wanted in options else default or options[0]

        def changed() -> None:
            self.set(**{name: st.session_state[key]}, **dict.fromkeys(clears, ""))

        return st.selectbox(
            label, options, format_func=labels.__getitem__, key=key, on_change=changed
        )

    def link(self, page: str, label: str, icon: str | None = None, **parameters: str) -> None:
        st.page_link(self.pages[page], label=label, icon=icon, query_params=self._with(parameters))

    def href(self, page: str, /, **parameters: str) -> str:
        return f"{'./' if page == 'overview' else page}?{urlencode(self._with(parameters))}"

    def records_href(self, wanted: Selection, **parameters: str) -> str:
        """It names the run, so that a figure leads to its own records after a newer run too."""
        return self.href("records", **{"run": self.run.id} | wanted.given | parameters)

    def go(self, page: str, /, **parameters: str) -> None:
        browser.open_page(self.href(page, **parameters))

    def _with(self, parameters: Mapping[str, str]) -> dict[str, str]:
        carried = {name: self.parameter(name) for name in CARRIED} | {"dataset": self.dataset}
        if self.runs and self.run is self.runs[0]:
            # Whoever looks at the latest run goes on to whichever is the latest by then.
            del carried["run"]
        return {name: value for name, value in (carried | dict(parameters)).items() if value}
