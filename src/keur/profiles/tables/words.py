"""What rows ask, in words."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from keur.constraints.requirement import Namer
from keur.messages import Message, Parameter, either, message, translated
from keur.profiles.outline import Element, Obligation
from keur.profiles.tables.templates import Clause, Template
from keur.rdf import abbreviate, iri, is_iri

_STRICTEST_FIRST: tuple[Obligation, ...] = ("M", "MA", "R", "O")


class Phrasing:
    def __init__(
        self, name: Namer, prefixes: Mapping[str, str], shapes: Mapping[str, dict[str, str]]
    ) -> None:
        self.name, self._prefixes, self._shapes = name, prefixes, shapes

    def details(self, *rows: Template) -> dict[str, Parameter]:
        """For the sentences of a row's rules. Several rows are alternatives."""
        row = rows[0]
        details: dict[str, Parameter] = {
            "maximum": row.maximum or 0,
            "minimum": row.minimum,
            "methods": either(self._methods(rows)),
            "range": either(self._ranges(rows)),
            "listed": _joined(self._listed(row)),
            "forms": _joined(self._forms(row)),
            "bound": ", ".join(row.restriction.values) if row.restriction else "",
            "datatypes": either(map(self._short, row.datatypes)),
            "authorities": either(row.authorities),
        }
        return {name: value for name, value in details.items() if value != ""}

    def element(self, rows: Sequence[Template], counted_over: Sequence[Clause] = ()) -> Element:
        first, always = rows[0], [row for row in rows if not row.applies_if]
        obligations = {row.obligation for row in always}
        if any(row.obligation == "M" for row in rows if row.applies_if):
            obligations.add("MA")
        maxima = [row.maximum for row in always or rows if row.maximum is not None]
        restricted = [row for row in rows if row.methods or len(row.allowed_kinds) < 3]
        values = (
            each
            for row in rows
            for each in (
                *self._listed(row),
                *self._forms(row),
                *self._relations(row),
                *row.authorities,
            )
        )
        facts: dict[str, Parameter] = {
            "maximum": min(maxima, default=""),
            "methods": " / ".join(dict.fromkeys(each for row in rows for each in row.methods))
            or either(self._methods(restricted)),
            "range": either(self._ranges(rows)),
            "values": _joined(values),
        }
        remarks = [row for row in rows if row.remark]
        languages = dict.fromkeys(language for row in remarks for language in row.remark)
        return Element(
            *(first.key, first.name, first.labels, first.group),
            obligation=next((each for each in _STRICTEST_FIRST if each in obligations), "O"),
            facts={name: fact for name, fact in facts.items() if fact != ""},
            remark={
                each: " ".join(dict.fromkeys(r.remark.get(each, "") for r in remarks)).strip()
                for each in languages
            },
            is_remark_checked=all(
                row.applies_if or row.unique or row.differs_from or row.not_after for row in remarks
            ),
            condition=self.condition(counted_over),
        )

    def condition(self, clauses: Iterable[Clause]) -> str | Message:
        keys = {"": "has", "=": "is", "!=": "is_not", ">": "has_more"}
        return either(
            message(
                f"condition.{keys[each.operator]}",
                element=self.name(iri(each.iri)),
                values=either(self.name(iri(v)) if is_iri(v) else v for v in each.values),
            )
            for each in clauses
        )

    def _short(self, text: str) -> str:
        return abbreviate(text, self._prefixes)

    def _methods(self, rows: Sequence[Template]) -> list[Message]:
        named = (
            [*row.methods, "described"]
            if row.allows_described_nodes
            else row.methods or row.allowed_kinds
            for row in rows
        )
        return [
            message(f"method.{each}") for each in dict.fromkeys(m for own in named for m in own)
        ]

    def _ranges(self, rows: Sequence[Template]) -> list[str | Message]:
        classes = dict.fromkeys(each for row in rows for each in row.ranges)
        shapes = dict.fromkeys(each for row in rows for each in row.shapes)
        return [
            *(self.name(iri(c)) for c in classes),
            *(translated(self._shapes.get(s, {"en": s})) for s in shapes),
        ]

    def _listed(self, row: Template) -> list[str | Message]:
        listed = [row.term_list, either(self.name(iri(each)) for each in row.required_classes)]
        if row.restriction and row.restriction.kind == "picklist":
            listed.append(", ".join(map(self._short, row.restriction.values)))
        if row.restriction and row.restriction.kind == "IRIstem":
            listed.append(", ".join(row.restriction.values) + "…")
        return listed

    def _relations(self, row: Template) -> Iterator[Message]:
        if row.one_per_language:
            yield message("wanted.one_per_language")
        if row.not_after:
            yield message("wanted.notAfter", element=self.name(iri(row.not_after)))

    def _forms(self, row: Template) -> list[str | Message]:
        forms = [either(map(self._short, row.datatypes))]
        if row.string_scheme:
            forms.append(message(f"form.{row.string_scheme}"))
        if row.restriction and row.restriction.kind not in ("picklist", "IRIstem"):
            forms.append(
                message(f"form.{row.restriction.kind}", bound=", ".join(row.restriction.values))
            )
        return forms


def _joined(parts: Iterable[str | Message]) -> Parameter:
    filled = list(filter(None, parts))
    distinct = tuple(each for index, each in enumerate(filled) if each not in filled[:index])
    return distinct if len(distinct) > 1 else next(iter(distinct), "")
