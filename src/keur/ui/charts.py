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

from keur.checks import CHECKS
from keur.runs.findings import FindingFilter
from keur.runs.manifest import EntityResult, RuleResult, Tally
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

# Okabe and Ito's seven. Further checks get the same colours with a pattern.
_PALETTE = ("#D55E00", "#E69F00", "#CC79A7", "#0072B2", "#C9B800", "#009E73", "#56B4E9")
_LOOKS = {
    check: {
        "color": _PALETTE[(turn + place) % len(_PALETTE)],
        "pattern": {"shape": ["", *"/.x\\|+"][turn], "fillmode": "overlay", "solidity": 0.25},
    }
    for index, check in enumerate(CHECKS)
    for turn, place in [divmod(index, len(_PALETTE))]
}
_OBLIGATIONS = {"M": "#35618F", "MA": "#8FB4D9", "R": "#B9CFA0", "O": "#A9A9A9"}
_LINES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_BAR_PIXELS = 25
Row = tuple[str, str]
"""An entity and an element."""
Tallies = Sequence[tuple[RuleResult, Tally]]

Point = tuple[float, str] | None
"""A value with its text, or a gap in a line."""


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


def violating_records(tallies: Tallies) -> Counter[Row]:
    totals: Counter[Row] = Counter()
    for rule, tally in tallies:
        totals[rule.entity, tally.element] += tally.first or 0
    return totals


def violations(run: StoredRun, most: int | None, words: Wording) -> go.Figure:
    """The elements that most records violate, by entity."""
    tallies = run.tallies(FindingFilter(severity="violation"))
    sizes = {each.name: each.records or 0 for each in run.manifest.entities}
    totals = dict(violating_records(tallies).most_common())
    # A small entity keeps its worst element in view.
    worst = set({row[0]: row for row in reversed(totals)}.values())
    shown = sorted(totals, key=lambda row: row not in worst)[:most]
    rows = sorted(shown, key=lambda row: (list(sizes).index(row[0]), -totals[row]))
    figure = go.Figure(_stacks(tallies, {row: index for index, row in enumerate(rows)}, words))
    labels = []
    for index, (entity, element) in enumerate(rows):
        count = totals[entity, element]
        text = words.part_of(count, sizes[entity]) if sizes[entity] else words.number(count)
        figure.add_annotation(
            x=count, y=index, text=text, xanchor="left", xshift=4, showarrow=False
        )
        if index and entity != rows[index - 1][0]:
            figure.add_hline(index - 0.5, line={"color": "rgba(128,128,128,.4)", "width": 1})
        name = f"<b>{_label(words.entity(entity))}</b> · " if len(sizes) > 1 else ""
        labels.append(name + _label(words.element(element, entity)))
    widest = max(totals.values())
    figure.update_xaxes(range=[0, widest * 1.3], **_counting(widest))
    return _horizontal(figure, labels, words, margin=65)


def completeness(run: StoredRun, entity: EntityResult, words: Wording) -> go.Figure:
    """Completeness beside violations, in the profile's order and under its groups."""
    labels: list[str] = []
    places: dict[Row, int] = {}
    bars: dict[str, list[tuple[int, str, int | None, int]]] = {each: [] for each in _OBLIGATIONS}
    group = ""
    for row, present, applicable in run.presence(entity):
        if row.group != group:
            group = row.group
            labels.append(f"<b>{_label(words.group(group))}</b>")
        bars[row.obligation].append((len(labels), row.iri, present, applicable or 0))
        places.setdefault((entity.name, row.iri), len(labels))
        labels.append(f"{_label(words.element(row.iri, entity.name))} · {row.obligation}")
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
            customdata=[[entity.name, element, ""] for _, element, *_ in rows],
            text=texts,
            textposition="outside",
            constraintext="none",
            hoverinfo="text",
            hovertext=texts,
            marker_color=_OBLIGATIONS[obligation],
            orientation="h",
        )
    tallies = run.tallies(FindingFilter(entity.name, severity="violation"))
    for stack in _stacks(tallies, places, words):
        figure.add_trace(stack, row=1, col=2)
    most = max(violating_records(tallies).values(), default=1)
    figure.update_xaxes(col=1, range=[0, 165], tickvals=[0, 50, 100], ticksuffix="%")
    figure.update_xaxes(col=1, title_text=words.say("heading.completeness"))
    figure.update_xaxes(col=2, title_text=words.say("ui.violating_records"), **_counting(most))
    figure.update_xaxes(side="top")
    return _horizontal(figure, labels, words)


def trend(
    moments: Sequence[str],
    lines: Mapping[str, Sequence[Point]],
    words: Wording,
    is_share: bool,
    most_ticks: int = 4,
) -> go.Figure:
    """One step per run. Each point is a value with its text."""
    figure = go.Figure()
    for index, (name, points) in enumerate(lines.items()):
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
            line_color=_LINES[index % len(_LINES)],
            marker={"symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 8},
            cliponaxis=False,
        )
    ticks = range(len(moments) - 1, -1, -ceil(len(moments) / most_ticks))
    figure.update_xaxes(
        tickvals=list(ticks), ticktext=[moments[index].replace(" ", "<br>") for index in ticks]
    )
    most = max((point[0] for points in lines.values() for point in points if point), default=0)
    if is_share:
        figure.update_yaxes(
            ticksuffix="%", autorangeoptions={"clipmin": 0, "clipmax": 100, "include": 100}
        )
    else:
        figure.update_yaxes(**_counting(most))
    return _styled(figure, 320, words)


def _stacks(tallies: Tallies, places: Mapping[Row, int], words: Wording) -> list[go.Bar]:
    """A record is in the part of the first check that it fails, so a bar counts it once."""
    shown = [(rule, each) for rule, each in tallies if (rule.entity, each.element) in places]
    return [
        go.Bar(
            name=words.check(check),
            y=[places[rule.entity, each.element] for rule, each in own],
            x=[each.first for _, each in own],
            customdata=[[rule.entity, each.element, each.severity] for rule, each in own],
            hovertext=[_label(words.affected(r, each.element, each.records)) for r, each in own],
            hoverinfo="text",
            marker=look,
            orientation="h",
        )
        for check, look in _LOOKS.items()
        if (own := [(rule, each) for rule, each in shown if rule.check == check and each.first])
    ]


def _counting(most: float) -> dict[str, Any]:
    return {"rangemode": "tozero", "tickformat": ",d", "dtick": 1 if most < 8 else None}


def _horizontal(
    figure: go.Figure, labels: Sequence[str], words: Wording, margin: int = 120
) -> go.Figure:
    ticks = list(range(len(labels)))
    figure.update_yaxes(range=[len(labels) - 0.4, -0.6], showgrid=False, zeroline=False)
    figure.update_yaxes(tickvals=ticks, ticktext=labels, tickfont_size=13)
    figure.update_layout(barmode="stack")
    # Plotly would widen bars that lie far apart, over the rows between them.
    figure.update_traces(width=0.75)
    lines = max(label.count("<br>") for label in labels)
    return _styled(figure, margin + len(labels) * max(_BAR_PIXELS, 16 * (lines + 1)), words)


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
    return "<br>".join(map(_plain, textwrap.wrap(text, 60, max_lines=3)))
