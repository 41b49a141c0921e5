"""Random small catalogues that crowd the rdanl profile's corner cases."""

from keur.profiles.reading import load_profile
from keur.rdf import TYPE, Term
from tests.support import EX, expanded


def _expanded(curies):
    return list(map(expanded, curies.split()))


NODES = [Term("iri", f"{EX}n{number}") for number in range(7)] + [
    Term("blank", "b1"),
    Term("blank", "b2"),
]
CLASSES = _expanded(
    "rdac:C10001 rdac:C10006 rdac:C10007 rdac:C10003 rdac:C10004 rdac:C10012 rdac:C10013 sdo:Book"
)
PROPERTIES = _expanded("""
    rdaw:P10088 rdaw:P10086 rdaw:P10223 rdaw:P10078 rdaw:P10065 rdaw:P10061 rdaw:P10365 rdaw:P10219
    rdae:P20231 rdae:P20006 rdae:P20219 rdae:P20002 rdae:P20059 rdaa:P50195 rdan:P80064
    rdam:P30156 rdam:P30139 rdam:P30103 rdam:P30001 rdam:P30002 rdam:P30003 rdam:P30011 rdam:P30018
    rdam:P30083 rdam:P30210 rdai:P40049 rdai:P40162 rdaw:P010219 dct:title""")
TEXTS = [
    "A",
    "",
    " \u00a0",
    "dut",
    "nl",
    " Volume",
    "1049",
    "serial",
    "2018",
    "2018-02-30",
    "[2018]",
    "PT5M",
    "één",
]
VALUES = [
    *NODES,
    *(Term("literal", text) for text in TEXTS),
    Term("literal", "A", "nl"),
    Term("literal", "nl", "en-gb"),
    Term("literal", "A", "nederlandse"),
    *(Term("iri", iri) for iri in _expanded("rdact:1049 rdami:1003 rdaep:1001 :nowhere")),
    Term("iri", "http://data.bibliotheken.nl/id/thes/p1"),
]


def catalogue(random, nodes=NODES, size=45, more_values=()):
    """Triples about some of the nodes, in any of their spellings."""
    terms = load_profile("rdanl").element_set

    def spelled(iri):
        return random.choice([iri, random.choice(terms.spellings([iri]))])

    triples = set()
    for node in nodes:
        for _ in range(random.choice([0, 1, 1, 1, 2])):
            triples.add((node, TYPE, Term("iri", spelled(random.choice(CLASSES)))))
    properties = random.sample(PROPERTIES, random.randint(2, len(PROPERTIES)))
    for _ in range(random.randint(0, size)):
        value = random.choice(random.choice([VALUES, [*VALUES, *more_values * 5], nodes]))
        triples.add((random.choice(nodes), spelled(random.choice(properties)), value))
    return triples
