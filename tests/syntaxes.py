"""Writes the same triples in each syntax, and in each of the ways that a syntax allows."""

import json
import re

from pyoxigraph import parse

from keur.files.load import term_of
from keur.rdf import RDF, XSD, Term, namespace
from tests.support import EX, write

# Oxigraph would keep each of these in another form, or under another datatype.
REWRITTEN = [
    Term("literal", text, "", XSD + name)
    for text, name in [
        ("01", "integer"),
        ("+5", "integer"),
        ("5", "int"),
        ("12", "nonNegativeInteger"),
        ("7", "unsignedByte"),
        ("1.0", "decimal"),
        ("5.50", "decimal"),
        ("1.2e1", "double"),
        ("1", "boolean"),
        ("PT90M", "duration"),
    ]
]
_BARE = {"integer": r"[+-]?\d+", "decimal": r"[+-]?\d*\.\d+", "double": r"[+-]?[\d.]+[eE]\d+"}
_GRAPHS = ["", f"<{EX}g1>", f"<{EX}g2>"]


def triples_in(file):
    return {(term_of(s), p.value, term_of(o)) for s, p, o, _ in parse(path=file)}


def in_full(term):
    if term.kind != "literal":
        return f"<{term.text}>" if term.kind == "iri" else f"_:{term.text}"
    ending = f"^^<{term.datatype}>" if term.datatype else term.language and f"@{term.language}"
    return json.dumps(term.text) + ending


def abbreviated(term, random):
    """In one of the ways that Turtle allows."""
    name = term.datatype.removeprefix(XSD)
    if not term.datatype:
        return in_full(term)
    text = json.dumps(term.text)[1:-1]
    forms = [in_full(term), f'"{text}"^^xsd:{name}', f"'{text}'^^xsd:{name}"]
    forms += [f'"""{text}""" ^^ xsd:{name}', f'"{text}"^^<#{name}>']
    if re.fullmatch(_BARE.get(name, "$^"), term.text):
        forms += [term.text] * 3
    return random.choice(forms)


def as_n_triples(triples, random=None):
    lines = (f"{in_full(s)} <{p}> {in_full(o)} .\n" for s, p, o in sorted(triples))
    return write("generated.nt", "".join(lines))


def as_n_quads(triples, random):
    """The triples are spread over graphs, and some are in two. So it is in `as_trig`."""
    lines = (
        f"{in_full(s)} <{p}> {in_full(o)} {graph} .\n"
        for s, p, o in sorted(triples)
        for graph in random.sample(_GRAPHS, random.randint(1, 2))
    )
    return write("generated.nq", "".join(lines))


def as_turtle(triples, random):
    lines = [f"{in_full(s)} <{p}> {abbreviated(o, random)} .\n" for s, p, o in sorted(triples)]
    base = f"@base <{XSD}> .\n" * any("^^<#" in each for each in lines)
    return write("generated.ttl", f"@prefix xsd: <{XSD}> .\n{base}{''.join(lines)}")


def as_trig(triples, random=None):
    """Without `random`, all is in the default graph."""
    lines = (
        f"{graph} {{ {in_full(s)} <{p}> {in_full(o)} . }}\n"
        for s, p, o in sorted(triples)
        for graph in (random.sample(_GRAPHS, random.randint(1, 2)) if random else [""])
    )
    return write("generated.trig", "".join(lines))


def as_xml(triples, random=None):
    """Plain text says `xml:lang=""`, as it must inside an element that has a language."""

    def node(term, attribute):
        is_blank = term.kind == "blank"
        return f'rdf:nodeID="{term.text}"' if is_blank else f'rdf:{attribute}=" {term.text} "'

    def value(term):
        if term.kind != "literal":
            return node(term, "resource") + ">"
        form = f'rdf:datatype="{term.datatype}"' if term.datatype else f'xml:lang="{term.language}"'
        return f"{form}>{term.text}"

    lines = []
    for s, p, o in sorted(triples):
        stem = namespace(p)
        statement = f'<p:{p[len(stem) :]} xmlns:p="{stem}" {value(o)}</p:{p[len(stem) :]}>'
        lines.append(f"<rdf:Description {node(s, 'about')}>{statement}</rdf:Description>\n")
    content = f'<rdf:RDF xmlns:rdf="{RDF}" xml:lang="fy">{"".join(lines)}</rdf:RDF>'
    return write("generated.rdf", content)


def as_json_ld(triples, random=None):
    def node(term):
        if term.kind != "literal":
            return {"@id": f"_:{term.text}" if term.kind == "blank" else term.text}
        form = {"@type": term.datatype} if term.datatype else {"@language": term.language}
        return {"@value": term.text, **form}

    graph = [{**node(s), p: node(o)} for s, p, o in sorted(triples)]
    return write("generated.jsonld", json.dumps({"@graph": graph}))


SYNTAXES = [as_n_triples, as_n_quads, as_turtle, as_trig, as_xml, as_json_ld]


def in_syntax(number, triples, random):
    """Numbers that follow each other go through all the syntaxes."""
    return SYNTAXES[number % len(SYNTAXES)](triples, random)
