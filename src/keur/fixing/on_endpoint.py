"""Tries fixes on a copy of only those records of an endpoint that they can affect."""

from functools import partial

from keur.engine.excerpt import Excerpt, can_judge, judgeable
from keur.engine.query_plan import identified
from keur.engine.staging import key_of
from keur.errors import KeurError, QueryError
from keur.fixing.affected import copy_affected
from keur.fixing.blame import Blame
from keur.fixing.correcting import Corrector
from keur.fixing.outcome import Outcome, compared
from keur.fixing.workbench import Workbench
from keur.sources.opening import open_store
from keur.stores.nodes import Nodes
from keur.system.progress import Progress

MOST_RECORDS = 200_000
_ABOUT_ALL_DATA = ("dangling_link", "loop", "possible_duplicate")
"""Of keur's own warnings, those that a copy of some records cannot show."""


def outcome_on_endpoint(bench: Workbench) -> Outcome:
    """Only the fixes of the repair file are made, since no other can be made in a store."""
    corrector = Corrector([each for each in step if each.can_be_named] for step in bench.steps)
    if (size := len({each.record for each in corrector})) > MOST_RECORDS:
        raise KeurError("fix.too_many", count=size, limit=MOST_RECORDS)
    bench.report(Progress("copying"))
    profile, source = judgeable(bench.profile), bench.run.manifest.source
    opening = partial(open_store, source, bench.new_folder(), bench.workspace.fetched)
    excerpt = Excerpt(profile, opening)
    try:
        affected = copy_affected(excerpt, profile, corrector)
    except QueryError as error:
        raise KeurError("endpoint.unusable", url=source.locations[0], cause=error.message) from None
    before, after = (
        bench.checked(bench.copies.of_triples(triples), profile)
        for triples in (excerpt.triples, corrector.triples(excerpt.triples))
    )
    cannot = {
        name
        for name, entity, rule in identified(bench.profile)
        if not can_judge(bench.profile.entities[entity], rule)
    }
    cannot |= {e.id for e in bench.run.rules if e.is_unstated and e.check in _ABOUT_ALL_DATA}
    cannot |= {each.id for run in (before, after) for each in run.rules if each.cause}
    unjudged = [each for each in bench.run.rules if each.cause or each.id in cannot]
    nodes = {key_of(each) if each.kind != "blank" else Nodes().of(each).value for each in affected}
    return compared(before, after, Blame(profile, corrector), True, bench.run, nodes, unjudged)
