"""Small pieces of a page. Streamlit reads most text as Markdown, so data goes through these."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, BinaryIO, Literal, NoReturn

import streamlit as st

from keur.errors import KeurError
from keur.messages import Message, say
from keur.rdf import is_web_address
from keur.runs.options import OPTIONS
from keur.runs.selection import Selection
from keur.runs.stored import PrunedError, StoredRun
from keur.runs.wording import Wording
from keur.system.progress import Progress
from keur.ui import files, guard
from keur.ui.background import Attempt
from keur.ui.view import View, language

FAVICON = Path(__file__).with_name("favicon.svg").read_text(encoding="utf-8")
_FLAGS = {each.flag: key for key, each in OPTIONS.items()}
_FLAG = re.compile(rf"(?<!\S)({'|'.join(_FLAGS)})\b")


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
    return worded(guard.visitor().told(error))


def worded(message: Message) -> str:
    """A message as the dashboard gives it: with its own fields in place of the command's flags."""

    def field(flag: re.Match[str]) -> str:
        name = say(language(), f"field.{_FLAGS[flag[1]]}")
        return say(language(), "ui.field", name=name)

    return _FLAG.sub(field, without_upload_folder(message.text(language())))


def without_upload_folder(text: str) -> str:
    return re.sub(r"[^\s=]*uploads[/\\][0-9a-f]{8}[/\\]", "", text)


def address(iri: str) -> None:
    st.html(f'<p class="keur aside">{link(iri, iri) if is_web_address(iri) else escape(iri)}</p>')


def row_with_link(sentence: str, label: str, href: str) -> None:
    st.html(f'<p class="keur keur-row"><span>{escape(sentence)}</span>{link(label, href)}</p>')


def row_with_records(view: View, sentence: str, wanted: Selection) -> None:
    row_with_link(sentence, view.say("ui.show_records"), view.records_href(wanted))


def link(label: str, href: str) -> str:
    """As HTML. A page of the dashboard opens in place, and any other address in a new tab."""
    if is_web_address(href):
        looks = 'target="_blank" rel="noopener noreferrer"'
    else:
        looks = 'class="keur-link"'
    return f'<a href="{escape(href)}" {looks}>{escape(label)}</a>'


def confirm(label: str, question: str, answer: str, key: str, act: Callable[[], str]) -> None:
    """A button that asks first. `key` names its target."""
    with st.popover(label, key=f"ask-{key}"):
        text(question)
        st.button(answer, key=f"confirm-{key}", type="primary", on_click=carry_out, args=[act])


def carry_out(act: Callable[[], str]) -> None:
    """A button's callback. `act` returns what it has done.

    It is called before the page is drawn again. So it does what the page showed, or says why not,
    also where the page would by now show something else.
    """
    try:
        st.session_state["done"] = act()
    except KeurError as error:
        st.session_state["refused"] = worded(guard.visitor().told(error))


def done(sentence: str = "") -> NoReturn:
    """Draws the page again after a change, and then says so."""
    st.session_state["done"] = sentence
    st.rerun()


def say_what_was_done() -> None:
    # Streamlit knows an expander by its position, so this place is kept also while it is empty.
    place = st.empty()
    if refusal := st.session_state.pop("refused", ""):
        with place:
            notice("problem", refusal)
        # The button may be far below the notice.
        _toast(refusal, "error")
    if sentence := st.session_state.pop("done", ""):
        _toast(sentence, "check")


def _toast(sentence: str, icon: str) -> None:
    # A toast reads its text as Markdown, and a dataset's name is the user's.
    st.toast(re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", sentence), icon=f":material/{icon}:")


def progress(view: View, now: Progress) -> None:
    part = now.done / now.total if now.total else min(now.part / (now.whole or 10**12), 1)
    st.progress(1.0 if now.stage == "saving" else part, now.described().text(view.language))


@st.fragment(run_every=0.7)
def follow(view: View, attempt: Attempt[Any]) -> None:
    """Shows its progress, and draws the page again when it is done."""
    if attempt.is_done:
        st.rerun()
    progress(view, attempt.progress)


def download(
    view: View,
    label: str,
    file_name: str,
    media_type: str,
    write: Callable[[BinaryIO], object],
    content: str,
    dataset: str = "",
    **look: Any,
) -> None:
    """`write` is called only when someone asks for the file. `content` says which one it is."""
    name = "".join(each if each.isalnum() or each in "-_." else "_" for each in file_name)
    offer = files.Offer(
        name, media_type, write, view.language, guard.visitor(), dataset or view.dataset
    )
    address = files.address_of(offer, f"{content} {view.separator}")
    st.link_button(label, address, icon=":material/download:", **look)


@contextmanager
def explaining() -> Iterator[None]:
    """An error in one part of a page leaves the rest."""
    try:
        yield
    except KeurError as error:
        notice("problem", explained(error))


def row_with_button(
    label: str, key: str, sentence: str, *asides: str, on_click: Callable[[], None] | None = None
) -> bool:
    """Without a label there is no button."""
    left, right = st.columns([5, 1.2], vertical_alignment="center")
    with left, st.container(gap=None):
        text(sentence)
        if any(asides):
            aside(" · ".join(filter(None, asides)))
    return bool(label) and right.button(label, key=key, on_click=on_click)


def row_with_action(
    sentence: str, label: str, key: str, act: Callable[[], str], *asides: str
) -> None:
    """Without a label there is no button. `act` is as in `carry_out`."""
    row_with_button(label, key, sentence, *asides, on_click=partial(carry_out, act))


def choose_entity(view: View, names: Sequence[str], clears: Sequence[str] = ()) -> str:
    return view.choose("entity", view.say("column.entity"), names, view.words.entity, clears)


def choose_element(view: View, words: Wording, entity: str) -> str:
    rows = words.profile.entity(entity).elements if entity else ()
    names = {row.iri: words.element_with_code(row.iri, entity) for row in rows}
    return view.choose("element", view.say("column.element"), ["", *names], names.__getitem__)


def page_number(view: View, pages: int) -> int:
    """The one in the URL, or the nearest that exists."""
    asked = view.parameter("page")
    return min(max(int(asked[:9]) if asked.isdecimal() else 1, 1), pages)


def run_name(view: View, run: StoredRun) -> str:
    mark = "" if run.status == "complete" else f" ({view.say(f'status.{run.status}')})"
    return view.words.moment(run.manifest.started) + mark
