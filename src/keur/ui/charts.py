"""The charts. Each check has one colour everywhere, from a palette for colour-blind readers."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from math import ceil
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from plotly.subplots import make_subplots

from keur.messages import checks
from keur.runs.findings import Filter
from keur.runs.manifest import EntityResult, RuleResult, Tally
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

# Okabe and Ito's seven, for the seven checks that give violations.
_PALETTE = ("#D55E00", "#E69F00", "#CC79A7", "#0072B2", "#C9B800", "#009E73", "#56B4E9")
_COLOURS = dict(zip(checks(), _PALETTE, strict=False))
_OBLIGATIONS = {"M": "#35618F", "MA": "#8FB4D9", "O": "#A9A9A9"}
_LINES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_BAR_PIXELS = 28
Tallies = Sequence[tuple[RuleResult, Tally]]


def show(figure: go.Figure, key: str) -> list[str] | None:
    """Returns the `customdata` of the bar that was clicked."""
    event: Any = st.plotly_chart(
        figure,
        key=key,
        on_select="rerun",
        selection_mode="points",
        config={"displayModeBar": False},
    )
    data = event.selection.points[0].get("customdata") if event.selection.points else None
    return list(data.values() if isinstance(data, Mapping) else data) if data else None


def findings_by_element(tallies: Tallies, entity: str, words: Wording) -> go.Figure:
    totals: Counter[str] = Counter()
    for _, tally in tallies:
        totals[tally.element] += tally.records
    places = {element: at for at, (element, _) in enumerate(totals.most_common(25))}
    figure = go.Figure(_stacks(tallies, places, words))
    figure.update_xaxes(title_text=words.say("column.records"), **_counting(max(totals.values())))
    return _horizontal(figure, [_label(words.element(each, entity)) for each in places], words)


def completeness(run: StoredRun, entity: EntityResult, words: Wording) -> go.Figure:
    """Completeness beside violations, in the profile's order and under its groups."""
    labels: list[str] = []
    places: dict[str, int] = {}
    bars: dict[str, list[tuple[int, str, int | None]]] = {each: [] for each in _OBLIGATIONS}
    group, records = "", entity.records or 0
    for row, present in run.presence(entity):
        if row.group != group:
            group = row.group
            labels.append(f"<b>{_label(words.group(group))}</b>")
        bars[row.obligation].append((len(labels), row.iri, present))
        places.setdefault(row.iri, len(labels))
        labels.append(f"{_label(words.element(row.iri, entity.name))} · {row.obligation}")
    figure = make_subplots(
        cols=2, shared_yaxes=True, column_widths=[0.68, 0.32], horizontal_spacing=0.03
    )
    for obligation, rows in bars.items():
        texts = [
            words.say("word.not_checked") if n is None else words.part_of(n, records)
            for *_, n in rows
        ]
        figure.add_bar(
            name=words.say(f"obligation.{obligation}"),
            y=[place for place, _, _ in rows],
            x=[100 * (present or 0) / records for _, _, present in rows],
            customdata=[[element, "", ""] for _, element, _ in rows],
            text=texts,
            textposition="outside",
            constraintext="none",
            hoverinfo="text",
            hovertext=texts,
            marker_color=_OBLIGATIONS[obligation],
            orientation="h",
        )
    tallies = run.tallies(Filter(entity.name, severity="violation"))
    for stack in _stacks(tallies, places, words):
        figure.add_trace(stack, row=1, col=2)
    most = max((tally.records for _, tally in tallies), default=1)
    figure.update_xaxes(col=1, range=[0, 165], tickvals=[0, 50, 100], ticksuffix="%")
    figure.update_xaxes(col=1, title_text=words.say("heading.completeness"))
    figure.update_xaxes(col=2, title_text=words.say("ui.violating_records"), **_counting(most))
    figure.update_xaxes(side="top")
    return _horizontal(figure, labels, words)


def trend(
    moments: Sequence[str],
    lines: Mapping[str, Sequence[tuple[float, str] | None]],
    words: Wording,
    is_share: bool,
) -> go.Figure:
    """One step per run. Each point is a value with its text."""
    figure = go.Figure()
    for at, (name, points) in enumerate(lines.items()):
        figure.add_scatter(
            name=_plain(name),
            x=list(range(len(moments))),
            y=[point and point[0] for point in points],
            hovertext=[
                point and _plain(f"{name}, {when}: {point[1]}")
                for point, when in zip(points, moments, strict=True)
            ],
            hoverinfo="text",
            mode="lines+markers",
            line_color=_LINES[at % len(_LINES)],
            marker={"symbol": _SYMBOLS[at % len(_SYMBOLS)], "size": 8},
            cliponaxis=False,
        )
    ticks = range(len(moments) - 1, -1, -ceil(len(moments) / 4))
    figure.update_xaxes(
        tickvals=list(ticks), ticktext=[moments[at].replace(" ", "<br>") for at in ticks]
    )
    most = max((point[0] for points in lines.values() for point in points if point), default=0)
    if is_share:
        figure.update_yaxes(
            ticksuffix="%", autorangeoptions={"clipmin": 0, "clipmax": 100, "include": 100}
        )
    else:
        figure.update_yaxes(**_counting(most))
    return _styled(figure, 320, words)


def _stacks(tallies: Tallies, places: Mapping[str, int], words: Wording) -> list[go.Bar]:
    return [
        go.Bar(
            name=words.check(check),
            y=[places[tally.element] for _, tally in own],
            x=[tally.records for _, tally in own],
            customdata=[[tally.element, check, tally.severity] for _, tally in own],
            text=[words.number(tally.records) for _, tally in own],
            textangle=0,
            hovertext=[
                _label(words.affected(rule, each.element, each.records)) for rule, each in own
            ],
            hoverinfo="text",
            marker_color=colour,
            orientation="h",
        )
        for check, colour in _COLOURS.items()
        if (
            own := [(r, each) for r, each in tallies if r.check == check and each.element in places]
        )
    ]


def _counting(most: float) -> dict[str, Any]:
    return {"rangemode": "tozero", "tickformat": ",d", "dtick": 1 if most < 8 else None}


def _horizontal(figure: go.Figure, labels: Sequence[str], words: Wording) -> go.Figure:
    ticks = list(range(len(labels)))
    figure.update_yaxes(range=[len(labels) - 0.4, -0.6], showgrid=False, zeroline=False)
    figure.update_yaxes(tickvals=ticks, ticktext=labels, tickfont_size=13)
    figure.update_layout(barmode="stack")
    # Plotly would widen bars that lie far apart, over the rows between them.
    figure.update_traces(width=0.75)
    lines = max(label.count("<br>") for label in labels)
    return _styled(figure, 120 + len(labels) * max(_BAR_PIXELS, 16 * (lines + 1)), words)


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


def _label(text: str) -> str:
    return "<br>".join(map(_plain, textwrap.wrap(text, 50)))
