"""How a run stands and what has changed, in a few sentences for someone who reads no further."""

from collections.abc import Iterator

from keur.runs import figures, segments
from keur.runs.history import Changes, History
from keur.runs.loss import LOSS_POINTS, losses_among
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording


def standing(run: StoredRun, words: Wording) -> list[str]:
    """What there is to say beside the verdict."""
    said = []
    if (share := figures.conformance(run)) and 0 < share[0] < share[1]:
        said.append(words.say("report.conforming", share=words.share(*share)))
    if score := figures.score(run):
        said.append(words.say("report.score", share=words.share(*score)))
    if run.manifest.split_by and not run.cut and (names := segments.splits(run.manifest)):
        worst, *others = segments.together(run, names[0])
        if others and worst.violating > others[0].violating:
            name, figure = words.segment(worst.value), words.part_of(worst.violating, worst.records)
            said.append(words.say("report.worst", segment=name, figure=figure))
    return said


def changed(run: StoredRun, history: History, words: Wording) -> list[str]:
    if changes := history.changes(run):
        return list(_sentences(run, changes, words))
    has_verdict = run.whole.status == "complete"
    key = "report.new_segment" if run.cut else "report.no_earlier"
    return [words.say(key if has_verdict else "report.not_compared")]


def _sentences(run: StoredRun, changes: Changes, words: Wording) -> Iterator[str]:
    before, after, counts, has_other_rules = changes
    time = words.minute(before.time)
    fixed, new = (
        words.say(f"report.{each}" if counts[each] else f"report.none_{each}", count=counts[each])
        for each in ("fixed", "new")
    )
    yield words.say("report.since", time=time, fixed=fixed, new=new)
    for change in ("removed", "rule_changed"):
        if counts[change]:
            yield words.say(f"report.{change}", count=counts[change])
    if has_other_rules:
        yield words.say("diff.rules_differ")
        return
    records_then, records_now = before.conformance[1], after.conformance[1]
    if records_then != records_now:
        yield words.say("report.records", before=records_then, after=records_now)
    # A share also rises when faulty records go missing, which is nothing to praise.
    has_shrunk = run.cut and 100 * records_now < (100 - LOSS_POINTS) * records_then
    has_loss = has_shrunk or losses_among(run.whole.manifest.declines)
    shares = {
        "conformance": (before.conformance, after.conformance),
        "score": (before.score, after.score),
    }
    for name, (then, now) in shares.items():
        if then and now and words.share(*then) != words.share(*now):
            way = "rose" if now[0] * then[1] > then[0] * now[1] else "fell"
            if way == "fell" or not has_loss:
                old, current = words.share(*then), words.share(*now)
                yield words.say(f"report.{name}_{way}", before=old, after=current)
