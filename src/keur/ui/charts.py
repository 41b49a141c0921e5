"""The charts. Each check has one colour everywhere, from a palette for colour-blind readers."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from html import escape
from math import ceil
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st
from plotly.subplots import make_subplots

from keur.exports import overview, summary
from keur.exports.overview import Label
from keur.runs import marks
from keur.runs.manifest import EntityResult
from keur.runs.marks import Bar
from keur.runs.wording import Wording
from keur.ui import browser
from keur.ui.view import View

_OBLIGATIONS = {"M": "#35618F", "MA": "#8FB4D9", "R": "#B9CFA0", "O": "#A9A9A9"}
_LINES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_BAR_PIXELS = 25
_NARROW_LABEL = 52


class Point(NamedTuple):
    value: float
    text: str
    href: str = ""


def show(figure: go.Figure, key: str) -> None:
    """A mark's `customdata` is the address that a click on it opens."""

    # A callback also gets the click on a chart that has changed by the time it is drawn again.
    def clicked() -> None:
        # The browser may tell of the click once more, when the chart has gone with its page.
        event = st.session_state.get(key)
        if points := event and event.selection.points:
            browser.open_next(points[0].get("customdata", ""))

    st.plotly_chart(
        figure,
        key=key,
        on_select=clicked,
        selection_mode="points",
        config={"displayModeBar": False},
    )


def violations(view: View, bars: Sequence[Bar]) -> go.Figure:
    """A row for each bar, in the order given."""
    run, words = view.run, view.words
    figure = go.Figure(_stacks(view, list(enumerate(bars))))
    widest = max(bar.whole.records for bar in bars)
    room = widest * (0.6 if browser.is_narrow() else 0.3)
    for index, bar in enumerate(bars):
        count, text = bar.whole.records, overview.total_of(run, bar, words)
        figure.add_annotation(
            x=count, y=index, text=text, xanchor="left", xshift=4, showarrow=False
        )
        if index and bar.entity != bars[index - 1].entity:
            figure.add_hline(index - 0.5, line={"color": "rgba(128,128,128,.4)", "width": 1})
    # An unseen bar lies under each total, so that a click on it opens the whole bar's records.
    figure.add_bar(
        y=list(range(len(bars))),
        x=[room] * len(bars),
        customdata=[view.records_href(bar.whole.selection) for bar in bars],
        hovertext=[view.say("ui.whole_bar", count=bar.whole.records) for bar in bars],
        hoverinfo="text",
        marker_color="rgba(0,0,0,0)",
        orientation="h",
        showlegend=False,
    )
    figure.update_xaxes(range=[0, widest + room], **_counting(widest))
    return _horizontal(
        figure, [overview.label_of(run, bar, words) for bar in bars], words, margin=65
    )


def completeness(view: View, entity: EntityResult) -> go.Figure:
    """Completeness beside violations, in the profile's order and under its groups."""
    run, words = view.run, view.words
    labels: list[Label] = []
    places: dict[str, int] = {}
    bars: dict[str, list[tuple[int, str, int | None, int]]] = {each: [] for each in _OBLIGATIONS}
    group = ""
    for row, present, applicable in run.presence(entity):
        if row.group != group:
            group = row.group
            places.setdefault(group, len(labels))
            labels.append((words.group(group), ""))
        bars[row.obligation].append((len(labels), row.iri, present, applicable or 0))
        places.setdefault(row.iri, len(labels))
        labels.append(("", f"{words.element(row.iri, entity.name)} · {row.obligation}"))
    found = marks.bars(run, entity.name)
    # The whole record, or a property that is not allowed, has violations but no row in the profile.
    for bar in (each for each in found if not each.element or each.element not in places):
        places[bar.element] = len(labels)
        labels.append(("", words.element(bar.element, entity.name)))
    figure = make_subplots(
        cols=2, shared_yaxes=True, column_widths=[0.68, 0.32], horizontal_spacing=0.03
    )
    for obligation, rows in bars.items():
        texts = [
            words.say("word.not_checked") if n is None else words.part_of(n, records)
            for *_, n, records in rows
        ]
        figure.add_bar(
            name=words.say(f"obligation.{obligation}"),
            y=[place for place, *_ in rows],
            x=[100 * (present or 0) / (records or 1) for *_, present, records in rows],
            customdata=[view.href("elements", entity=entity.name, element=row[1]) for row in rows],
            text=texts,
            textposition="outside",
            constraintext="none",
            hoverinfo="text",
            hovertext=texts,
            marker_color=_OBLIGATIONS[obligation],
            orientation="h",
        )
    for stack in _stacks(view, [(places[each.element], each) for each in found]):
        figure.add_trace(stack, row=1, col=2)
    most = max((bar.whole.records for bar in found), default=1)
    end = 230 if browser.is_narrow() else 165
    figure.update_xaxes(col=1, range=[0, end], tickvals=[0, 50, 100], ticksuffix="%")
    figure.update_xaxes(col=1, title_text=words.say("heading.completeness"))
    title = words.say("ui.violations" if browser.is_narrow() else "ui.violating_records")
    figure.update_xaxes(col=2, title_text=title, **_counting(most))
    figure.update_xaxes(side="top")
    return _horizontal(figure, labels, words)


def trend(
    moments: Sequence[str],
    lines: Mapping[str, Sequence[Point | None]],
    words: Wording,
    is_share: bool,
    most_ticks: int = 4,
    new_rules: Collection[int] = (),
) -> go.Figure:
    """One step per run. None is a gap in a line, and so is the step to a run with `new_rules`."""
    figure = go.Figure()
    breaks = [step - 0.5 for step in new_rules]
    steps = sorted([*range(len(moments)), *breaks])
    for step in breaks:
        figure.add_vline(step, line={"dash": "dot", "width": 1.5, "color": "#888"})
    for index, (name, given) in enumerate(lines.items()):
        points = [None if step in breaks else given[int(step)] for step in steps]
        figure.add_scatter(
            name=_plain(name),
            x=steps,
            y=[point and point.value for point in points],
            customdata=[point and point.href for point in points],
            hovertext=[
                point and _plain(f"{name}, {moments[int(step)]}: {point.text}")
                for point, step in zip(points, steps, strict=True)
            ],
            hoverinfo="text",
            mode="lines+markers",
            line_color=_LINES[index % len(_LINES)],
            marker={"symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 8},
            cliponaxis=False,
        )
    ticks = range(len(moments) - 1, -1, -ceil(len(moments) / most_ticks))
    figure.update_xaxes(
        tickvals=list(ticks), ticktext=[moments[index].replace(" ", "<br>") for index in ticks]
    )
    most = max((point.value for points in lines.values() for point in points if point), default=0)
    if is_share:
        figure.update_yaxes(
            ticksuffix="%", autorangeoptions={"clipmin": 0, "clipmax": 100, "include": 100}
        )
    else:
        figure.update_yaxes(**_counting(most))
    return _styled(figure, 320, words)


def _stacks(view: View, rows: Sequence[tuple[int, Bar]]) -> list[go.Bar]:
    """A record is in the part of the first rule that it breaks, so a bar counts it once."""
    shown = [(place, part) for place, bar in rows for part in bar.parts]
    return [
        go.Bar(
            name=view.words.check(check),
            y=[place for place, _ in own],
            x=[part.mark.records for _, part in own],
            customdata=[view.records_href(part.mark.selection) for _, part in own],
            hovertext=[_wrapped(summary.part(part, view.words), 60, 6) for _, part in own],
            hoverinfo="text",
            marker={
                "color": look.colour,
                "pattern": {"shape": look.pattern, "fillmode": "overlay", "solidity": 0.25},
            },
            orientation="h",
        )
        for check, look in overview.LOOKS.items()
        if (own := [(place, part) for place, part in shown if part.rule.check == check])
    ]


def _counting(most: float) -> dict[str, Any]:
    return {"rangemode": "tozero", "tickformat": ",d", "dtick": 1 if most < 8 else None}


def _horizontal(
    figure: go.Figure, labels: Sequence[Label], words: Wording, margin: int = 120
) -> go.Figure:
    figure.update_yaxes(range=[len(labels) - 0.4, -0.7], showgrid=False, zeroline=False)
    figure.update_layout(barmode="stack")
    if browser.is_narrow():
        # Beside the bars, the labels would take most of a telephone's width.
        for index, label in enumerate(labels):
            figure.add_annotation(
                **{"xref": "paper", "x": 0, "xanchor": "left", "y": index - 0.36},
                text=_label(label, _NARROW_LABEL, 1),
                showarrow=False,
            )
        figure.update_yaxes(showticklabels=False).update_traces(width=0.36)
        return _styled(figure, margin + 60 + len(labels) * 44, words)
    texts = [_label(label, 60, 2) for label in labels]
    figure.update_yaxes(tickvals=list(range(len(labels))), ticktext=texts, tickfont_size=13)
    # Plotly would widen bars that lie far apart, over the rows between them.
    figure.update_traces(width=0.75)
    lines = 1 + max(text.count("<br>") for text in texts)
    return _styled(figure, margin + len(labels) * max(_BAR_PIXELS, 17 * lines), words)


def _styled(figure: go.Figure, height: int, words: Wording) -> go.Figure:
    figure.update_xaxes(fixedrange=True, automargin=True)
    figure.update_yaxes(fixedrange=True, automargin=True)
    return figure.update_layout(
        height=height,
        margin={"l": 0, "r": 10, "t": 10, "b": 0},
        showlegend=True,
        legend={
            "orientation": "h",
            "traceorder": "normal",
            "xref": "container",
            "x": 0,
            "yref": "container",
            "y": 1,
            "yanchor": "top",
        },
        separators=",." if words.language == "nl" else ".,",
        dragmode=False,
    )


def _plain(text: str) -> str:
    """Plotly reads tags in any text."""
    return escape(text, quote=False)


def _label(label: Label, width: int, lines: int) -> str:
    bold, rest = textwrap.shorten(label[0], width * 2 // 3, placeholder="…"), label[1]
    lead = f"<b>{_plain(bold)}</b>" + " · " * bool(rest) if bold else ""
    return lead + _wrapped(rest, width, lines, len(bold))


def _wrapped(text: str, width: int, lines: int, taken: int = 0) -> str:
    """`taken` is the part of the first line that is used already."""
    pieces = textwrap.wrap(text, width, initial_indent=" " * taken)
    cut = [each.strip() for each in pieces[:lines]]
    return "<br>".join(map(_plain, cut)) + "…" * (len(pieces) > lines)
