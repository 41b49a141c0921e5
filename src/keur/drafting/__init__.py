"""Drafts a profile from the data: `usage` counts, `rules` decides, and `table` writes it down."""

from collections.abc import Callable, Sequence

from keur.drafting.accepting import accepted
from keur.drafting.rules import drafted_rows, slip_remarks
from keur.drafting.table import Row
from keur.drafting.usage import usage_of
from keur.errors import KeurError
from keur.messages import Message, distinct
from keur.profiles import builtin
from keur.runs.workspace import Workspace
from keur.sources.opening import copy_of, open_store
from keur.sources.source import Source
from keur.stores.protocol import Store, UnstableBlankLabelsError
from keur.system.progress import Progress, Report
from keur.system.threads import in_background


def draft_profile(
    source: Source,
    workspace: Workspace,
    language: str,
    report: Report = lambda _: None,
    on_open: Callable[[Store], object] = lambda _: None,
) -> tuple[Sequence[Row], Sequence[Message]]:
    """Returns the rows of a DCTAP table, and what the reader should know about the source."""
    with workspace.scratch() as scratch:
        report(Progress("loading"))
        # The element sets are read while the data loads.
        opening = in_background(lambda: open_store(source, scratch, workspace.fetched, report))
        builtin.all_terms()
        on_open(store := opening.result())
        if store.unreadable:
            raise KeurError.of(store.unreadable)
        report(Progress("surveying"))
        try:
            classes, notes = usage_of(store)
        except UnstableBlankLabelsError:
            classes, notes = usage_of(copy_of(store, source, scratch))
        if not classes:
            raise KeurError("draft.no_classes", source=source.name)
        rows, refused = accepted(list(drafted_rows(classes, language)), scratch)
    if not any("propertyID" in row for row in rows):
        raise KeurError("draft.no_properties", source=source.name)
    slips = [remark for each in classes for use in each.properties for remark in slip_remarks(use)]
    return rows, [*store.notes, *notes, *refused, *distinct(slips)]
