"""How the datasets stand, in the text format of Prometheus."""

from collections.abc import Iterator, Sequence

from prometheus_client import CollectorRegistry, Gauge, generate_latest

from keur.exports.as_data import score
from keur.monitor.standing import Standing
from keur.runs import figures
from keur.runs.findings import SEVERITIES
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
METRICS = {
    "has_verdict": "1 if the last run is complete. Without a verdict, the figures are left out.",
    "overdue": "1 if a scheduled run has not started in time.",
    "data_lost": "1 if data has been lost, and nobody has accepted that.",
    "thresholds_unmet": "The thresholds that the last run does not meet.",
    "last_run_timestamp_seconds": "When the last run started.",
    "last_run_duration_seconds": "How long the last run took.",
    "unreadable_files": "The files and harvested records that the last run could not read.",
    "records": "The records that were checked, each once.",
    "conforming_records": "The records without a violation.",
    "score_ratio": "The share of mandatory and present elements that are right.",
    "findings": "The findings of each severity.",
    "entity_records": "The records of an entity. A record may be in more than one.",
    "entity_conforming_records": "The records of an entity without a violation.",
    "entity_score_ratio": "The score of an entity.",
}
Sample = tuple[str, dict[str, str], float | None]


def exposition(datasets: Sequence[Standing]) -> bytes:
    registry, gauges = CollectorRegistry(), dict[str, Gauge]()
    for dataset in datasets:
        for name, own, value in _samples(dataset):
            labels = {"dataset": dataset.name, **own}
            if value is None:
                continue
            if name not in gauges:
                gauges[name] = Gauge(f"keur_{name}", METRICS[name], labels, registry=registry)
            gauges[name].labels(**labels).set(value)
    return generate_latest(registry)


def _samples(dataset: Standing) -> Iterator[Sample]:
    """What is not known is left out, since a zero would read as "nothing wrong"."""
    run = dataset.run
    yield "has_verdict", {}, bool(run and run.status == "complete")
    yield "overdue", {}, dataset.is_overdue
    if run is None:
        return
    yield "data_lost", {}, bool(dataset.losses)
    yield "last_run_timestamp_seconds", {}, run.manifest.started.timestamp()
    yield "last_run_duration_seconds", {}, run.manifest.seconds
    yield "unreadable_files", {}, None if run.status == "failed" else len(run.manifest.unreadable)
    if run.status == "complete":
        yield "thresholds_unmet", {}, dataset.met.count(False) if dataset.met else None
        yield from _figures(run)


def _figures(run: StoredRun) -> Iterator[Sample]:
    conforming, records = figures.conformance(run) or (None, None)
    yield "records", {}, records
    yield "conforming_records", {}, conforming
    yield "score_ratio", {}, score(run)
    for severity in SEVERITIES:
        yield "findings", {"severity": severity}, run.count(Selection(severity=severity))
    for entity in run.manifest.entities:
        own = {"entity": entity.name}
        yield "entity_records", own, entity.records
        yield "entity_conforming_records", own, run.conforming(entity)
        yield "entity_score_ratio", own, score(run, entity.name)
