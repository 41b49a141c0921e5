"""Writes house rules into the rows of a profile that is a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from keur.profiles.house.matching import Change, Matching, Nameable, in_order
from keur.profiles.house.table import HOW_MANY_AT_LEAST, HOW_MANY_AT_MOST, refuse
from keur.profiles.model import namer
from keur.profiles.outline import NONE, HouseRule, Section
from keur.profiles.tables.assemble import shape_key, shapes_of
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import REASON, Draft, Row, squeezed
from keur.profiles.tables.templates import Shape, Template
from keur.profiles.tables.words import Phrasing

_OF_EVERY_ROW = ("severity", "warnOnly", "propertyLabel", "group")
_READ_TOGETHER = (("closed", "ignoreProps"), ("target", "targetType"))


def apply_to_rows(house: Draft, draft: Draft) -> tuple[HouseRule, ...]:
    draft.problems += house.problems
    _take_prefixes(house, draft)
    # The profile's own mistakes are told when it is assembled, unless a house rule mends them.
    unheard = replace(draft, problems=[])
    known = [_nameable(shape, draft) for shape in shapes_of(unheard)]
    changes = Matching([known], draft).changes(house.rows)
    templates = [(row, Cells(row, unheard).template()) for row in draft.rows]
    for change in sorted(changes, key=lambda each: bool(each.group)):
        name = shape_key(change.shape.section.name)
        of_shape = [row for row in draft.rows if shape_key(row["shapeID"]) == name]
        own = [
            (row, template)
            for row, template in templates
            if template and template.key == change.element and shape_key(row["shapeID"]) == name
        ]
        if change.group:
            for row in (each for each in of_shape if each["group"] == change.group):
                row.cells["groupObligation"] = change.cells["obligation"]
        elif not change.element:
            _change_shape(change, of_shape, draft)
        elif same := [each for each in own if _has_condition_of(change, each[0])]:
            _change_element(change, same, draft)
        elif change.cells.get("obligation") == "off" and "appliesIf" in change.cells:
            refuse(draft, change.row, "no_such_condition", text=change.cells["appliesIf"])
        elif change.is_further_row:
            _add_row(change, draft)
        elif _is_exception(change):
            refuse(draft, change.row, "exception", text=change.cells["appliesIf"])
        else:
            _change_element(change, own, draft)
    return in_order(changes)


def _take_prefixes(house: Draft, draft: Draft) -> None:
    written = " ".join(text for row in draft.rows for text in row.cells.values())
    for prefix, stem in house.prefixes.items():
        is_in_use = re.search(rf"(?<![\w.-]){re.escape(prefix)}:", written)
        if is_in_use and draft.prefixes.get(prefix, stem) != stem and house.rows:
            place = Row(house.rows[0].file, 0, {})
            refuse(draft, place, "other_prefix", text=prefix, stem=draft.prefixes[prefix])
        else:
            draft.prefixes[prefix] = stem


def _nameable(shape: Shape, draft: Draft) -> Nameable:
    words = Phrasing(namer(lambda _: {}, draft.prefixes), draft.prefixes, {})
    keys = dict.fromkeys(each.key for each in shape.templates)
    elements = (words.element([t for t in shape.templates if t.key == key]) for key in keys)
    section = Section(shape.name, shape.labels, tuple(elements))
    iris = (*shape.classes, *(iri for _, iri in shape.other_targets))
    return Nameable(section, iris, (shape.name,))


def _change_shape(change: Change, rows: Sequence[Row], draft: Draft) -> None:
    for row in rows:
        _fill(row, dict.fromkeys(change.cells, NONE))
    # The cells get a row of their own, so that a mistake in them is told as the house rule's.
    cells = {column: text for column, text in change.cells.items() if text != NONE}
    kept = {
        column: row[column]
        for row in rows
        for pair in _READ_TOGETHER
        for column in pair
        if row[column] and cells.keys() & pair
    }
    name = change.shape.section.name
    draft.rows.append(replace(change.row, cells={"shapeID": name, **kept, **cells}))


def _add_row(change: Change, draft: Draft) -> None:
    cells = {"shapeID": change.shape.section.name, "propertyID": change.element}
    if change.shape.is_new:
        cells |= {column: change.row[column] for column in ("target", "targetType")}
    draft.rows.append(row := replace(change.row, cells=cells))
    _fill(row, change.cells | _reason(change))


def _has_condition_of(change: Change, row: Row) -> bool:
    condition = change.cells.get("appliesIf", "")
    return bool(condition) and "".join(condition.split()) == "".join(row["appliesIf"].split())


def _is_exception(change: Change) -> bool:
    """Whether it asks less for some records. Written into the row, it would let the others go."""
    cells, is_mandatory = change.cells, bool(change.was and change.was.obligation == "M")
    is_milder = cells.get("obligation", "M") != "M" or cells.get("severity") == "Warning"
    asks_less = cells.get("obligation") in ("O", "MA") or cells.get("repeatable") == "TRUE"
    return cells.get("appliesIf", NONE) != NONE and (asks_less or (is_milder and is_mandatory))


def _change_element(change: Change, own: Sequence[tuple[Row, Template]], draft: Draft) -> None:
    cells = change.cells
    running = [(row, template) for row, template in own if not template.is_off] or own
    main = list(_main_rows(cells, running))
    for row, template in running:
        is_main = any(row is each for each in main)
        only_warns = template.severity == "warning" and "severity" not in cells
        if is_main and only_warns and cells.get("obligation") == "M":
            draft.report("warning", change.row, "house.still_warns", text=change.row["propertyID"])
        if is_main or cells.get("obligation") == "off":
            wanted = cells | _reason(change)
        else:
            wanted = {k: v for k, v in cells.items() if k.partition("@")[0] in _OF_EVERY_ROW}
        before = dict(row.cells)
        _fill(row, dict.fromkeys(_overruled(cells, row, is_main), NONE) | wanted)
        if row.cells != before:
            # Whatever is wrong with the row from here on is best mended in the house rule.
            row.file, row.number = change.row.file, change.row.number


def _main_rows(cells: Mapping[str, str], rows: Sequence[tuple[Row, Template]]) -> Iterator[Row]:
    """Of an element's rows, those that hold for all records and say what its values are."""
    rows = [(row, template) for row, template in rows if not template.applies_if] or rows
    kind = squeezed(cells.get("valueConstraintType", ""))
    of_same_kind = [row for row, _ in rows if kind and squeezed(row["valueConstraintType"]) == kind]
    with_values = [row for row, template in rows if any(template.kind_of_value)]
    with_list = [row for row, template in rows if template.lists_values or template.restriction]
    is_about_list = bool(cells.keys() & {"valueConstraint", "scheme"}) and not kind
    yield from of_same_kind or (is_about_list and with_list) or with_values or [rows[0][0]]


def _overruled(cells: Mapping[str, str], row: Row, is_main: bool) -> Iterator[str]:
    """The row's cells that say the same as the house rule's, in another column or another row."""
    if "obligation" in cells:
        keeps_minimum = is_main and cells["obligation"] != "O" and row["minCount"].strip("0.")
        yield from (each for each in HOW_MANY_AT_LEAST if each != "minCount" or not keeps_minimum)
    if cells.keys() & HOW_MANY_AT_MOST:
        is_several = row["maxCount"].removesuffix(".0") not in ("0", "1")
        keeps_maximum = cells.get("repeatable") == "TRUE" and is_several
        yield from (each for each in HOW_MANY_AT_MOST if each != "maxCount" or not keeps_maximum)
    if cells.get("valueConstraint") == NONE and is_main:
        yield "valueConstraintType"


def _reason(change: Change) -> dict[str, str]:
    return {REASON: " ".join(change.row.labels("note").values())}


def _fill(row: Row, cells: Mapping[str, str]) -> None:
    row.cells = {k: v for k, v in {**row.cells, **cells}.items() if v and v != NONE}
