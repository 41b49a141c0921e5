"""Decides which rules the counts bear out, and words them as the cells of a DCTAP table."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from keur.drafting.table import Row
from keur.drafting.usage import ClassUse, PropertyUse
from keur.messages import Message, message
from keur.profiles import builtin, prefixes
from keur.profiles.tables.writing import NODE_TYPES
from keur.rdf import RDF, SKOS, XSD, Term, abbreviate, local_name

ENOUGH_TO_SPARE = 20
"""From this many records or values on, a rule may have exceptions."""
PERCENT_KEEPING = 95
_LONGEST_PICKLIST = 12
_USES_PER_CHOICE = 5
"""A picklist's values are each used this often on average. A list of titles is not one."""
_GAP = 4
_PLAIN_IRI = re.compile(r"https?://[^\s,;|<>\"]+")
_TEXT_TYPES = {XSD + "string", RDF + "langString"}
# Other text could be misread in a cell: as a separator, a quotation, a formula or a number.
_PLAIN_CHOICE = re.compile(r"[^\W\d][\w .()/'-]{0,59}(?<! )")


class Drafted(NamedTuple):
    cells: Row
    evidence: Message


def drafted_rows(classes: Sequence[ClassUse], language: str) -> Iterator[Row]:
    shapes = _shape_names(classes)
    for each in classes:
        about = {"shapeID": shapes[each.iri], "target": _short(each.iri)}
        if not each.properties:
            yield about
        for use in each.properties:
            drafted = [
                _obligation(use, each),
                _repeatability(use),
                *_of_values(use, shapes),
                *(Drafted({}, remark) for remark in slip_remarks(use)),
            ]
            # A code such as P60313 is no label.
            label = "" if re.fullmatch(r"\w\d+", _label(use.iri)) else _label(use.iri)
            row = about | {"propertyID": _short(use.iri), "propertyLabel": label}
            for cells, _ in drafted:
                row |= cells
            yield row | {"note": " ".join(evidence.text(language) for _, evidence in drafted)}


def is_kept(part: int, whole: int) -> bool:
    return part >= whole or (whole >= ENOUGH_TO_SPARE and 100 * part >= PERCENT_KEEPING * whole)


def slip_remarks(use: PropertyUse) -> list[Message]:
    return [
        message("draft.slip", term=_short(name), count=records, meant=_short(use.iri))
        for name, records in use.slips.items()
    ]


def _obligation(use: PropertyUse, owner: ClassUse) -> Drafted:
    is_usual = is_kept(use.having, owner.records)
    is_spared = is_usual and use.having < owner.records and _tops_may_lack(use, owner)
    key = "draft.having_but_tops" if is_spared else "draft.having"
    return Drafted(
        {"mandatory": str(is_usual and not is_spared).upper()},
        message(key, part=use.having, whole=owner.records),
    )


def _tops_may_lack(use: PropertyUse, owner: ClassUse) -> bool:
    """Links among the records of one class may be a hierarchy, and its top has no link upwards."""
    if use.iri == SKOS + "inScheme":
        # A top concept may name its scheme with this narrower property instead.
        tops = sum(each.having for each in owner.properties if each.iri == SKOS + "topConceptOf")
        return use.having + tops >= owner.records
    return use.iri.startswith(SKOS + "broader") or 2 * use.classes[owner.iri] > use.kinds.total()


def _repeatability(use: PropertyUse) -> Drafted:
    if use.translated or is_kept(use.datatypes[RDF + "langString"], use.kinds.total()):
        is_one_each = is_kept(use.having - use.repeating_a_language, use.having)
        counts = {"translated": use.translated, "repeating": use.repeating_a_language}
        return Drafted(
            {"repeatable": "TRUE", "uniqueLang": "TRUE" if is_one_each else ""},
            message("draft.languages", **counts),
        )
    is_single = is_kept(use.having - use.repeating, use.having)
    return Drafted(
        {"repeatable": str(not is_single).upper()}, message("draft.repeating", count=use.repeating)
    )


def _of_values(use: PropertyUse, shapes: Mapping[str, str]) -> Iterator[Drafted]:
    values = use.kinds.total()
    kinds = _kept_kinds(use.kinds)
    seen = tuple(f"{NODE_TYPES[kind]} {count}" for kind, count in use.kinds.most_common())
    yield Drafted(
        {"valueNodeType": " ".join(NODE_TYPES[kind] for kind in kinds)},
        message("draft.kinds", kinds=seen),
    )
    if kinds == ["literal"]:
        datatype, count = use.datatypes.most_common(1)[0]
        # A translation has a language tag, also where the other values have none.
        is_usual = is_kept(count, values) and not (use.translated and datatype == XSD + "string")
        cells = {"valueDataType": _short(datatype)} if is_usual else {}
        yield Drafted(cells, _share(_short(datatype), count, values))
        if (
            datatype in _TEXT_TYPES
            and not use.translated
            and (picklist := _picklist(use, "literal"))
        ):
            yield picklist
    elif kinds:
        linked, count = next(iter(use.classes.most_common(1)), ("", 0))
        if linked in shapes and is_kept(count, values):
            yield Drafted({"valueShape": shapes[linked]}, _share(shapes[linked], count, values))
        elif kinds == ["iri"] and (listed := _picklist(use, "iri") or _stem(use)):
            yield listed


def _kept_kinds(kinds: Counter[str]) -> list[str]:
    """One kind, or both kinds of node. A mix of text and links gives no rule."""
    choices = [[kind] for kind in kinds] + [["iri", "blank"]]
    return next(
        (each for each in choices if is_kept(sum(kinds[kind] for kind in each), kinds.total())), []
    )


def _picklist(use: PropertyUse, kind: str) -> Drafted | None:
    values, usual = use.kinds.total(), _usual_values(use, kind)
    listed, texts = sum(usual.values()), list(dict.fromkeys(value.text for value in usual))
    is_list = values >= max(ENOUGH_TO_SPARE, _USES_PER_CHOICE * len(texts)) and is_kept(
        listed, values
    )
    is_writable = all(map((_PLAIN_IRI if kind == "iri" else _PLAIN_CHOICE).fullmatch, texts))
    if not (is_list and is_writable and len(texts) <= _LONGEST_PICKLIST):
        return None
    choices = "|".join(map(_short, texts) if kind == "iri" else texts)
    # Without a bar, one phrase would be read as a list of its words.
    cell = f"{choices}|" if len(texts) == 1 and " " in choices else choices
    return Drafted(
        {"valueConstraint": cell, "valueConstraintType": "picklist"},
        message("draft.listed", part=listed, whole=values),
    )


def _usual_values(use: PropertyUse, kind: str) -> dict[Term, int]:
    """The values above a clear gap. If use tails off smoothly, the rare values are no faults."""
    own = {value: count for value, count in use.commonest.items() if value.kind == kind}
    least = max(3, use.kinds.total() / 200)
    usual = {value: count for value, count in own.items() if count >= least}
    rare = (count for count in own.values() if count < least)
    return usual if min(usual.values(), default=0) >= _GAP * max(rare, default=0) else {}


def _stem(use: PropertyUse) -> Drafted | None:
    values = use.kinds.total()
    if (
        values < ENOUGH_TO_SPARE
        or not re.match(r"https?://[^/]+/", use.stem)
        or not is_kept(use.in_stem, values)
    ):
        return None
    cells = {"valueConstraint": _in_cell(use.stem), "valueConstraintType": "IRIstem"}
    return Drafted(cells, _share(f"{use.stem}…", use.in_stem, values))


def _share(name: str, part: int, whole: int) -> Message:
    return message("draft.share", name=name, part=part, whole=whole)


def _shape_names(classes: Sequence[ClassUse]) -> dict[str, str]:
    """A name for each class. Letter case does not tell two shapes apart."""
    names: dict[str, str] = {}
    taken: Counter[str] = Counter()
    for each in classes:
        name = (
            "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", _label(each.iri)))
            or "Class"
        )
        taken[name.lower()] += 1
        names[each.iri] = name if taken[name.lower()] == 1 else f"{name}_{taken[name.lower()]}"
    return names


def _label(name: str) -> str:
    term = builtin.all_terms().definitions.get(name)
    if term and "en" in term.labels:
        return term.labels["en"]
    return re.sub(
        r"(?<=[a-z])[A-Z](?![A-Z])", lambda capital: f" {capital[0].lower()}", local_name(name)
    )


def _short(name: str) -> str:
    return _in_cell(abbreviate(name, prefixes.well_known()))


def _in_cell(name: str) -> str:
    return f"<{name}>" if re.search("[,;|]", name) else name
