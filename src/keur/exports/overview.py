"""What the chart of violations shows. The dashboard draws it with Plotly, the report as SVG."""

from typing import NamedTuple

from keur.checks import CHECKS
from keur.exports import summary
from keur.runs import figures, margins, marks
from keur.runs.marks import Bar
from keur.runs.selection import FOLDED
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

MOST_BARS = 14
Label = tuple[str, str]
"""A part in bold, and the rest."""
# Okabe and Ito's seven, for colour-blind readers. Further checks get the same with a pattern.
_PALETTE = ("#D55E00", "#E69F00", "#CC79A7", "#0072B2", "#C9B800", "#009E73", "#56B4E9")


class Look(NamedTuple):
    colour: str
    pattern: str
    """Empty, or one of Plotly's signs for a pattern."""


LOOKS = {
    check: Look(_PALETTE[(turn + place) % len(_PALETTE)], ["", *"/.x\\|+"][turn])
    for index, check in enumerate(CHECKS)
    for turn, place in [divmod(index, len(_PALETTE))]
}


def entity_names(run: StoredRun) -> list[str]:
    """Those with records. The folded ones come last, as one."""
    names = [each.name for each in run.manifest.entities if each.name not in run.profile.folded]
    names = [name for name in names if figures.records(run, name) != 0]
    return names + [FOLDED] * any(each.records != 0 for each in run.entities(FOLDED))


def all_bars(run: StoredRun) -> list[Bar]:
    return [bar for name in entity_names(run) for bar in marks.bars(run, name)]


def longest(bars: list[Bar]) -> list[Bar]:
    """As many as fit, in the same order. A small entity keeps its worst element in view."""
    worst = list({bar.entity: bar for bar in reversed(bars)}.values())
    kept = sorted(bars, key=lambda bar: (bar not in worst, -bar.whole.records))[:MOST_BARS]
    return [bar for bar in bars if bar in kept]


def label_of(run: StoredRun, bar: Bar, words: Wording) -> Label:
    rule = bar.parts[0].rule
    element = words.element(bar.element, rule.entity)
    if bar.entity == FOLDED:
        # Two rules of one element and check differ only in what they ask.
        what = words.own_words(rule) or words.demand(rule) or words.check(rule.check).lower()
        return words.title(rule.entity), f"{element}: {what}" if bar.element else what
    return words.entity(bar.entity) if len(run.manifest.entities) > 1 else "", element


def total_of(run: StoredRun, bar: Bar, words: Wording) -> str:
    count, size = bar.whole.records, figures.records(run, bar.entity)
    entity = run.entity(bar.entity)
    if size and entity and (entity.population or 0) > size:
        found = margins.estimate(count, size, entity.population or 0)
        return words.say(
            "sample.part", part=count, whole=size, between=summary.between(found, words)
        )
    # A rule of a folded shape holds for only some of the group's records.
    return words.part_of(count, size) if size and bar.entity != FOLDED else words.number(count)
