"""One HTML file to forward or print: how a run stands, what has changed, and what to do."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

import jinja2
from markupsafe import Markup

from keur.checks import CHECKS
from keur.exports import house_rules, overview, progress, summary, svg
from keur.profiles.outline import Element
from keur.rdf import is_web_address
from keur.runs import figures, groups, marks, segments
from keur.runs.discretion import for_outsiders
from keur.runs.history import History, Point
from keur.runs.loss import Share
from keur.runs.priorities import Priorities
from keur.runs.selection import EVERYTHING
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

EXAMPLES_PER_RULE, FIRST_STEPS, FIRST_SEGMENTS = 20, 6, 15


class _ElementRow(NamedTuple):
    element: Element
    present: int | None
    applicable: int | None
    violating: int


def write(run: StoredRun, wording: Wording, file: BinaryIO, history: History) -> None:
    run = run if run.cut else for_outsiders(run)
    bars, plan, points = overview.all_bars(run), Priorities(run).plan(), history.trend(run)
    shown = overview.longest(bars)
    checks = {part.rule.check for bar in shown for part in bar.parts}
    steps = [summary.step(run, fix, wording) for fix in plan[:FIRST_STEPS]]
    examples = [
        (rule, tally, run.findings(wanted, EXAMPLES_PER_RULE))
        for rule, tally in run.tallies()
        for wanted in [run.selection_of(rule, tally.element, tally.severity)]
    ]
    splits = [] if run.cut or run.status == "sample" else segments.splits(run.manifest)
    page = _template().render(
        run=run,
        words=wording,
        say=wording.say,
        standing=progress.standing(run, wording),
        changed=progress.changed(run, history, wording),
        chart=shown and svg.violations(run, shown, wording),
        key=[(svg.key_of(each), wording.check(each)) for each in CHECKS if each in checks],
        bars=(len(shown), len(bars)),
        trends=dict(_trends(points, wording)) if len(points) > 1 else {},
        has_new_rules=any(each.has_new_rules for each in points),
        steps=steps or summary.fix_first(run, wording, "violation", FIRST_STEPS),
        more_steps=len(plan) - len(steps),
        causes=groups.causes(run, EVERYTHING, FIRST_STEPS, only_fixable=True),
        splits={by: segments.together(run, by) for by in splits},
        most_segments=FIRST_SEGMENTS if run.manifest.split_by else FIRST_STEPS,
        examples=examples,
        profile={each: _element_rows(run, each) for each in _with_records(run)},
    )
    file.write(page.encode(errors="replace"))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests |= {"web_address": is_web_address, "for_author": summary.is_for_author}
    environment.globals |= {
        "summary": summary,
        "figures": figures,
        "house_rules": house_rules,
        "most_examples": EXAMPLES_PER_RULE,
    }
    return environment.get_template("report.html")


def _trends(points: list[Point], words: Wording) -> Iterator[tuple[str, Markup]]:
    days = [words.minute(each.time) for each in points]
    if days[0][:10] != days[-1][:10]:
        days = [each[:10] for each in days]

    def chart(
        key: str, figure: Callable[[Point], tuple[float, str]], top: float
    ) -> tuple[str, Markup]:
        steps = [
            svg.Step(*figure(each), day, each.has_new_rules)
            for each, day in zip(points, days, strict=True)
        ]
        return words.say(key), svg.trend(words.say(key), steps, top)

    def share(found: Share | None) -> tuple[float, str]:
        assert found
        return found[0] / found[1], words.share(*found)

    most = max(each.violations for each in points)
    yield chart(
        "ui.violations", lambda each: (each.violations, words.number(each.violations)), most
    )
    yield chart("heading.conformance", lambda each: share(each.conformance), 1)
    if all(each.score for each in points):
        yield chart("column.score", lambda each: share(each.score), 1)


def _with_records(run: StoredRun) -> list[str]:
    return [each.name for each in run.manifest.entities if each.records]


def _element_rows(run: StoredRun, name: str) -> list[_ElementRow]:
    """A segment's completeness is not counted, so there it is None."""
    entity = run.entity(name)
    assert entity
    violating = {bar.element: bar.whole.records for bar in marks.bars(run, name)}
    rows = list(run.presence(entity)) or [
        (row, None, None) for row in run.profile.entity(name).elements
    ]
    return [_ElementRow(*each, violating.get(each[0].iri, 0)) for each in rows]
