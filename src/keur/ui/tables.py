"""Tables, as plain HTML: their cells wrap, their links work by keyboard, and text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st

from keur.messages import number
from keur.ui import parts
from keur.ui.view import View

_LONGEST_CELL = 400


class Cell(NamedTuple):
    text: str | int
    href: str = ""
    aside: str = ""
    """A smaller line below the text."""
    tone: str = ""
    """`up` or `down`."""
    share: float | None = None
    """The part of the cell that is filled, from 0 to 1."""


Row = Sequence[Cell | str | int]


def show(view: View, columns: Sequence[str], rows: Iterable[Row], kind: str = "") -> None:
    st.html(as_html(view, {name: view.say(f"column.{name}") for name in columns}, rows, kind))


def as_html(view: View, columns: Mapping[str, str], rows: Iterable[Row], kind: str = "") -> str:
    """`columns` has the headings by their class in the style sheet, and `kind` is the table's.

    In a narrow window, the rows of a `stacked` table are blocks.
    """
    headings = list(columns.values())
    listed = [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in rows]
    first = listed[0] if listed else [Cell("")] * len(headings)
    head = "".join(
        f'<th scope="col" class="{_kind(cell)} of-{name}">{escape(heading)}</th>'
        for (name, heading), cell in zip(columns.items(), first, strict=True)
    )
    body = "".join(
        f"<tr>{''.join(_cell(view, *each) for each in zip(row, headings, strict=True))}</tr>"
        for row in listed
    )
    return f'<div class="keur-list {kind}"><table><tr>{head}</tr>{body}</table></div>'


def _kind(cell: Cell) -> str:
    return "number" if isinstance(cell.text, int) else ""


def _cell(view: View, cell: Cell, heading: str) -> str:
    text = number(cell.text, view.language) if isinstance(cell.text, int) else _cut(cell.text)
    content = parts.link(text, cell.href) if cell.href and text else escape(text)
    if cell.aside:
        content += f"<small>{escape(_cut(cell.aside))}</small>"
    filled = "" if cell.share is None else f' style="--share:{100 * cell.share:.0f}%"'
    looks = f"keur {_kind(cell)} {cell.tone} {'filled' * bool(filled)}"
    return f'<td class="{looks}" data-heading="{escape(heading)}"{filled}>{content}</td>'


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…"
