"""Reads the `*-kenmerken.md` tables in which the Dutch RDA profile is published.

Cells are recognised by what they hold, because some stand in the wrong column.
"""

import csv
import re
from pathlib import Path

from keur.files.text import read_text
from keur.profiles import builtin
from keur.profiles.tables.draft import Draft, Row, squeezed
from keur.profiles.tables.markdown import LINK, plain, table_rows
from keur.profiles.tables.templates import METHODS
from keur.rdf import loosely
from keur.vocabulary.termlists import ISO_639_2

_HEADINGS = ("uri", "naam", "opm", "range", "vastlegging", "verpl", "max", "waarde")
_ENTITY_ORDER = "Work Expression Manifestation Item"
_CURIE = re.compile(r"\w+:\S+")
_METHOD_WORDS = {method.lower(): method for method in METHODS} | {"identifier": "Id"}
_AUTHORITY_FILES = {
    r"\bNTA\b|Corporatiethesaurus|Brinkman": "http://data.bibliotheken.nl/id/thes/",
    r"\bNACO\b": "http://id.loc.gov/authorities/names/ http://id.loc.gov/rwo/agents/",
    r"\bThema\b": "https://ns.editeur.org/thema/",
}


def read_published(path: Path, draft: Draft) -> bool:
    """Add the file's table to the draft. Return whether it has one."""
    rows: list[Row] = []
    positions: dict[str, int] = {}
    group: dict[str, str] = {}
    text = read_text(path)
    # A group's name belongs in the first column of an HTML table, and the second of a pipe table.
    group_position = 0 if "<td" in text else 1
    for line, cells in table_rows(text):
        texts = [plain(cell) for cell in cells]
        if found := _header(texts):
            positions = found
        elif positions and any(texts):
            row = Row(str(path), line, dict(group))
            first = next(filter(None, texts))
            if _CURIE.fullmatch(first):
                _read_element(cells, positions, row, draft)
                rows.append(row)
            elif first.endswith(":"):
                group = {
                    "group": first.rstrip(": "),
                    "groupObligation": "M" if "M" in texts else "",
                }
                if texts.index(first) > group_position:
                    draft.report("note", row, "shifted", element=group["group"])
            else:
                draft.report("warning", row, "no_property")
    if rows:
        _name_entity(path, _with_remarks_read(rows), draft)
    return bool(rows)


def _with_remarks_read(rows: list[Row]) -> list[Row]:
    """A remark is prose. The built-in profile has rows for those that the data can decide."""
    with builtin.table_of("rdanl").open(encoding="utf-8", newline="") as file:
        built_in = list(csv.DictReader(file))
    read = []
    for row in rows:
        own = [each for each in built_in if each["propertyID"] == row["propertyID"]]
        read.append(row)
        if own and own[0]["segment"]:
            row.cells["segment"] = "TRUE"
        if own[1:] and row["note@nl"]:
            del row.cells["note@nl"]
            read += [Row(row.file, row.number, each) for each in own[1:]]
    return read


def _header(texts: list[str]) -> dict[str, int]:
    positions = {
        heading: position
        for position, text in enumerate(texts)
        for heading in _HEADINGS
        if squeezed(text).startswith(heading)
    }
    return positions if {"uri", "range", "verpl", "max"} <= positions.keys() else {}


def _read_element(cells: list[str], positions: dict[str, int], row: Row, draft: Draft) -> None:
    start = next(position for position, cell in enumerate(cells) if plain(cell))
    element = row.cells["propertyID"] = plain(cells[start])
    prefix, _, name = element.partition(":")
    link = LINK.search(cells[start])
    if link and loosely(link[2]) != loosely(draft.prefixes.get(prefix, "") + name):
        draft.report("note", row, "wrong_link", element=element, link=link[2])
    label = row.cells["propertyLabel"] = plain("".join(cells[start + 1 : start + 2]))
    if " " in label:
        camel = re.sub(r" (\w)", lambda letter: letter[1].upper(), label)
        draft.report("note", row, "read_as", text=label, reading=camel)
    if (index := positions.get("opm", len(cells))) < len(cells) and index > start + 1:
        row.cells["note@nl"] = plain(cells[index])
    for position, cell in enumerate(cells):
        text = plain(cell)
        if position >= positions["range"] and text.strip("-–"):
            heading = _read_cell(cell, position == positions["range"], row, draft)
            if heading and positions.get(heading) != position:
                draft.report("note", row, "shifted", element=element)
    if not row["obligation"]:
        draft.report("note", row, "no_obligation", element=element)


def _read_cell(cell: str, in_range_column: bool, row: Row, draft: Draft) -> str:
    """Put a cell where its content belongs, and return that column's heading."""
    text = plain(cell)
    words = re.findall(r"\w+", text.lower())
    if text in ("M", "MA", "O"):
        row.cells["obligation"] = text
        return "verpl"
    if re.fullmatch(r"(> ?)?1", text):
        row.cells["repeatable"] = str(text != "1")
        return "max"
    if words and all(word in _METHOD_WORDS for word in words):
        reading = row.cells["recordingMethod"] = " / ".join(_METHOD_WORDS[word] for word in words)
        if reading.replace(" ", "") != text.replace(" ", ""):
            draft.report("note", row, "read_as", text=text, reading=reading)
        return "vastlegging"
    if not row["obligation"] and (named := draft.rda_class(text)):
        row.cells["range"] = named
        return "range"
    if in_range_column or not (row["obligation"] and row["repeatable"]):
        draft.report("unenforced", row, "not_understood", text=text)
        return ""
    _read_value_source(cell, row, draft)
    return "waarde"


def _read_value_source(cell: str, row: Row, draft: Draft) -> None:
    text = plain(cell)
    is_example = "bijvoorbeeld" in text.lower() or text.startswith(('"', "“"))
    links = {loosely(link[2].partition("?")[0]) for link in LINK.finditer(cell)}
    lists = [
        each.name
        for each in draft.term_lists
        if (each.iri and loosely(each.iri) in links) or squeezed(each.name) in squeezed(text)
    ]
    authorities = [stem for name, stem in _AUTHORITY_FILES.items() if re.search(name, text)]
    if re.search(r"ISO ?639\W2", text):
        row.cells["scheme"] = ISO_639_2
    elif re.search(r"ISO ?8601", text):
        is_duration = "duration" in row["propertyLabel"].lower()
        row.cells["scheme"] = "ISO 8601 duration" if is_duration else "ISO 8601 date"
    elif lists:
        row.cells["scheme"] = lists[0]
        if is_example:
            draft.report("note", row, "list_binds", element=row["propertyID"])
    elif authorities and not is_example:
        row.cells["authorities"] = " ".join(authorities)
    elif not is_example:
        draft.report("unenforced" if links else "note", row, "not_understood", text=text)


def _name_entity(path: Path, rows: list[Row], draft: Draft) -> None:
    """A table is about the domain that most of its elements have."""
    domains = []
    for row in rows:
        if (term := draft.definition(row["propertyID"])) and term.domain:
            domains.append(term.domain)
    target = max(domains, key=domains.count, default=draft.rda_class(path.stem.split("-")[0]))
    if not target:
        draft.report("error", Row(str(path), 0, {}), "no_entity")
        return
    for row in rows:
        row.cells |= {"shapeID": draft.element_set.definitions[target].name, "target": target}
    draft.rows[:] = sorted(draft.rows + rows, key=lambda row: _ENTITY_ORDER.find(row["shapeID"]))
