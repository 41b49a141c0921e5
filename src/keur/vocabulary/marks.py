"""How each known authority marks a record as withdrawn or merged.

A mark counts wherever it is found, whoever's records those are. To teach keur another authority,
add it to `AUTHORITIES`, with a record in its shape in `tests/links/authorities/`.
"""

from dataclasses import dataclass

from keur.rdf import OWL, TYPE, in_both_schemes

SAME_AS, DEPRECATED = OWL + "sameAs", OWL + "deprecated"
_DCT, _MADS = "http://purl.org/dc/terms/", "http://www.loc.gov/mads/rdf/v1#"
_DNB = "https://d-nb.info/standards/elementset/dnb#"
_EU_STATUS = "http://publications.europa.eu/resource/authority/concept-status/"


@dataclass(frozen=True)
class Marks:
    source: str
    """Where these were confirmed."""
    to_successor: tuple[str, ...] = ()
    to_predecessor: tuple[str, ...] = ()
    withdrawn: tuple[tuple[str, str], ...] = ()
    """Each is a property with a value."""
    upkeep: tuple[str, ...] = ()
    """What a merged record may keep beside its `owl:sameAs` to the survivor."""
    documents: str = ""
    """A part of the address that its identifiers lead to, if robots may ask there only with the
    file ending `.ttl`. Such a document has its marks at the start."""


AUTHORITIES = {
    "general": Marks(
        "DCMI Metadata Terms, OWL and schema.org",
        to_successor=(_DCT + "isReplacedBy", *in_both_schemes("http://schema.org/supersededBy")),
        to_predecessor=(_DCT + "replaces",),
        withdrawn=((DEPRECATED, "true"), (DEPRECATED, "True"), (DEPRECATED, "1")),
        upkeep=(_DCT + "modified",),
    ),
    "gnd": Marks(
        "The DNB Metadata Terms, and GND records and redirect files as other software reads them",
        to_successor=in_both_schemes(_DNB + "canonicalUri"),
        to_predecessor=in_both_schemes(_DNB + "deprecatedUri"),
        withdrawn=tuple((TYPE, each) for each in in_both_schemes(_DNB + "DeletedResource")),
    ),
    "wikidata": Marks(
        "Wikibase's EntityDataSerializationService, the query service's Munger, and task T144308",
        upkeep=in_both_schemes(
            "http://schema.org/version",
            "http://schema.org/dateModified",
            *(
                f"http://wikiba.se/ontology#{e}"
                for e in ("timestamp", "statements", "sitelinks", "identifiers")
            ),
        ),
        documents="/Special:EntityData/",
    ),
    "loc": Marks(
        "The conversion marcxml2madsrdf, and software that reads LCSH",
        to_successor=(_MADS + "useInstead",),
        withdrawn=((TYPE, _MADS + "DeprecatedAuthority"),),
    ),
    "getty": Marks(
        "The GVP ontology",
        withdrawn=((TYPE, "http://vocab.getty.edu/ontology#ObsoleteSubject"),),
    ),
    "rda": Marks(
        "The term lists of the RDA Registry v5.4.13",
        withdrawn=(
            (
                "http://metadataregistry.org/uri/profile/regap/status",
                "http://metadataregistry.org/uri/RegStatus/1008",
            ),
        ),
    ),
    "eu": Marks(
        "Software that reads EuroVoc, or that reads or writes NUTS",
        withdrawn=tuple(
            (name, _EU_STATUS + status)
            for name in (
                "http://publications.europa.eu/ontology/euvoc#status",
                "http://www.w3.org/ns/adms#status",
            )
            for status in ("DEPRECATED", "RETIRED")
        ),
    ),
}

TO_SUCCESSOR = tuple(name for each in AUTHORITIES.values() for name in each.to_successor)
TO_PREDECESSOR = tuple(name for each in AUTHORITIES.values() for name in each.to_predecessor)
WITHDRAWN = frozenset(pair for each in AUTHORITIES.values() for pair in each.withdrawn)
LEFT_BY_A_MERGE = (SAME_AS, *(name for each in AUTHORITIES.values() for name in each.upkeep))
DOCUMENTS = tuple(each.documents for each in AUTHORITIES.values() if each.documents)
