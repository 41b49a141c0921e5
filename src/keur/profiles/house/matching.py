"""Finds the shape and the element that each house rule is about, or says what was meant."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import PurePath
from typing import TypeVar

from keur.messages import LANGUAGES, catalogue, some
from keur.profiles.house.table import OF_A_SHAPE, refuse, stated_cells
from keur.profiles.outline import NONE, Element, HouseRule, Section, with_short_iris
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import Draft, Row, names_of_class, squeezed
from keur.profiles.tables.obligations import WRITTEN
from keur.profiles.tables.restrictions import items
from keur.rdf import local_name, loosely
from keur.suggestions.elements import suggest_slip

Named = TypeVar("Named")
_PATH = re.compile(r"^[\w.-]*:\w+\s*/\s*\^?[\w.-]*:|>\s*/|[\w)>][*+?]$")
"""A path of several steps would else be taken for one IRI."""
_CURIE = re.compile(r"<[^<>]*>|[\w.-]*:[\w.-]+")
_ONLY_SOFTENS = {"severity", "warnOnly", "propertyLabel"}


@dataclass(frozen=True, eq=False)
class Nameable:
    """An entity or a shape that a house rule can name."""

    section: Section
    iris: tuple[str, ...]
    """Its classes, or the shape's own IRI."""
    entities: tuple[str, ...]
    """The entities under which its rules are reported."""
    is_new: bool = False


@dataclass(frozen=True)
class Change:
    """What one row changes in one shape, element or group."""

    row: Row
    shape: Nameable
    cells: dict[str, str]
    element: str = ""
    """An element's name in results. Empty for the shape itself and for a group."""
    was: Element | None = None
    """None for an element that the profile does not have."""
    group: str = ""
    is_further_row: bool = False
    """It stands beside the element's rows, where another change would replace their cells."""

    def as_house_rules(self) -> Iterator[HouseRule]:
        row = self.row
        is_list = self.cells.get("valueConstraint", NONE) != NONE and (
            squeezed(row["valueConstraintType"]) == "picklist"
        )
        for entity in self.shape.entities or [self.shape.section.name]:
            yield HouseRule(
                entity,
                self.element or self.group,
                self.cells,
                row.labels("note"),
                self.was,
                PurePath(row.file).name,
                row.number,
                not self.was if self.element else self.shape.is_new,
                tuple(items(self.cells["valueConstraint"])) if is_list else (),
            )


class Matching:
    def __init__(self, known: Sequence[Sequence[Nameable]], draft: Draft) -> None:
        """A name is looked for in each list of `known` in turn. `draft` gets the problems."""
        self._known, self._draft = [list(each) for each in known], draft
        self._changes: list[Change] = []

    def changes(self, rows: Iterable[Row]) -> list[Change]:
        """The order of the rows does not matter, since people sort their sheets."""
        ordered = sorted(rows, key=lambda row: not row["target"])
        named = [(row, shape) for row in ordered if (shape := self._shape(row))]
        for row, shape in named:
            self._of_shape(row, shape)
        for row, shape in sorted(named, key=lambda e: (bool(e[0]["appliesIf"]), e[0].number)):
            self._of_rest(row, shape)
        return self._changes

    def _shape(self, row: Row) -> Nameable | None:
        text, main = row["shapeID"], self._known[0]
        if not text and len(main) == 1:
            return main[0]
        for known in self._known:
            if found := _called(text, self._iri(text), {e: self._shape_names(e) for e in known}):
                return self._only(row, text, found, [each.section.name for each in found])
        if text and (targets := Cells(row, self._draft).targets()):
            iris = tuple(iri for _, iri in targets)
            main.append(Nameable(Section(text, {}, ()), iris, (text,), is_new=True))
            return main[-1]
        if not row["target"] or not text:
            every = (each for known in self._known for each in known)
            names = [name for e in every for name in (e.section.name, *e.section.labels.values())]
            if near := _nearest(text, names):
                refuse(self._draft, row, "near_shape", text=text, near=near)
            else:
                listed = some((each.section.name for each in main), 12)
                key = "unknown_shape" if text else "no_shape"
                refuse(self._draft, row, key, text=text, names=listed)
        return None

    def _shape_names(self, shape: Nameable) -> set[str]:
        terms = filter(None, map(self._draft.element_set.definitions.get, shape.iris))
        own = {shape.section.name, *shape.section.labels.values(), *shape.iris}
        return own | {name for term in terms for name in names_of_class(term)}

    def _of_shape(self, row: Row, shape: Nameable) -> None:
        cells = {k: v for k, v in row.cells.items() if k.partition("@")[0] in OF_A_SHAPE}
        has_changes = any(each.shape is shape for each in self._changes)
        if has_changes or not shape.is_new:
            # People repeat a shape's target in each of its rows.
            targets = {iri for _, iri in Cells(row, self._draft).targets()}
            if targets == set(shape.iris):
                cells = {k: v for k, v in cells.items() if not k.startswith("target")}
        is_repeated = any(each.shape is shape and each.cells == cells for each in self._changes)
        if cells and not is_repeated:
            self._add(Change(row, shape, cells))

    def _of_rest(self, row: Row, shape: Nameable) -> None:
        text, elements = row["propertyID"], shape.section.elements
        found = [each.iri for each in elements if "".join(each.iri.split()) == self._as_path(text)]
        names = {each.iri: self._element_names(each) for each in elements}
        found = found or _called(text, self._key(text), names)
        group = row["group"]
        if found:
            codes = [self._short(each) for each in found]
            if key := self._only(row, text, found, codes):
                was = next(each for each in elements if each.iri == key)
                self._add(Change(row, shape, stated_cells(row, was, self._draft), key, was))
                group = group or was.group
        elif named := self._group(shape, text):
            self._of_group(row, shape, named)
        elif text:
            self._of_new_element(row, shape)
        elif others := [each for each in stated_cells(row, None, self._draft) if each != "group"]:
            refuse(self._draft, row, "no_element", column=others[0])
        if row["groupObligation"]:
            stated = Cells(row, self._draft).obligation("groupObligation") or "O"
            if group := self._group(shape, group) or (text and group):
                self._add(Change(row, shape, {"obligation": WRITTEN[stated]}, group=group))
            else:
                refuse(self._draft, row, "no_group", shape=shape.section.name)

    def _group(self, shape: Nameable, text: str) -> str:
        names = {e.group: _names_of_group(e.group) for e in shape.section.elements if e.group}
        return next(iter(_called(text, "", names)), "")

    def _of_group(self, row: Row, shape: Nameable, group: str) -> None:
        cells = stated_cells(row, None, self._draft)
        if cells.keys() == {"obligation"} and cells["obligation"] != WRITTEN["R"]:
            self._add(Change(row, shape, cells, group=group))
        else:
            refuse(self._draft, row, "only_obligation", text=row["propertyID"])

    def _of_new_element(self, row: Row, shape: Nameable) -> None:
        text, cells = row["propertyID"], stated_cells(row, None, self._draft)
        key, near = self._key(text), self._slip(row["propertyID"], shape)
        if not key and re.fullmatch(r"[\w.-]*:[\w.-]+", text):
            Cells(row, self._draft).terms("propertyID")
        elif any(f"<{each.iri}>" in key for each in shape.section.elements):
            refuse(self._draft, row, "one_element", text=text)
        elif (
            not key
            or cells.get("obligation") == "off"
            or (cells and cells.keys() <= _ONLY_SOFTENS)
            or (near and not _asks_something(cells))
        ):
            self._refuse_element(row, shape)
        else:
            if near:
                self._draft.report("warning", row, "house.like_another", text=text, near=near)
            self._add(Change(row, shape, cells, key, is_further_row=True))

    def _slip(self, text: str, shape: Nameable) -> str:
        """The element that a new IRI is nearly the same as, unless an element set defines it."""
        new = self._key(text)
        if not new or new in self._draft.element_set.definitions:
            return ""
        near = suggest_slip(new, frozenset(each.iri for each in shape.section.elements))
        return self._short(near.text) if near else ""

    def _refuse_element(self, row: Row, shape: Nameable) -> None:
        draft, text, name = self._draft, row["propertyID"], shape.section.name
        elsewhere = [
            other.section.name
            for known in self._known
            for other in known
            if _called(
                text,
                self._key(text),
                {e.iri: self._element_names(e) for e in other.section.elements},
            )
        ]
        defined = [
            term.iri
            for term in draft.element_set.definitions.values()
            if term.domain in shape.iris and not term.deprecated
            if squeezed(text) in map(squeezed, (term.name, *term.labels.values()))
        ]
        names = (
            each
            for own in shape.section.elements
            for each in (*own.labels.values(), self._short(own.iri), own.name, own.group)
        )
        if defined:
            refuse(draft, row, "only_defined", text=text, shape=name, near=self._short(defined[0]))
        elif elsewhere:
            refuse(draft, row, "other_shape", text=text, shape=name, names=some(elsewhere, 4))
        elif near := self._slip(text, shape) if self._key(text) else _nearest(text, names):
            refuse(draft, row, "near_element", text=text, shape=name, near=near)
        else:
            refuse(draft, row, "unknown_element", text=text, shape=name)

    def _add(self, change: Change) -> None:
        """A second row on an element may add a rule to it, but not overrule the first."""
        earlier = [
            each
            for each in self._changes
            if (each.shape, each.element, each.group)
            == (change.shape, change.element, change.group)
        ]
        own = change.cells
        if own.get("maxCount") == "0" and "appliesIf" not in own and _is_mandatory(change):
            refuse(self._draft, change.row, "never_met")
        adds_rule = "appliesIf" in own or (
            "valueConstraint" in own and any("valueConstraint" in each.cells for each in earlier)
        )
        if earlier and adds_rule:
            change = replace(change, is_further_row=True)
        for other in earlier if not change.is_further_row else ():
            if "appliesIf" not in other.cells and (column := _clash(own, other.cells)):
                refuse(self._draft, change.row, "twice", column=column, row=str(other.row.number))
                return
        self._changes.append(change)

    def _only(self, row: Row, text: str, found: list[Named], names: list[str]) -> Named | None:
        if len(found) > 1:
            refuse(self._draft, row, "several", text=text, names=some(names))
        return found[0] if len(found) == 1 else None

    def _element_names(self, element: Element) -> set[str]:
        term = self._draft.element_set.definitions.get(element.iri)
        official = [term.name, *term.labels.values()] if term else []
        own = [element.iri, self._short(element.iri), element.name, *element.labels.values()]
        return {*own, *official, *([] if "<" in element.iri else [local_name(element.iri)])}

    def _iri(self, text: str) -> str:
        return self._draft.element_set.canonical(self._draft.expanded(text))

    def _key(self, text: str) -> str:
        """The name in results of the element that these IRIs would be. Empty if they are none."""
        unheard = replace(self._draft, problems=[])
        iris = Cells(Row("", 0, {"propertyID": text}), unheard).terms("propertyID")
        if unheard.problems or not iris or _PATH.search(text):
            return ""
        return iris[0] if len(iris) == 1 else " | ".join(f"<{each}>" for each in iris)

    def _as_path(self, text: str) -> str:
        """With each CURIE in full, as the name of an element that is a path has it."""
        expanded = self._draft.expanded
        return "".join(_CURIE.sub(lambda each: f"<{expanded(each[0])}>", text).split())

    def _short(self, key: str) -> str:
        return with_short_iris(key, self._draft.prefixes)


def _called(text: str, iri: str, names: Mapping[Named, set[str]]) -> list[Named]:
    """Those that have this name, or else this IRI, or else the name in another case or spacing."""
    if exact := [each for each, own in names.items() if text and text in own]:
        return exact
    if iri:
        exact = [each for each, own in names.items() if iri in own]
        # Schema.org's terms are the same with http and with https.
        is_schema = loosely(iri).startswith("schema.org/")
        loose = [each for each, own in names.items() if loosely(iri) in map(loosely, own)]
        return exact or (loose if is_schema else [])
    # A row that starts with # was probably meant as a comment, so it must not be applied.
    form = "" if text.startswith("#") else squeezed(text)
    return [each for each, own in names.items() if form and form in map(squeezed, own)]


def _nearest(text: str, names: Iterable[str]) -> str:
    by_form = {squeezed(each): each for each in reversed(list(names)) if each}
    return next((by_form[each] for each in get_close_matches(squeezed(text), by_form, 1)), "")


def _names_of_group(group: str) -> set[str]:
    key = "group." + group.lower().replace(" ", "_")
    return {group, *(catalogue(language).get(key, group) for language in LANGUAGES)}


def _is_mandatory(change: Change) -> bool:
    return change.cells.get("obligation", change.was.obligation if change.was else "O") == "M"


def in_order(changes: Iterable[Change]) -> tuple[HouseRule, ...]:
    """As the table has them."""
    ordered = sorted(changes, key=lambda each: (each.row.file, each.row.number))
    return tuple(rule for change in ordered for rule in change.as_house_rules())


def _asks_something(cells: Mapping[str, str]) -> bool:
    asked = {
        k for k, v in cells.items() if (k, v) not in (("obligation", "O"), ("repeatable", "TRUE"))
    }
    return bool(asked - _ONLY_SOFTENS)


def _clash(one: Mapping[str, str], other: Mapping[str, str]) -> str:
    """A column that two rows fill in different ways."""
    if "off" in (one.get("obligation"), other.get("obligation")) and one and other and one != other:
        return "obligation"
    if {"repeatable", "maxCount"} <= {*one, *other}:
        return "repeatable"
    return next((column for column in one if other.get(column, one[column]) != one[column]), "")
