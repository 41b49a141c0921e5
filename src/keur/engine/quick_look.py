"""A quick look: a run on a random sample of each entity's records.

The sample is copied from the source with all that the profile reads around it, and the usual steps
then run on that copy. What one record cannot settle is named as unchecked.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from keur.catalogue.survey import Survey
from keur.constraints.base import DatasetConstraint
from keur.constraints.classes import DescribedIfOwn
from keur.constraints.shapes import with_referenced
from keur.constraints.sparql import SparqlConstraint
from keur.engine.excerpt import Excerpt
from keur.engine.query_plan import QueryPlan
from keur.engine.resuming import Checkpoint
from keur.engine.runner import PlanRunner
from keur.engine.sampling import Sample, Sampler
from keur.engine.staging import StagingArea
from keur.engine.steps import Execution
from keur.engine.surroundings import fetch_surroundings
from keur.engine.surveying import new_way, subclasses_in, take_survey
from keur.errors import KeurError
from keur.evaluation import own_queries
from keur.evaluation.records import Records
from keur.evaluation.shortcuts.planner import Planner
from keur.messages import Message, message, some
from keur.profiles.model import Entity, Profile, Rule
from keur.rdf import is_iri
from keur.runs.job import Job
from keur.runs.manifest import Manifest, Status
from keur.runs.workspace import Workspace
from keur.sparql.footprint import Footprint
from keur.sparql.targets import Named, Targets
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import Store, UnstableBlankLabelsError
from keur.system.progress import Progress, Report
from keur.system.threads import in_parallel

_NEEDS_ALL = message("sample.needs_all")
_ONLY_OF_ALL_DATA = ("house.idle_condition", "segment.absent")
"""These notes say that the data lacks something, which a sample cannot tell."""


class QuickLook(Execution):
    def __init__(
        self,
        job: Job,
        profile: Profile,
        workspace: Workspace,
        report: Report,
        store: Store,
        size: int,
    ) -> None:
        self._copy = EmbeddedStore(excerpt_of=store)
        # Chosen segments are found by going through all graphs, files or links.
        super().__init__(replace(job, by=()), profile, workspace, report, store, self._copy)
        self._source = Planner(new_way(profile, store).session)
        self._session.whole, self._source.session.log = self._source.session, self._session.log
        self._sampler, self._samples = Sampler(self._source, size), list[Sample]()
        self._size, self._by, self._baseline = size, job.by, None

    def run(self, blank: Manifest, draft: Path, staging: StagingArea) -> Manifest:
        try:
            return super().run(blank, draft, staging)
        except UnstableBlankLabelsError:
            # A full check would now copy the whole store.
            raise KeurError("sample.blank_nodes") from None

    def _records(self) -> Sequence[Records]:
        source = self._source.session
        with source.step("sample"):
            source.survey = Survey(assumed=is_iri, vocabulary=self._profile.vocabulary)
            source.add_to_survey(subclasses=subclasses_in(source))
        entities = self._profile.entities
        drawn = dict(in_parallel(self._draw, entities, self._workers))
        self._samples = [drawn[each] for each in entities]
        source.finders = {
            node: each.blanks
            for each in self._samples
            for node in each.nodes
            if node.kind == "blank"
        }
        self._profile = self._with_obstacles()
        self._report(Progress("sampling"))
        excerpt = Excerpt(self._profile, lambda: self._store, may_take_all=False)
        excerpt.session.log, excerpt.session.survey = source.log, source.survey
        excerpt.find_blanks(source.finders)
        fetch_surroundings(excerpt, self._profile, self._samples)
        self._copy.add(excerpt.triples)
        named = (
            replace(entity, targets=(Named(sample.nodes),) if sample.nodes else ())
            for entity, sample in zip(entities, self._samples, strict=True)
        )
        return take_survey(self._way, replace(self._profile, entities=tuple(named)), self._workers)

    def _draw(self, entity: Entity) -> Sample:
        with self._source.session.step(f"{entity.name}/sample"):
            return self._sampler.sample(entity.targets)

    def _survey_and_count(self) -> Sequence[Records]:
        records = super()._survey_and_count()
        if not self._survey_failure:
            # The rules that keur has added since, such as those on loops and duplicates.
            self._profile = self._with_obstacles()
        return records

    def _with_duplicates(self, records: Sequence[Records]) -> Sequence[Records]:
        self._survey_notes.append(message("sample.no_duplicates"))
        return records

    def _with_obstacles(self) -> Profile:
        def marked(sample: Sample, rule: Rule) -> Rule:
            is_open = not rule.obstacle and sample.nodes
            return (
                replace(rule, obstacle=_NEEDS_ALL)
                if is_open and self._needs_all(rule, sample)
                else rule
            )

        entities = (
            replace(entity, rules=tuple(map(partial(marked, sample), entity.rules)))
            for entity, sample in zip(self._profile.entities, self._samples, strict=True)
        )
        return replace(self._profile, entities=tuple(entities))

    def _needs_all(self, rule: Rule, sample: Sample) -> bool:
        """An author's query is put to the source itself, if that can answer it about the sample."""
        constraint = rule.constraint
        if isinstance(constraint, SparqlConstraint):
            query, source = constraint.own, self._source.session
            can_ask = own_queries.can_point_at(source, sample.nodes)
            needs_copy = not can_ask or own_queries.runs_locally(source, query)
            return needs_copy and self._store.is_remote and query.footprint != Footprint()
        # keur's own rule on undescribed links takes its namespaces from all records.
        is_on_links = rule.is_unstated and isinstance(constraint, DescribedIfOwn)
        has_query = any(isinstance(each, SparqlConstraint) for each in with_referenced(constraint))
        return isinstance(constraint, DatasetConstraint) or is_on_links or has_query

    def _targets_of(self, entity: int, plan: QueryPlan) -> Targets:
        return self._profile.all_entities[entity].targets[:1]

    def _concluded(
        self, content: Manifest, plan: QueryPlan, runner: PlanRunner, checkpoint: Checkpoint
    ) -> Manifest:
        left_out = {index for index, cause in runner.causes.items() if cause == _NEEDS_ALL}
        results = runner.rule_results(content.totals)
        runner.causes = {n: cause for n, cause in runner.causes.items() if n not in left_out}
        content = super()._concluded(content, plan, runner, checkpoint)
        sizes = (each.population for each in self._samples)
        # There are no samples if the store failed before they were drawn.
        entities = (replace(each, population=next(sizes, None)) for each in content.entities)
        return replace(
            content,
            sample=self._size,
            entities=tuple(entities),
            rules=results,
            unchecked_classes={},
            notes=tuple(each for each in content.notes if each.key not in _ONLY_OF_ALL_DATA),
            gaps=(*content.gaps, *self._gaps()),
        )

    def _status(self, plan: QueryPlan, failures: list[Message]) -> tuple[Status, list[Message]]:
        problems = [*failures, *self._profile.described("unchecked")]
        if not (problems or any(each.size for each in plan.members)):
            problems.append(message("run.no_records", profile=self._profile.name))
        return "sample", problems

    def _gaps(self) -> list[Message]:
        gaps = [message("sample.no_untyped")] * self._sampler.leaves_out_untyped
        return gaps + [message("sample.no_segments", names=some(self._by))] * bool(self._by)
