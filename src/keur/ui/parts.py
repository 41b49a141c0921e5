"""Small pieces of a page. Streamlit reads most text as Markdown, so data goes through these."""

import io
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from keur.errors import KeurError
from keur.rdf import is_web_address
from keur.runs.stored import PrunedError, StoredRun
from keur.runs.wording import Wording
from keur.ui.view import View, language

FAVICON = Path(__file__).with_name("favicon.svg").read_text(encoding="utf-8")
_ROW_PIXELS = 35


def style() -> None:
    st.html(Path(__file__).with_name("style.css"))


def text(content: str, kind: str = "") -> None:
    st.html(f'<p class="keur {kind}">{escape(content)}</p>')


def aside(content: str) -> None:
    text(content, "aside")


def heading(content: str) -> None:
    st.html(f'<h3 class="keur">{escape(content)}</h3>')


def notice(kind: str, *paragraphs: str) -> None:
    """`kind` is `problem`, `warning`, `info` or `good`."""
    body = "".join(f'<p class="keur">{escape(each)}</p>' for each in paragraphs)
    st.html(f'<div class="keur-notice {kind}" role="status">{body}</div>')


def explained(error: KeurError) -> str:
    """An error's text. If a run was pruned under the page, the page starts again instead."""
    if isinstance(error, PrunedError):
        st.rerun()
    return error.message.text(language())


def address(iri: str) -> None:
    shown = escape(iri)
    if is_web_address(iri):
        shown = f'<a href="{shown}" target="_blank" rel="noopener noreferrer">{shown}</a>'
    st.html(f'<p class="keur aside">{shown}</p>')


def card(title: str, figure: str, *lines: str, part: float | None = None, trend: int = 0) -> None:
    """The last line takes the colour of the trend."""
    bar = "" if part is None else f'<div class="bar"><div style="width:{part:.2%}"></div></div>'
    colour = "up" if trend > 0 else "down" if trend < 0 else ""
    rest = "".join(
        f'<p class="keur aside {colour if at == len(lines) else ""}">{escape(line)}</p>'
        for at, line in enumerate(lines, 1)
    )
    top = f'<p class="keur">{escape(title)}</p><p class="figure">{escape(figure)}</p>'
    st.html(f'<div class="keur-card">{top}{bar}{rest}</div>')


def row_with_link(view: View, sentence: str, label: str, **wanted: str) -> None:
    """A sentence that leads to its records."""
    left, right = st.columns([5, 1.2], vertical_alignment="center")
    with left:
        text(sentence)
    with right:
        view.link("records", label, ":material/arrow_forward:", **wanted)


def table(
    view: View,
    columns: Sequence[str],
    rows: Sequence[Sequence[object]],
    key: str | None = None,
    most_rows: int = 12,
    settings: Mapping[str, Any] | None = None,
) -> int | None:
    """Cells are plain text. With a `key`, a click chooses a row, which is returned."""
    headings = {name: view.say(f"column.{name}") for name in columns}
    config: dict[str, Any] = {
        name: {**(settings or {}).get(name, {}), "label": label} for name, label in headings.items()
    }
    on_select: Any = "rerun" if key else "ignore"
    shown: Any = st.dataframe(
        pd.DataFrame(rows, columns=list(columns)),
        height=(min(len(rows), most_rows) + 1) * _ROW_PIXELS + 3,
        hide_index=True,
        column_config=config,
        placeholder="",
        key=key,
        on_select=on_select,
        selection_mode="single-cell",
    )
    return shown.selection.cells[0][0] if key and shown.selection.cells else None


def download(
    label: str, file_name: str, media_type: str, write: Any, key: str, **look: Any
) -> None:
    """`write` fills a binary file, and is called only when someone asks for it."""

    def content() -> io.BytesIO:
        file = io.BytesIO()
        write(file)
        return file

    name = "".join(each if each.isalnum() or each in "-_." else "_" for each in file_name)
    st.download_button(
        label,
        content,
        name,
        media_type,
        key=key,
        on_click="ignore",
        icon=":material/download:",
        **look,
    )


def choose_element(view: View, words: Wording, entity: str) -> str:
    rows = words.profile.entity(entity).elements if entity else ()
    names = {row.iri: words.element_with_code(row.iri, entity) for row in rows}
    return view.choose("element", view.say("column.element"), ["", *names], names.__getitem__)


def run_name(view: View, run: StoredRun) -> str:
    mark = "" if run.status == "complete" else f" ({view.say(f'status.{run.status}')})"
    return view.words.moment(run.manifest.started) + mark
