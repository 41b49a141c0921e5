"""The report's charts, as SVG that needs no script. Text from the data is escaped here."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from markupsafe import Markup

from keur.exports import overview
from keur.runs.marks import Bar
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

_WIDTH, _LABELS, _LONGEST_BAR = 680, 290, 255
_LABEL_LETTERS, _LETTER_WIDTH, _LINE, _BAR = 46, 6.4, 13, 14
_STROKES = {
    "/": "M0 6L6 0",
    "\\": "M0 0L6 6",
    "x": "M0 6L6 0M0 0L6 6",
    "|": "M3 0V6",
    "+": "M3 0V6M0 3H6",
    ".": "M2.5 2.5h1v1h-1z",
}


class Step(NamedTuple):
    """One run in a line."""

    value: float
    text: str
    day: str
    starts_anew: bool
    """The rules changed before it, so no line leads to it."""


def violations(run: StoredRun, bars: Sequence[Bar], words: Wording) -> Markup:
    totals = [overview.total_of(run, bar, words) for bar in bars]
    room = min(_LONGEST_BAR, _WIDTH - _LABELS - _LETTER_WIDTH * max(map(len, totals)))
    scale, top, drawn = room / max(bar.whole.records for bar in bars), 0, []
    for (before, bar), total in zip(pairwise([bars[0], *bars]), totals, strict=True):
        if bar.entity != before.entity:
            drawn.append(_tag("path", d=f"M0 {top}H{_WIDTH}", stroke="#ccc"))
        lines = _label_lines(overview.label_of(run, bar, words))
        height = max(len(lines) * _LINE, _BAR) + 8
        middle, left = top + height / 2, float(_LABELS)
        for number, line in enumerate(lines):
            level = middle + 4 + (number - (len(lines) - 1) / 2) * _LINE
            drawn.append(_tag("text", line, x=_LABELS - 8, y=level, text_anchor="end"))
        for part in bar.parts:
            width = max(part.mark.records * scale, 1)
            name = _tag(
                "title", f"{words.check(part.rule.check)}: {words.number(part.mark.records)}"
            )
            drawn.append(_box(part.rule.check, left, middle - _BAR / 2, width, name))
            left += width
        drawn.append(_tag("text", total, x=left + 5, y=middle + 4))
        top += height
    return _picture(drawn, _WIDTH, top, words.say("ui.by_element"))


def key_of(check: str) -> Markup:
    """A check's colour for the legend. It also defines the pattern that the bars refer to."""
    pattern = overview.LOOKS[check].pattern
    strokes = _tag("path", d=_STROKES.get(pattern, ""), stroke="#222", stroke_width=0.7)
    defined = _tag(
        "pattern", strokes, id=f"of-{check}", width=6, height=6, patternUnits="userSpaceOnUse"
    )
    content = (defined if pattern else Markup()) + _box(check, 0, 0, _BAR)
    return _tag("svg", content, width=_BAR, height=_BAR, aria_hidden="true")


def trend(title: str, steps: Sequence[Step], highest: float) -> Markup:
    """The scale starts at zero, so that a small change looks small. Both ends have their figure."""
    left, right, top, bottom = 8, 212, 20, 110
    places = [
        (left + (right - left) * number / (len(steps) - 1), bottom - (bottom - top) * share)
        for number, step in enumerate(steps)
        for share in [step.value / (highest or 1)]
    ]
    drawn = [_tag("path", d=f"M{left} {bottom}H{right}", stroke="#999"), *_lines(steps, places)]
    for (x, y), step in zip(places, steps, strict=True):
        name = _tag("title", f"{step.day}: {step.text}")
        drawn.append(_tag("circle", name, cx=x, cy=y, r=3, fill="#0072B2"))
    for end, anchor, edge in ((0, "start", 2), (-1, "end", right + 6)):
        level, step = places[end][1] - 8, steps[end]
        drawn.append(_tag("text", step.text, x=edge, y=level, text_anchor=anchor, class_="figure"))
        drawn.append(_tag("text", step.day, x=edge, y=bottom + 16, text_anchor=anchor))
    return _picture(drawn, right + left, bottom + 22, title)


def _lines(steps: Sequence[Step], places: Sequence[tuple[float, float]]) -> Iterator[Markup]:
    for step, ((x1, y1), (x2, y2)) in zip(steps[1:], pairwise(places), strict=True):
        if step.starts_anew:
            upright = f"M{(x1 + x2) / 2:.1f} 14V110"
            yield _tag("path", d=upright, stroke="#777", stroke_dasharray="2 3")
        else:
            yield _tag("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke="#0072B2", stroke_width=2)


def _label_lines(label: overview.Label) -> list[Markup]:
    bold = (
        label[0] if len(label[0]) <= _LABEL_LETTERS - 16 else label[0][: _LABEL_LETTERS - 17] + "…"
    )
    lead = f"{bold} · " if bold else ""
    pieces = textwrap.wrap(label[1], _LABEL_LETTERS, initial_indent=" " * len(lead)) or [""]
    first, *rest = [each.strip() for each in pieces[:3]]
    lines = [_tag("tspan", lead, font_weight="600") + first, *map(Markup.escape, rest)]
    lines[-1] += "…" * (len(pieces) > 3)
    return lines


def _box(check: str, x: float, y: float, width: float, name: str = "") -> Markup:
    look = overview.LOOKS[check]
    fills = [look.colour, *[f"url(#of-{check})"] * bool(look.pattern)]
    boxes = (_tag("rect", name, x=x, y=y, width=width, height=_BAR, fill=each) for each in fills)
    return Markup().join(boxes)


def _picture(drawn: Sequence[Markup], width: float, height: float, title: str) -> Markup:
    box = f"0 0 {width} {height}"
    return _tag("svg", Markup("\n").join(drawn), viewBox=box, role="img", aria_label=title)


def _tag(name: str, content: str = "", /, **attributes: str | float) -> Markup:
    listed = Markup().join(
        Markup(' {}="{}"').format(
            key.rstrip("_").replace("_", "-"),
            round(value, 1) if isinstance(value, float) else value,
        )
        for key, value in attributes.items()
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, listed, content)
