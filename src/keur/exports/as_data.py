"""A run's figures as plain data, for JSON and for the Python interface."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any, BinaryIO

from keur.exports import house_rules
from keur.exports.summary import beyond_the_sample, link_states, without_records
from keur.messages import Message
from keur.runs import figures, margins
from keur.runs.diff import Diff
from keur.runs.findings import SEVERITIES
from keur.runs.loss import losses_among
from keur.runs.manifest import Decline, EntityResult
from keur.runs.priorities import Priorities
from keur.runs.segments import segments as segment_figures
from keur.runs.segments import splits, together
from keur.runs.selection import NO_VALUE, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    file.write(as_json(whole(run, wording)))


def whole(run: StoredRun, wording: Wording) -> dict[str, Any]:
    details = {"completeness": completeness(run, wording), "rules": rules(run, wording)}
    details |= {"plan": plan(run), "segments": segments(run), "segment_totals": segment_totals(run)}
    cut = {"segment": {"by": run.cut.by, "value": _value(run.cut.value)}} if run.cut else {}
    return brief(run, wording.language) | cut | details


def as_json(content: object) -> bytes:
    return json.dumps(content, indent=2, ensure_ascii=False).encode(errors="replace") + b"\n"


def brief(run: StoredRun, language: str) -> dict[str, Any]:
    manifest = run.manifest
    return {
        "run": run.id,
        "dataset": manifest.dataset,
        "profile": manifest.profile,
        "house_rules": house_rules.as_data(run, language),
        "started": manifest.started.isoformat(timespec="seconds"),
        "seconds": round(manifest.seconds, 2),
        "engine": manifest.engine or None,
        "status": run.status,
        "sample": manifest.sample or None,
        "records": None if manifest.sample else figures.records(run),
        "conforming": _conforming(run),
        "score": score(run),
        "entities": entities(run),
        "entity_scores": {each.name: score(run, each.name) for each in manifest.entities},
        "findings": {severity: run.count(Selection(severity=severity)) for severity in SEVERITIES},
        "problems": [each.text(language) for each in run.problems],
        "unreadable": [_unreadable(each, language) for each in manifest.unreadable],
        "notes": [each.text(language) for each in manifest.notes],
        "loss": loss_figures(run.declines),
        "links": {each.prefix: link_states(each) for each in manifest.links},
        "coverage": {
            "entities_without_records": without_records(run),
            "unchecked_classes": manifest.unchecked_classes,
            "unread_pages": list(manifest.unread_pages),
            "empty_graphs": list(manifest.empty_graphs),
            "unchecked_rules": [
                *(each.text(language) for each in manifest.unenforced),
                *beyond_the_sample(run, Wording(run.profile, language)),
            ],
            "gaps": [each.text(language) for each in manifest.gaps],
        },
    }


def score(run: StoredRun, entity: str = "") -> float | None:
    """From 0 to 1. None without a verdict or without records."""
    found = figures.score(run, entity)
    return found[0] / found[1] if found else None


def _unreadable(problem: Message, language: str) -> dict[str, Any]:
    about = problem.parameters
    return {
        "file": about.get("file") or about.get("url"),
        "line": int(str(about["line"])) if "line" in about else None,
        "record": about.get("record"),
        "text": problem.text(language),
    }


def _conforming(run: StoredRun) -> int | None:
    if found := figures.conformance(run):
        return found[0]
    return 0 if run.status == "empty" else None


def entities(run: StoredRun) -> dict[str, dict[str, Any]]:
    return {
        entity.name: {"records": entity.records, "conforming": run.conforming(entity)}
        | (_of_sample(run, entity) if run.status == "sample" else {})
        for entity in run.manifest.entities
    }


def _of_sample(run: StoredRun, entity: EntityResult) -> dict[str, Any]:
    found = margins.conforming(run, entity)
    estimate = found._asdict() if found else None
    return {"records": entity.population, "sampled": entity.records, "estimate": estimate}


def completeness(run: StoredRun, wording: Wording) -> list[dict[str, Any]]:
    return [
        {
            "entity": entity.name,
            "element": row.iri,
            "element_label": wording.element(row.iri, entity.name),
            "obligation": row.obligation,
            "present": present,
            "records": applicable,
        }
        for entity in run.manifest.entities
        for row, present, applicable in run.presence(entity)
    ]


def rules(run: StoredRun, wording: Wording) -> list[dict[str, Any]]:
    found: Counter[int] = Counter()
    for tally in run.totals.tallies:
        found[tally.rule] += tally.findings
    return [
        {
            "id": rule.id,
            "entity": rule.entity,
            "element": rule.element,
            "check": rule.check,
            "outcome": rule.outcome,
            "findings": None if rule.cause else found[index],
            "cause": rule.cause.text(wording.language) if rule.cause else None,
        }
        for index, rule in enumerate(run.rules)
    ]


def plan(run: StoredRun) -> list[dict[str, Any]]:
    return [
        {
            "entity": fix.rule.entity,
            "element": fix.element,
            "check": fix.rule.check,
            "conforming": fix.conforming,
        }
        for fix in Priorities(run).plan()
    ]


def segments(run: StoredRun) -> list[dict[str, Any]]:
    return [
        {
            "entity": each.entity,
            "by": each.by,
            "value": _value(each.value),
            "records": each.records,
            "conforming": each.conforming,
        }
        for each in segment_figures(run)
    ]


def segment_totals(run: StoredRun) -> list[dict[str, Any]]:
    """Of all entities together. `violating` is known also where `conforming` is not."""
    return [
        {
            "by": by,
            "value": _value(each.value),
            "records": each.records,
            "violating": each.violating,
            "conforming": each.conforming,
        }
        for by in splits(run.manifest)
        for each in together(run, by)
    ]


def _value(segment: str) -> str:
    return "" if segment == NO_VALUE else segment


def changes(diff: Diff) -> dict[str, Any]:
    counts = {str(change): count for change, count in diff.counts.items()}
    return counts | {
        "rules_differ": diff.has_other_rules,
        "loss": loss_figures(diff.declines),
    }


def loss_figures(declines: Iterable[Decline]) -> list[dict[str, Any]]:
    """`before` and `after` count records: all of an entity's, or those that have the element."""
    return [
        {
            "entity": each.entity or None,
            "element": each.element or None,
            "before": each.before[0],
            "after": each.after[0],
            "points": round(float(each.points), 1),
        }
        for each in losses_among(declines)
    ]
