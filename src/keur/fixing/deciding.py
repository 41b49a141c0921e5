"""Makes a decision of what a person asks for, or says why it cannot be one."""

from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from typing import cast

from keur.errors import KeurError, QueryError
from keur.fixing.new_values import NewValues, Rejection
from keur.rdf import Kind, Term
from keur.runs import sql
from keur.runs.decisions import Decision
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
        if all(e.element != wish.element for e in run.mendable.fillable_rules(wish.entity)):
            raise KeurError("fix.cannot_fill", element=label)
    elif all(each.element != wish.element for each in run.mendable.replaceable_rules(wish.entity)):
        raise KeurError("fix.cannot_replace", element=label)
    new = _new_value(run, workspace, wish, typed.strip())
    if isinstance(new, Rejection):
        rule = next((wording.rule(each) for each in run.rules if each.id == new.rule), new.rule)
        meant = new.result.suggestion
        if meant is None:
            raise KeurError("fix.rejected", text=typed, rule=rule)
        raise KeurError(
            "fix.rejected_near", text=typed, rule=rule, near=wording.short_value(meant.text)
        )
    return replace(wish, new=new)


def covered(run: StoredRun, decision: Decision) -> int:
    """The findings of a run that a decision is about, whether or not a narrower one goes before."""
    plain = run.without_decisions
    condition = f"severity != 'waived' AND {run.mendable.covered_by(decision)}"
    ((found,),) = run.remember(
        f"SELECT count(*) FROM ({run.twins.once(f'FROM {plain} WHERE {condition}')})"
    )
    return int(found)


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
