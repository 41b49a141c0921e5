"""A run as quality measurements in the W3C Data Quality Vocabulary."""

from collections.abc import Iterator
from operator import truediv
from typing import BinaryIO, NamedTuple

from pyoxigraph import Literal, NamedNode, Triple

from keur.exports import summary
from keur.exports.turtle import described, name, own_iri, write_turtle
from keur.runs import figures
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording


class Measurement(NamedTuple):
    metric: str
    dimension: str
    definition: str
    value: int | float


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    remarks = [wording.say("export.dqv_header"), *summary.heading_lines(run, wording)]
    write_turtle(file, "\n".join(remarks), _triples(run, wording))


def _triples(run: StoredRun, wording: Wording) -> Iterator[Triple]:
    manifest = run.manifest
    part = (run.cut.by, run.cut.value) if run.cut else ()
    dataset = NamedNode(own_iri("dataset", manifest.dataset, *part))
    time = Literal(manifest.started.isoformat(timespec="seconds"), datatype=name("xsd:dateTime"))
    measured = {
        NamedNode(own_iri("run", manifest.dataset, run.id, *part, each.metric)): each
        for each in _measurements(run, wording)
    }
    title = Literal(summary.title(run, wording))
    yield from described(dataset, {"rdf:type": name("dcat:Dataset"), "dct:title": title})
    yield from (Triple(dataset, name("dqv:hasQualityMeasurement"), each) for each in measured)
    for dimension in ("conformance", "completeness"):
        label = Literal(wording.say(f"heading.{dimension}"), language=wording.language)
        subject = NamedNode(own_iri("dimension", dimension))
        yield from described(subject, {"rdf:type": name("dqv:Dimension"), "skos:prefLabel": label})
    for measurement, each in measured.items():
        metric = NamedNode(own_iri("profile", manifest.profile, "metric", each.metric))
        value = Literal(each.value)
        yield from described(
            measurement,
            {
                "rdf:type": name("dqv:QualityMeasurement"),
                "dqv:computedOn": dataset,
                "dqv:isMeasurementOf": metric,
                "dqv:value": value,
                "prov:generatedAtTime": time,
            },
        )
        yield from described(
            metric,
            {
                "rdf:type": name("dqv:Metric"),
                "skos:definition": Literal(each.definition, language=wording.language),
                "dqv:expectedDataType": value.datatype,
                "dqv:inDimension": NamedNode(own_iri("dimension", each.dimension)),
            },
        )


def _measurements(run: StoredRun, wording: Wording) -> Iterator[Measurement]:
    if score := figures.score(run):
        yield Measurement("score", "conformance", wording.say("metric.score"), truediv(*score))
    for entity in run.manifest.entities:
        label, records = wording.entity(entity.name), entity.records or 0
        text = wording.say("metric.records", entity=label)
        yield Measurement(f"{entity.name}/records", "completeness", text, records)
        if not records:
            continue
        text, conforming = wording.say("metric.conforming", entity=label), run.conforming(entity)
        yield Measurement(
            f"{entity.name}/conforming", "conformance", text, (conforming or 0) / records
        )
        if score := figures.score(run, entity.name):
            text = wording.say("metric.entity_score", entity=label)
            yield Measurement(f"{entity.name}/score", "conformance", text, truediv(*score))
        for row, present, applicable in run.presence(entity):
            element = wording.element(row.iri, entity.name)
            text = wording.say("metric.present", entity=label, element=element)
            metric = f"{entity.name}/{run.profile.short(row.iri)}/present"
            yield Measurement(
                metric, "completeness", text, (present or 0) / applicable if applicable else 1.0
            )
    query = f"""
        SELECT rule, count(DISTINCT record) FROM {run.table}
        WHERE severity != 'waived' GROUP BY ALL"""
    offenders = dict(run.query_rows(query))
    for index, rule in enumerate(run.rules):
        if rule.outcome not in ("nothing to check", "failed"):
            text = wording.say(
                "metric.rule", entity=wording.entity(rule.entity), rule=wording.rule(rule)
            )
            yield Measurement(rule.id, "conformance", text, offenders.get(index, 0))
