"""A run's figures: as JSON for programs, and as the sentences that summaries share."""

import json
from collections import Counter
from typing import Any, BinaryIO

from keur.runs.findings import SEVERITIES, Cause, Filter
from keur.runs.manifest import EntityResult
from keur.runs.stored import StoredRun
from keur.wording import Wording


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    details = {"completeness": completeness(run, wording), "rules": rules(run, wording)}
    file.write(as_json(brief(run, wording.language) | details))


def as_json(content: object) -> bytes:
    return json.dumps(content, indent=2, ensure_ascii=False).encode(errors="replace") + b"\n"


def brief(run: StoredRun, language: str) -> dict[str, Any]:
    manifest = run.manifest
    return {
        "run": run.id,
        "dataset": manifest.dataset,
        "profile": manifest.profile,
        "started": manifest.started.isoformat(timespec="seconds"),
        "seconds": round(manifest.seconds, 2),
        "status": run.status,
        "entities": entities(run),
        "findings": {severity: run.count(Filter(severity=severity)) for severity in SEVERITIES},
        "problems": [each.text(language) for each in manifest.problems],
        "notes": [each.text(language) for each in manifest.notes],
    }


def entities(run: StoredRun) -> dict[str, dict[str, int | None]]:
    return {
        entity.name: {"records": entity.records, "conforming": run.conforming(entity)}
        for entity in run.manifest.entities
    }


def completeness(run: StoredRun, wording: Wording) -> list[dict[str, Any]]:
    return [
        {
            "entity": entity.name,
            "element": row.iri,
            "element_label": wording.element(row.iri, entity.name),
            "obligation": row.obligation,
            "present": present,
            "records": entity.records,
        }
        for entity in run.manifest.entities
        for row, present in run.presence(entity)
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


def verdict(run: StoredRun, wording: Wording) -> str:
    if run.status != "complete":
        return wording.say(f"verdict.{run.status}")
    if offenders := sum(run.totals.offenders.values()):
        records = sum(entity.records or 0 for entity in run.manifest.entities)
        return wording.say("verdict.violations", count=offenders, records=records)
    return wording.say(
        "verdict.waived" if run.count(Filter(severity="waived")) else "verdict.clean"
    )


def conformance(run: StoredRun, entity: EntityResult, wording: Wording) -> str:
    conforming = run.conforming(entity)
    if entity.records == 0:
        return wording.say("word.no_records")
    if conforming is None or entity.records is None:
        return wording.say("word.no_verdict")
    return wording.part_of(conforming, entity.records)


def cause(run: StoredRun, found: Cause, wording: Wording) -> str:
    return wording.say(
        "change.fixes",
        change=wording.change(run.rules[found.rule], found.element, found.value, found.suggestion),
        count=found.records,
        certainty=wording.certainty(found.certain),
    )


def fix_first(run: StoredRun, wording: Wording, severity: str, limit: int) -> list[str]:
    return [
        wording.affected(rule, tally.element, tally.records)
        for rule, tally in run.tallies(Filter(severity=severity))[:limit]
    ]
