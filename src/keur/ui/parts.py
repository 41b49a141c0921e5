"""Small pieces of a page. Streamlit reads most text as Markdown, so data goes through these."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any, BinaryIO, Literal

import pandas as pd
import streamlit as st

from keur.errors import KeurError
from keur.rdf import is_web_address
from keur.runs.stored import PrunedError, StoredRun
from keur.runs.wording import Wording
from keur.ui import files, guard
from keur.ui.view import View, language

FAVICON = Path(__file__).with_name("favicon.svg").read_text(encoding="utf-8")
_ROW_PIXELS = 35


def style() -> None:
    st.html(Path(__file__).with_name("style.css"))


def text(content: str, kind: str = "", width: Literal["stretch", "content"] = "stretch") -> None:
    st.html(f'<p class="keur {kind}">{escape(content)}</p>', width=width)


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
    return without_upload_folder(error.message.text(language()))


def without_upload_folder(text: str) -> str:
    return re.sub(r"\S*uploads[/\\][0-9a-f]{8}[/\\]", "", text)


def ending(iri: str) -> str:
    """The end of an IRI is what tells it from the others."""
    return iri if len(iri) <= 30 else f"…{iri[-29:]}"


def address(iri: str) -> None:
    shown = escape(iri)
    if is_web_address(iri):
        shown = f'<a href="{shown}" target="_blank" rel="noopener noreferrer">{shown}</a>'
    st.html(f'<p class="keur aside">{shown}</p>')


def card(
    title: str,
    figures: Mapping[str, str],
    line: str = "",
    trend: int = 0,
    spread: Sequence[tuple[int, str]] = (),
) -> None:
    """`figures` are by their caption. `spread` is a bar's parts, each with a size and its words."""
    shown = "".join(
        f'<div><p class="figure">{escape(figure)}</p><p class="keur aside">{escape(name)}</p></div>'
        for name, figure in figures.items()
    )
    bar = "".join(
        f'<div class="spread-{index}" style="flex:{size}" title="{escape(words)}"></div>'
        for index, (size, words) in enumerate(spread)
        if size
    )
    if bar:
        bar = f'<div class="bar">{bar}</div>'
    colour = {1: "up", 0: "", -1: "down"}[trend]
    st.html(
        f'<div class="keur-card"><p class="keur strong">{escape(title)}</p>'
        f'<div class="figures">{shown}</div>{bar}'
        f'<p class="keur aside {colour}">{escape(line)}</p></div>'
    )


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
    wraps: bool = False,
) -> int | None:
    """Cells are plain text. With a `key`, a click chooses a row, which is returned."""
    headings = {name: view.say(f"column.{name}") for name in columns}
    config: dict[str, Any] = {
        name: {**(settings or {}).get(name, {}), "label": label} for name, label in headings.items()
    }
    on_select: Any = "rerun" if key else "ignore"
    row_pixels = 2 * _ROW_PIXELS if wraps else _ROW_PIXELS
    shown: Any = st.dataframe(
        pd.DataFrame(rows, columns=list(columns)),
        height=min(len(rows), most_rows) * row_pixels + _ROW_PIXELS + 3,
        row_height=row_pixels,
        hide_index=True,
        column_config=config,
        placeholder="",
        key=key,
        on_select=on_select,
        selection_mode="single-cell",
    )
    return shown.selection.cells[0][0] if key and shown.selection.cells else None


def download(
    view: View,
    label: str,
    file_name: str,
    media_type: str,
    write: Callable[[BinaryIO], object],
    content: str,
    **look: Any,
) -> None:
    """`write` is called only when someone asks for the file. `content` says which one it is."""
    name = "".join(each if each.isalnum() or each in "-_." else "_" for each in file_name)
    offer = files.Offer(name, media_type, write, view.language, guard.visitor())
    address = files.address_of(offer, f"{view.dataset} {content} {view.separator}")
    st.link_button(label, address, icon=":material/download:", **look)


@contextmanager
def explaining() -> Iterator[None]:
    """An error in one part of a page leaves the rest."""
    try:
        yield
    except KeurError as error:
        notice("problem", explained(error))


def row_with_button(label: str, key: str, sentence: str, *asides: str) -> bool:
    """Without a label there is no button."""
    left, right = st.columns([5, 1.2], vertical_alignment="center")
    with left, st.container(gap=None):
        text(sentence)
        if any(asides):
            aside(" · ".join(filter(None, asides)))
    return bool(label) and right.button(label, key=key)


def choose_entity(view: View, names: Sequence[str], clears: Sequence[str] = ()) -> str:
    return view.choose("entity", view.say("column.entity"), names, view.words.entity, clears)


def choose_element(view: View, words: Wording, entity: str) -> str:
    rows = words.profile.entity(entity).elements if entity else ()
    names = {row.iri: words.element_with_code(row.iri, entity) for row in rows}
    return view.choose("element", view.say("column.element"), ["", *names], names.__getitem__)


def run_name(view: View, run: StoredRun) -> str:
    mark = "" if run.status == "complete" else f" ({view.say(f'status.{run.status}')})"
    return view.words.moment(run.manifest.started) + mark
