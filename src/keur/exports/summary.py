"""The sentences about a run that the command, the reports and the dashboard share."""

from collections.abc import Iterable
from math import ceil, floor
from typing import get_args

from keur.exports import house_rules
from keur.links.authority import LinkCounts, State
from keur.messages import Message, either, message, some
from keur.runs import figures, groups, margins, marks, segments
from keur.runs.groups import Cause
from keur.runs.loss import losses_among
from keur.runs.manifest import Decline, EntityResult
from keur.runs.priorities import Fix, Priorities
from keur.runs.selection import EVERYTHING, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

_MOST_PARTNERS = 4
_MOST_LOSSES = 6
_ABOUT_THE_PROFILE = ("run.more_of_kind", "run.profile_notes", "run.fits_other")


def title(run: StoredRun, wording: Wording) -> str:
    """The dataset's name, with the segment if the run is cut to one."""
    name = run.manifest.dataset
    return f"{name}, {wording.segment(run.cut.value)}" if run.cut else name


def coverage(run: StoredRun, wording: Wording) -> list[str]:
    """What the verdict does not cover."""
    sentences = [wording.say("sample.counts")] * (run.status == "sample")
    if run.status in ("complete", "sample") and run.unenforced:
        sentences.append(wording.text(run.unenforced))
    if rules := beyond_the_sample(run, wording):
        sentences.append(wording.say("sample.unchecked", count=len(rules), rules=some(rules, 6)))
    if run.cut and (left_out := run.cut.left_out):
        sentences.append(
            wording.say("segment.left_out", entities=some(map(wording.entity, left_out)))
        )
    if unknown := sum(each.unknown for each in run.manifest.links):
        sentences.append(wording.say("coverage.links", count=unknown))
    if graphs := run.manifest.empty_graphs:
        sentences.append(wording.say("coverage.graphs", graphs=some(graphs)))
    if pages := run.manifest.unread_pages:
        sentences.append(wording.say("coverage.pages", pages=some(pages, 3)))
    sentences += map(wording.text, run.manifest.gaps)
    if run.status != "empty" and (idle := without_records(run)):
        sentences.append(wording.say("coverage.idle", entities=some(map(wording.entity, idle), 30)))
    if run.status != "empty" and (unchecked := run.manifest.unchecked_classes):
        classes = (
            f"{wording.element_with_code(name)}: {wording.number(count)}"
            for name, count in unchecked.items()
        )
        sentences.append(wording.say("coverage.classes", classes=some(classes, 30)))
    return sentences


def beyond_the_sample(run: StoredRun, wording: Wording) -> list[str]:
    """The rules that a quick look left out for want of all records, the profile's first."""
    named = (
        (
            wording.entity(each.entity),
            each.element and wording.element(each.element, each.entity),
            wording.check(each.check).lower(),
        )
        for each in sorted(margins.left_out(run), key=lambda each: each.is_unstated)
    )
    return list(dict.fromkeys(" · ".join(filter(None, each)) for each in named))


def without_records(run: StoredRun) -> list[str]:
    return [entity.name for entity in run.manifest.entities if entity.records == 0]


def score(run: StoredRun, entity: EntityResult, wording: Wording) -> str:
    found = figures.score(run, entity.name)
    return wording.share(*found) if found else "–"


def step(run: StoredRun, fix: Fix, wording: Wording) -> str:
    """A step of the plan, with what it leads to."""
    sentences = [
        affected(run, fix, wording),
        outcome(run, fix, wording),
        repaired(fix, wording),
    ]
    return " ".join(filter(None, sentences))


def affected(run: StoredRun, fix: Fix, wording: Wording) -> str:
    rules = [rule for rule, _ in run.tallies(fix.selection)]
    return wording.affected(rules, fix.element, fix.records)


def part(found: marks.Part, wording: Wording) -> str:
    """How many records break a rule."""
    records, wanted = found.mark
    return wording.affected([found.rule], found.element, records, wanted.entity)


def outcome(run: StoredRun, fix: Fix, wording: Wording) -> str:
    """How many records conform after a fix, or else which other fixes it needs for that."""
    entity = run.entity(fix.rule.entity)
    whole = (entity and entity.records) or 0
    if not fix.partners:
        return wording.say("plan.after", part=fix.conforming, whole=whole)
    names = dict.fromkeys(
        wording.element(element, name) if element else wording.check(check).lower()
        for name, element, check in fix.partners
    )
    quoted = [message("word.quoted", text=name) for name in names]
    if len(quoted) > _MOST_PARTNERS:
        quoted[_MOST_PARTNERS - 1 :] = [
            message("plan.more", count=len(quoted) - _MOST_PARTNERS + 1)
        ]
    return wording.say(
        "plan.together", fixes=either(quoted, "and"), part=fix.conforming_together, whole=whole
    )


def worst_first(run: StoredRun) -> list[EntityResult]:
    """The entities that have records, those with the lowest share conforming first."""

    def standing(entity: EntityResult) -> tuple[float, float]:
        sound, pairs = figures.score(run, entity.name) or (1, 1)
        return -run.totals.offenders.get(entity.name, 0) / (entity.records or 1), sound / pairs

    return sorted((each for each in run.manifest.entities if each.records != 0), key=standing)


def entity_rows(run: StoredRun, wording: Wording) -> list[list[str]]:
    """A heading, and each entity's conformance and score."""
    heading = [wording.say(f"column.{name}") for name in ("entity", "conforming", "score")]
    rows = (
        [wording.entity(each.name), conformance(run, each, wording), score(run, each, wording)]
        for each in worst_first(run)
    )
    # A segment has no score, and nor has a sample.
    return [row[: 2 if run.cut or run.status == "sample" else 3] for row in (heading, *rows)]


def repaired(fix: Fix, wording: Wording) -> str:
    key = "plan.repaired" if fix.repaired == fix.records else "plan.partly_repaired"
    return wording.say(key, count=fix.repaired) if fix.repaired else ""


def verdict(run: StoredRun, wording: Wording) -> str:
    said = _verdict(run, wording)
    return f"{said} {wording.say('house.apply')}" if house_rules.of(run) else said


def _verdict(run: StoredRun, wording: Wording) -> str:
    if unreadable := run.manifest.unreadable:
        kinds = {"records" if "record" in each.parameters else "files" for each in unreadable}
        key = f"verdict.unreadable_{kinds.pop() if len(kinds) == 1 else 'both'}"
        found = {"count": figures.offenders(run), "records": figures.records(run) or 0}
        rest = [wording.say("verdict.in_the_rest", **found)] if found["count"] else []
        if not rest and found["records"] and run.has_all_findings:
            rest = [wording.say("verdict.none_in_the_rest")]
        return " ".join([wording.say(key, count=len(unreadable)), *rest])
    if run.status == "sample":
        key = "sample.violations" if figures.offenders(run) else "sample.none"
        if run.problems and not figures.offenders(run):
            key = "sample.failed"
        return wording.say(key, count=figures.offenders(run), records=figures.records(run) or 0)
    if run.status != "complete":
        return wording.say(f"verdict.{run.status}")
    if offenders := figures.offenders(run):
        return wording.say("verdict.violations", count=offenders, records=figures.records(run) or 0)
    is_partial = bool(coverage(run, wording))
    if run.count(Selection(severity="waived")):
        return wording.say("verdict.waived_so_far" if is_partial else "verdict.waived")
    return wording.say("verdict.clean_so_far" if is_partial else "verdict.clean")


def conformance(run: StoredRun, entity: EntityResult, wording: Wording) -> str:
    conforming = run.conforming(entity)
    if entity.records == 0:
        return wording.say("word.no_records")
    if found := margins.conforming(run, entity):
        counts = {"sampled": entity.records or 0, "records": entity.population or 0}
        said = wording.say("sample.estimate", share=estimated(found, wording), **counts)
        return "; ".join(filter(None, [said, not_in_estimate(run, entity, wording)]))
    if conforming is None or entity.records is None:
        return wording.say("word.no_verdict")
    return wording.part_of(conforming, entity.records)


def not_in_estimate(run: StoredRun, entity: EntityResult, wording: Wording) -> str:
    """keur's own rules give only warnings, so leaving those out changes no estimate."""
    rules = [e for e in margins.left_out(run) if e.entity == entity.name and not e.is_unstated]
    return wording.say("sample.without", count=len(rules)) if rules else ""


def estimated(found: margins.Estimate, wording: Wording) -> str:
    """A share with its margins, or alone if all records were checked."""
    share = wording.share(round(found.share * 10**6), 10**6)
    return share if found.low == found.high else f"{share} ({between(found, wording)})"


def between(found: margins.Estimate, wording: Wording) -> str:
    """The margins are rounded outwards, so that they promise no more than they can."""
    low, high = floor(round(found.low * 1000, 6)), ceil(round(found.high * 1000, 6))
    return wording.say(
        "sample.between", low=wording.share(low, 1000), high=wording.share(high, 1000)
    )


def suggested(found: Cause, wording: Wording) -> str:
    """With its form, since that may be all that changes."""
    form = wording.profile.short(found.datatype) or (found.language and f"@{found.language}")
    if not form and found.suggestion and found.suggestion == found.value:
        form = wording.say("change.as_link" if found.kind == "iri" else "change.as_text")
    return f"{wording.short_value(found.suggestion)} {form}".strip()


def change(run: StoredRun, found: Cause, wording: Wording) -> str:
    about = (found.element, found.value, found.suggestion, found.datatype)
    return wording.change(run.rules[found.rule], *about, found.certainty == "decided")


def cause(run: StoredRun, found: Cause, wording: Wording) -> str:
    return wording.say(
        "change.fixes",
        change=change(run, found, wording),
        count=found.records,
        certainty=wording.certainty(found.certainty),
    )


def losses(declines: Iterable[Decline], wording: Wording) -> list[str]:
    found = losses_among(declines)
    sentences = [
        wording.say(
            "loss.element",
            entity=wording.entity(each.entity),
            element=wording.element(each.element, each.entity),
            before=wording.part_of(*each.before),
            after=wording.part_of(*each.after),
        )
        if each.element
        else wording.say(
            "loss.records" if each.entity else "loss.dataset",
            entity=wording.entity(each.entity),
            before=each.before[0],
            after=each.after[0],
        )
        for each in found[:_MOST_LOSSES]
    ]
    if len(found) > _MOST_LOSSES:
        sentences.append(wording.say("loss.more", count=len(found) - _MOST_LOSSES))
    return sentences


def loss_in_brief(lost: Decline, wording: Wording) -> str:
    if lost.element:
        what = wording.element(lost.element, lost.entity)
        return f"{what}: {wording.share(*lost.before)} → {wording.share(*lost.after)}"
    what = wording.entity(lost.entity) or wording.say("column.records")
    return f"{what}: {wording.number(lost.before[0])} → {wording.number(lost.after[0])}"


def links(run: StoredRun, wording: Wording) -> list[str]:
    return [
        wording.say("links.counts", prefix=each.prefix, **link_states(each))
        for each in run.manifest.links
    ]


def link_states(counts: LinkCounts) -> dict[str, int]:
    return {state: getattr(counts, state) for state in get_args(State)}


def remarks(run: StoredRun, wording: Wording) -> list[str]:
    """What stands beside a verdict: lost data, the `caveats` and the house rules."""
    lost = losses(run.declines, wording)
    return [*lost, *caveats(run, wording), *house_rules.sentences(run, wording)]


def caveats(run: StoredRun, wording: Wording) -> list[str]:
    """What a verdict does not cover, and the run's notes."""
    return [
        *links(run, wording),
        *coverage(run, wording),
        *(each.text(wording.language) for each in run.manifest.notes),
    ]


def heading_lines(run: StoredRun, wording: Wording) -> list[str]:
    """What a file of RDF says in its opening comment."""
    of_cut = map(wording.text, run.manifest.notes if run.cut else ())
    return [*of_cut, *coverage(run, wording), *house_rules.sentences(run, wording)]


def about_split(run: StoredRun, by: str, wording: Wording) -> list[Message]:
    """What a reader must know to trust these segments."""
    name, kinds = wording.split_by(by), (segments.through_links, segments.not_split)
    said = [
        message(f"segment.{key}", name=name, entities=some(map(wording.entity, entities), 12))
        for key, find in zip(("through_links", "not_split"), kinds, strict=True)
        if (entities := find(run.manifest, by))
    ]
    values = {each.value for each in run.manifest.segments if each.by == by}
    mixed = {segments.UNNAMED: "segment.has_unnamed", segments.OTHERS: "segment.has_others"}
    return said + [message(key) for value, key in mixed.items() if value in values]


def is_for_author(note: Message) -> bool:
    """Whether a run's note is about the profile, and not about the data."""
    return note.key.startswith("profile.") or note.key in _ABOUT_THE_PROFILE


def sections(run: StoredRun, wording: Wording, steps: int) -> dict[str, list[str]]:
    """The lists of a short summary, by the key of their heading."""
    plan = [step(run, fix, wording) for fix in Priorities(run).plan()[:steps]]
    found = {
        "violation": plan or fix_first(run, wording, "violation", steps),
        "warning": fix_first(run, wording, "warning", 4),
        "waived": fix_first(run, wording, "waived", 4),
        "causes": [
            cause(run, each, wording)
            for each in groups.causes(run, EVERYTHING, 4, only_fixable=True)
        ],
    }
    return {name: sentences for name, sentences in found.items() if sentences}


def fix_first(run: StoredRun, wording: Wording, severity: str, limit: int) -> list[str]:
    return [
        part(each, wording) for each in marks.by_rule(run, Selection(severity=severity))[:limit]
    ]
