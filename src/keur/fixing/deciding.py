"""Makes a decision of what a person asks for, or says why it cannot be one."""

from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from typing import cast

from keur.errors import KeurError, QueryError
from keur.fixing.new_values import NewValues, Rejection
from keur.rdf import Kind, Term, datatypes, is_iri
from keur.runs import sql
from keur.runs.decisions import Decision
from keur.runs.selection import EVERYTHING
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace
from keur.sources.opening import open_store
from keur.stores.protocol import Store


def decided(
    run: StoredRun, workspace: Workspace, wish: Decision, typed: str, wording: Wording
) -> Decision:
    """`wish` has no new value yet. That is `typed`, in the form that the rules ask for."""
    wish = replace(wish, old=_as_found(run, wish), when=datetime.now(UTC).replace(microsecond=0))
    label = wording.element(wish.element, wish.entity)
    if wish.action == "accept":
        return wish
    if not typed.strip():
        raise KeurError("fix.no_value")
    if wish.action == "fill":
        if not is_iri(wish.element):
            raise KeurError("fix.cannot_fill_path", element=label)
        if all(e.element != wish.element for e in run.mendable.fillable_rules(wish.entity)):
            raise KeurError("fix.cannot_fill", element=label)
    elif all(each.element != wish.element for each in run.mendable.replaceable_rules(wish.entity)):
        raise KeurError("fix.cannot_replace", element=label)
    new = _new_value(run, workspace, wish, typed.strip())
    if isinstance(new, Rejection):
        rule = next((wording.rule(each) for each in run.rules if each.id == new.rule), new.rule)
        meant = new.result.suggestion
        if meant is None:
            key = "fix.rejected_untagged" if new.wants_language else "fix.rejected"
            raise KeurError(key, text=typed, rule=rule)
        near = wording.short_value(wording.suggestion(meant.term))
        raise KeurError("fix.rejected_near", text=typed, rule=rule, near=near)
    if new.datatype and not datatypes.is_value(new.text, new.datatype):
        raise KeurError("fix.ill_formed", text=new.text, datatype=run.profile.short(new.datatype))
    decision = replace(wish, new=new)
    _require_no_chain(run, decision, wording)
    return decision


def covered(run: StoredRun, decision: Decision) -> int:
    """The findings that have a decision as their suggestion. The run must know of it."""
    found = run.remember(f"""
        SELECT decision, count(*) FROM {run.selected(EVERYTHING)}
        WHERE decision != '' AND severity != 'waived' GROUP BY decision""")
    return int(dict(found).get(decision.id, 0))


def _require_no_chain(run: StoredRun, decision: Decision, wording: Wording) -> None:
    """After "a by b" and "b by c", an a would end as b or as c, by the order of the changes."""
    for other in run.decisions:
        is_near = other.element == decision.element and not decision.takes_place_of(other)
        if is_near and len({other.entity, decision.entity} - {""}) < 2:
            for first, second in ((decision, other), (other, decision)):
                if first.new and first.old != second.old == first.new.text:
                    raise KeurError("fix.chain", value=wording.short_value(second.old), id=other.id)


def _as_found(run: StoredRun, wish: Decision) -> str:
    """People name a link by its CURIE, or between angle brackets."""
    prefix, _, name = wish.old.partition(":")
    readings = [wish.old, run.profile.prefixes.get(prefix, f"{prefix}:") + name] if name else []
    readings += [wish.old[1:-1]] if wish.old[:1] + wish.old[-1:] == "<>" else []
    query = f"SELECT DISTINCT value FROM {run.stored} WHERE {sql.among('value', readings)}"
    found = {value for (value,) in run.remember(query)}
    is_curie = bool(name) and prefix in run.profile.prefixes
    usual = readings[1] if is_curie and not name.startswith("//") else wish.old
    return next((each for each in readings if each in found), usual)


def _new_value(
    run: StoredRun, workspace: Workspace, wish: Decision, typed: str
) -> Term | Rejection:
    found = run.remember(f"""
        SELECT rule, value_kind, language, datatype FROM {run.stored}
        WHERE {run.mendable.covered_by(wish)} GROUP BY ALL ORDER BY count(*) DESC, 1, 2, 3, 4""")
    old = None
    if found and wish.old:
        _, kind, language, datatype = found[0]
        old = Term(cast(Kind, kind), wish.old, language, datatype)
    job, reporting = run.manifest.job, {run.rules[rule].id for rule, *_ in found}
    values = NewValues(job.load_profile(workspace.imports), wish.entity, wish.element, reporting)
    with ExitStack() as stack:

        def opened() -> Store:
            return open_store(
                job.source, stack.enter_context(workspace.scratch()), workspace.fetched
            )

        try:
            return values.read(typed, old, opened)
        except QueryError as error:
            location = job.source.locations[0]
            raise KeurError("endpoint.unusable", url=location, cause=error.message) from None
