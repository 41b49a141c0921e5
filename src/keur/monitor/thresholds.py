"""Limits that a run is held against. They are judged from the stored run, with no query."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from keur.checks import CHECKS
from keur.errors import CONFORMS, NO_VERDICT, VIOLATIONS
from keur.files.settings import Table
from keur.messages import message
from keur.profiles.outline import Outline
from keur.runs import figures, sql
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

MEASURES = ("min_conforming", "max_violations", "min_present", "max_loss")


@dataclass(frozen=True)
class Threshold:
    measure: str
    limit: float
    entity: str
    element: str
    check: str
    table: Table = field(compare=False, repr=False)

    @property
    def key(self) -> str:
        return f"{self.entity}/{self.element}/{self.check}/{self.measure}={self.limit}"

    def scope(self, profile: Outline) -> tuple[list[str], list[str]]:
        """Its entities and elements. A name that fits nothing would pass for ever."""
        names = [entity.name for entity in profile.all_entities]
        if self.entity not in ("", *names):
            choices = ", ".join(names)
            raise self.table.mistake("entity", "unknown_entity", name=self.entity, choices=choices)
        entities = [self.entity] if self.entity else names
        if not self.element:
            return entities, []
        elements = profile.elements_called(self.element)
        if not elements and (rule := profile.switched_off(self.element)):
            problem = message("house.is_off", name=self.element, file=rule.sheet, row=str(rule.row))
            raise self.table.mistake("element", problem)
        having = [
            name
            for name in entities
            for entity in [profile.entity(name)]
            if {*entity.mandatory_groups, *(row.iri for row in entity.elements)} & set(elements)
        ]
        if not having:
            raise self.table.mistake("element", "unknown_element", name=self.element)
        return having, elements


class Judgement(NamedTuple):
    threshold: Threshold
    is_met: bool
    part: int
    records: int

    def text(self, wording: Wording) -> str:
        limit = self.threshold
        _, elements = limit.scope(wording.profile)
        scope = [
            wording.entity(limit.entity) if limit.entity else "",
            wording.element(elements[0]) if elements else "",
            wording.check(limit.check) if limit.check else "",
        ]
        return wording.say(
            f"threshold.{limit.measure}",
            scope=", ".join(filter(None, scope)) or wording.say("threshold.all"),
            limit=limit.limit,
            count=self.part,
            share=wording.part_of(self.part, self.records),
            percent=wording.share(self.part, self.records) if self.records else "–",
        )


def read_thresholds(dataset: Table) -> tuple[Threshold, ...]:
    found = []
    for table in dataset.tables("thresholds", ["entity", "element", "check", *MEASURES]):
        entity, element, check = map(table.text, ("entity", "element", "check"))
        if check not in ("", *CHECKS):
            raise table.mistake("check", "one_of", choices=", ".join(CHECKS))
        if not table.content.keys() & MEASURES:
            raise table.mistake("", "needs_measure", choices=", ".join(MEASURES))
        if "min_present" in table.content:
            table.text("element", required=True)
        if check and "max_loss" in table.content:
            raise table.mistake("check", "loss_has_no_check")
        for measure in MEASURES:
            limit = table.within(measure, float, 0, 10**12 if measure == "max_violations" else 100)
            if limit is not None:
                found.append(Threshold(measure, limit, entity, element, check, table))
    return tuple(found)


def judge(run: StoredRun, thresholds: tuple[Threshold, ...]) -> list[Judgement]:
    return [_judge(run, each) for each in thresholds] if run.status == "complete" else []


def exit_status(run: StoredRun, judgements: list[Judgement]) -> int:
    if run.exit_status == NO_VERDICT or not judgements:
        return run.exit_status
    if not all(each.is_met for each in judgements):
        return VIOLATIONS
    # A rule that did not run might have broken a threshold.
    return NO_VERDICT if run.unenforced else CONFORMS


def _judge(run: StoredRun, threshold: Threshold) -> Judgement:
    names, elements = threshold.scope(run.profile)
    if threshold.measure == "max_loss":
        return _judge_loss(run, threshold, names, elements)
    entities = [each for each in run.manifest.entities if each.name in names]
    if threshold.measure != "max_violations":
        # A class without a shape has findings to count, but no records to take a share of.
        names = [each.name for each in entities]
    records, record = sum(entity.records or 0 for entity in entities), "(entity, record)"
    if len(entities) == len(run.manifest.entities) and run.format.counts_records_once:
        records, record = figures.records(run) or 0, "record"
    conditions = [
        # A threshold that names a check counts its warnings too: some checks give nothing else.
        "severity != 'waived'" if threshold.check else "severity = 'violation'",
        sql.among('"check"', [threshold.check]) if threshold.check else "true",
        sql.among("entity", names),
        sql.among("element", elements) if elements else "true",
    ]
    ((violations, offenders),) = run.remember(f"""
        SELECT count(DISTINCT (record, element, "check")), count(DISTINCT {record})
        FROM {run.table} WHERE {" AND ".join(conditions)}""")
    if threshold.measure == "max_violations":
        return Judgement(threshold, violations <= threshold.limit, violations, records)
    part = records - offenders
    if threshold.measure == "min_present":
        own = (
            next((each for each in run.presence(e) if each[0].iri in elements), None)
            for e in entities
        )
        rows = list(filter(None, own))
        part, applicable = (sum(row[index] or 0 for row in rows) for index in (1, 2))  # type: ignore[misc]
        if records and not applicable:
            return Judgement(threshold, True, 0, 0)
        records = applicable
    # Without records there is no share, and so none that is high enough.
    is_met = records > 0 and Fraction(100 * part, records) >= Fraction(str(threshold.limit))
    return Judgement(threshold, is_met, part, records)


def _judge_loss(
    run: StoredRun, threshold: Threshold, entities: list[str], elements: list[str]
) -> Judgement:
    declines = (
        each.points
        for each in run.declines
        if (each.entity in entities or not threshold.entity)
        and (not elements or each.element in elements)
    )
    worst = max(declines, default=Fraction(0))
    return Judgement(
        threshold, worst <= Fraction(str(threshold.limit)), worst.numerator, 100 * worst.denominator
    )
