"""Cards, each with one large figure. Those that are shown together have one height."""

from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st

from keur.exports import summary
from keur.runs import figures, margins, marks
from keur.runs.figures import Trend
from keur.runs.manifest import EntityResult
from keur.runs.selection import FOLDED, Selection
from keur.runs.wording import Wording
from keur.ui import parts
from keur.ui.view import View

_LEAST_CHANGE = 0.05


def show(cards: Iterable[str]) -> None:
    if listed := list(cards):
        widest = f"max-width:{24 * len(listed)}rem"
        st.html(f'<div class="keur-cards" style="{widest}">{"".join(listed)}</div>')


def card(title: str, figure: str, *lines: str, beside: str = "") -> str:
    """`title` and `figure` are text. The `lines`, and what stands `beside` the figure, are HTML."""
    return (
        f'<div class="keur-card"><p class="title" title="{escape(title)}">{escape(title)}</p>'
        f'<p class="line"><span class="figure">{escape(figure)}</span>{beside}</p>'
        + "".join(f'<div class="line">{each}</div>' for each in lines)
        + "</div>"
    )


def of_entity(view: View, name: str) -> str:
    run, words = view.run, view.words
    if (entity := run.entity(name)) and (estimate := margins.conforming(run, entity)):
        return _of_sample(view, entity, estimate)
    if name == FOLDED and any(margins.conforming(run, each) for each in run.entities(name)):
        # Each of these shapes has a sample of its own, and they may share records.
        size = view.say("sample.sampled", count=figures.records(run, name) or 0)
        lines = escape(view.say("sample.no_estimate")), escape(size), _to_fix(view, name)
        return card(words.entity(name), "–", *lines)
    if not (found := figures.conformance(run, name)):
        records = figures.records(run, name)
        size = view.say("word.records", count=records) if records else ""
        return card(words.entity(name), "–", escape(view.say("word.no_verdict")), escape(size))
    conforming, records = found
    counts = f"<span>{escape(view.say('ui.conform', part=conforming, whole=records))}</span>"
    spread = [(conforming, view.say("ui.spread_0", count=conforming), "")]
    spread += [
        (count, view.say(f"ui.spread_{wanted.violations}", count=count), view.records_href(wanted))
        for count, wanted in marks.spread(run, name)
    ]
    return card(
        words.entity(name),
        words.share(*found),
        counts + _to_fix(view, name),
        bar(spread),
        score(view, name),
        beside=arrow(words, figures.trend(run, view.baseline, figures.conformance, name)),
    )


def _of_sample(view: View, entity: EntityResult, estimate: margins.Estimate) -> str:
    sampled, offenders = entity.records or 0, figures.offenders(view.run, entity.name)
    counts = view.say("sample.checked", sampled=sampled, records=entity.population or 0)
    left_out = summary.not_in_estimate(view.run, entity, view.words)
    margin = view.say("sample.margin", between=summary.between(estimate, view.words))
    return card(
        view.words.entity(entity.name),
        view.words.share(sampled - offenders, sampled),
        escape(margin if estimate.low < estimate.high else view.say("sample.no_margin")),
        f"<span>{escape(counts)}</span>",
        _to_fix(view, entity.name),
        beside=f'<span class="keur aside">{escape(left_out)}</span>',
    )


def _to_fix(view: View, name: str) -> str:
    count = figures.offenders(view.run, name)
    href = view.records_href(Selection(name, severity="violation"))
    return parts.link(view.say("ui.to_fix", count=count), href) if count else ""


def score(view: View, name: str = "") -> str:
    """The score with its own trend, since it moves before the share that conforms does."""
    if not (found := figures.score(view.run, name)):
        return ""
    said = view.say("ui.score", share=view.words.share(*found))
    change = arrow(view.words, figures.trend(view.run, view.baseline, figures.score, name))
    return f'<span title="{escape(view.say("ui.score_explained"))}">{escape(said)}</span> {change}'


def bar(pieces: Sequence[tuple[int, str, str]]) -> str:
    """Each piece has a size, its words, and perhaps an address. Their places give their colours."""
    drawn = []
    for index, (size, words, href) in enumerate(pieces):
        looks = f'style="flex:{size}" title="{escape(words)}"'
        if size and href:
            drawn.append(f'<a class="keur-link spread-{index}" {looks} href="{escape(href)}"></a>')
        elif size:
            drawn.append(f'<span class="spread-{index}" {looks}></span>')
    return f'<div class="bar">{"".join(drawn)}</div>'


def arrow(words: Wording, trend: Trend | None) -> str:
    if trend is None:
        return ""
    text, tone, meaning = trend_in_words(words, trend)
    return f'<span class="keur trend {tone}" title="{escape(meaning)}">{escape(text)}</span>'


def trend_in_words(words: Wording, trend: Trend) -> tuple[str, str, str]:
    """A short mark, its tone, and what it means."""
    points = trend.points
    if trend.is_across_rules:
        return words.say("diff.mark"), "", words.say("ui.no_trend_across_rules")
    if trend.is_after_loss and points >= 0:
        return words.say("ui.no_trend"), "", words.say("ui.no_trend_explained")
    if not points:
        return "=", "", words.say("ui.level")
    size = round(abs(points), 1) if abs(points) >= _LEAST_CHANGE else f"< {words.number(0.1)}"
    sign, tone = ("▲", "up") if points > 0 else ("▼", "down")
    return f"{sign} {words.text(size)}", tone, words.say(f"ui.{tone}", count=size)
