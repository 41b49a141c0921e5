"""Build profile/rdanl/index.json from a release of the RDA Registry and from rdanl.ttl.

    python -m scripts.build_rda_index REGISTRY_FOLDER rdanl.ttl --release v5.4.13

The folder is searched for the element CSV files, the N-Triples term lists and the maps.
"""

import argparse
import csv
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from keur.profiles.builtin import Index
from keur.rdf import OWL, RDFS, SKOS, local_name, loosely
from keur.system.resources import PROFILES
from keur.vocabulary.elementset import Definition
from keur.vocabulary.reading import Statements, read_concepts
from keur.vocabulary.termlists import TermList
from scripts.index_writer import write_index

ELEMENTS = "http://rdaregistry.info/Elements/"
TERMS = "http://rdaregistry.info/termList/"
RDANL = "http://data.bibliotheken.nl/rdanl#"
ENTITIES = "wemiapntx"
LISTS = {
    "RDACarrierType": "rdact",
    "RDAContentType": "rdaco",
    "RDAExtensionPlan": "rdaep",
    "RDAMediaType": "rdamt",
    "RDATypeOfBinding": "rdatb",
    "IllusContent": "rdaill",
    "ModeIssue": "rdami",
    "fileType": "rdaft",
}
PREFIXES = {
    **{f"rda{letter}": f"{ELEMENTS}{letter}/" for letter in ENTITIES + "cu"},
    **{f"rda{letter}d": f"{ELEMENTS}{letter}/datatype/" for letter in ENTITIES},
    **{f"rda{letter}o": f"{ELEMENTS}{letter}/object/" for letter in ENTITIES},
    **{prefix: f"{TERMS}{name}/" for name, prefix in LISTS.items()},
    "rdanl": RDANL,
}
STEMS = (
    "rdaregistry.info/Elements",
    "rdvocab.info/",
    "metadataregistry.org/uri/schema/RDARelationshipsGR2",
    "data.bibliotheken.nl/rdanl",
)
NOMEN_STRING = ELEMENTS + "n/P80068"
STATUS = "http://metadataregistry.org/uri/profile/regap/status"
DEPRECATED = "http://metadataregistry.org/uri/RegStatus/1008"
# RDA lists its carrier types under their media types; the registry's files leave that out.
CARRIERS_BY_MEDIA_TYPE = {
    1001: (*range(1002, 1009), 1070, 1071),
    1002: (*range(1021, 1029), 1056),
    1003: tuple(range(1011, 1019)),
    1004: (1030,),
    1005: (*range(1032, 1038), 1039, 1040, 1069),
    1006: (1042, 1043),
    1007: (*range(1045, 1050), 1059),
    1008: (1051, 1052, 1053, 1060),
}


def expand(curie: str) -> str:
    # One alias in the registry has a doubled colon.
    prefix, name = re.split(":+", curie.strip())
    return PREFIXES[prefix] + name


def canonical(curie: str) -> str:
    return re.sub(r"/(datatype|object)/", "/", expand(curie))


def find(registry: Path, name: str) -> Path:
    return min(registry.rglob(name))


def rows(registry: Path, name: str) -> list[dict[str, str]]:
    with find(registry, f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def short(label: str) -> str:
    """Return "title proper" for "has title proper"."""
    return re.sub(r"^(has|heeft) | \(Deprecated\)$", "", label)


def read_map(registry: Path, name: str) -> Statements:
    """Some of the registry's maps use prefixes that they do not declare."""
    prefixes = PREFIXES | {"rdfs": RDFS, "owl": OWL}
    declared = "".join(f"@prefix {prefix}: <{stem}> .\n" for prefix, stem in prefixes.items())
    with TemporaryDirectory() as scratch:
        copy = Path(scratch, name)
        copy.write_text(declared + find(registry, name).read_text("utf-8-sig"), "utf-8")
        return Statements(copy)


def former_iris(registry: Path) -> dict[str, list[str]]:
    """For each term, the unconstrained and retired IRIs that stand for it."""
    old = [read_map(registry, f"mapRDAOld2New{kind}.ttl") for kind in ("Class", "Prop")]

    def retired(iri: str) -> list[str]:
        same = OWL + "sameAs"
        return [each for map_ in old for each in map_.iris(iri, same) + map_.pointing(iri, same)]

    aliases = {row["*uri"]: row["lexicalAlias_en"] for row in rows(registry, "rdau")}
    former: dict[str, list[str]] = defaultdict(list)
    for row in rows(registry, "mapRDA2Unc"):
        loose = row["Unconstrained"]
        spellings = [expand(each) for each in (loose, aliases.get(loose)) if each]
        former[expand(row["RDA"])] += spellings + retired(expand(loose))
    for name in ("c", *ENTITIES):
        for row in rows(registry, f"rda{name}"):
            former[expand(row["*uri"])] += retired(expand(row["*uri"]))
    return former


def definitions(registry: Path, dutch: Statements) -> list[Definition]:
    former = former_iris(registry)
    variants = defaultdict(list)
    for letter in ENTITIES:
        for row in rows(registry, f"rda{letter}d") + rows(registry, f"rda{letter}o"):
            variants[canonical(row["*uri"])].append(row)
    found = []
    for row in (row for letter in "c" + ENTITIES for row in rows(registry, f"rda{letter}")):
        iri = expand(row["*uri"])
        spellings = [row, *variants[iri]]
        in_dutch = dutch.pointing(iri, OWL + "sameAs")
        labels = {"en": row["*label_en"]}
        for alias in in_dutch:
            if "nl" in dutch.labels(alias):
                labels["nl"] = dutch.labels(alias)["nl"]
        curies = (each[column] for each in spellings for column in ("*uri", "lexicalAlias_en"))
        aliases = dict.fromkeys((*(expand(curie) for curie in curies if curie), *in_dutch))
        parents = (cell for column, cell in row.items() if column.startswith("sub") and cell)
        found.append(
            Definition(
                iri=iri,
                name=row["lexicalAlias_en"].partition(":")[2].removesuffix(".en"),
                labels={language: short(label) for language, label in labels.items()},
                is_class=row["*type"] == "class",
                aliases=tuple(alias for alias in aliases if alias != iri),
                parents=tuple(map(expand, parents)),
                inverses=tuple(
                    canonical(each["inverseOf"]) for each in spellings if each.get("inverseOf")
                ),
                domain=expand(row["domain"]) if row.get("domain") else "",
                deprecated=row["*status"] == "Deprecated",
                replaces=tuple(dict.fromkeys(former[iri])),
                gives_name=iri == NOMEN_STRING,
            )
        )
    return found + dutch_additions(dutch, {term.iri: term for term in found})


def dutch_additions(dutch: Statements, registry: dict[str, Definition]) -> list[Definition]:
    """The elements that rdanl.ttl adds to RDA."""
    added = []
    for iri in dutch.subjects:
        aliases = dutch.iris(iri, RDFS + "subPropertyOf")
        if aliases and not dutch.iris(iri, OWL + "sameAs"):
            parents = tuple(same for alias in aliases for same in dutch.iris(alias, OWL + "sameAs"))
            labels = {language: short(label) for language, label in dutch.labels(iri).items()}
            domain = registry[parents[0]].domain
            added.append(Definition(iri, local_name(iri), labels, parents=parents, domain=domain))
    return added


def term_lists(registry: Path) -> list[TermList]:
    marc = {}
    for kind in ("Carrier", "ContentType", "MediaType"):
        statements = read_map(registry, f"mapRDA2M21{kind}.ttl")
        for iri in statements.subjects:
            # The media type map misspells RDA's namespace.
            marc[loosely(iri)] = statements.iris(iri, SKOS + "closeMatch")
    implied = {
        f"{TERMS}RDACarrierType/{carrier}": f"{TERMS}RDAMediaType/{media}"
        for media, carriers in CARRIERS_BY_MEDIA_TYPE.items()
        for carrier in carriers
    }
    lists = []
    for name in LISTS:
        statements = Statements(find(registry, f"{name}.nt"))
        concepts = tuple(
            replace(
                concept,
                deprecated=DEPRECATED in statements.iris(concept.iri, STATUS),
                matches=(
                    concept.iri.replace("rdaregistry.info", "rdvocab.info"),
                    *marc.get(loosely(concept.iri), ()),
                ),
                implies=implied.get(concept.iri, ""),
            )
            for concept in read_concepts(
                statements, statements.pointing(TERMS + name, SKOS + "inScheme")
            )
        )
        lists.append(TermList(statements.labels(TERMS + name)["en"], TERMS + name, concepts))
    return lists


def build(registry: Path, rdanl: Path, release: str) -> Index:
    credit = (
        f"Facts from the RDA Registry {release} (© American Library Association, Canadian "
        "Federation of Library Associations and CILIP; CC BY 4.0) and from rdanl.ttl (KB and "
        "Netwerk Digitaal Erfgoed; CC BY 4.0). Generated by scripts/build_rda_index.py."
    )
    terms = definitions(registry, Statements(rdanl))
    return Index(credit, PREFIXES, STEMS, tuple(terms), tuple(term_lists(registry)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("registry", type=Path)
    parser.add_argument("rdanl", type=Path)
    parser.add_argument("--release", required=True)
    arguments = parser.parse_args()
    index = build(arguments.registry, arguments.rdanl, arguments.release)
    write_index(index, PROFILES / "rdanl" / "index.json")
