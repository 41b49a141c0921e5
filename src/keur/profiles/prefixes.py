"""The prefixes that a profile may use without declaring them."""

from keur.profiles import builtin
from keur.rdf import OWL, RDF, RDFS, SKOS, XSD

_WELL_KNOWN = {
    "rdf": RDF,
    "rdfs": RDFS,
    "owl": OWL,
    "skos": SKOS,
    "xsd": XSD,
    "dct": "http://purl.org/dc/terms/",
    "dcterms": "http://purl.org/dc/terms/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "sdo": "https://schema.org/",
    "schema": "https://schema.org/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "bf": "http://id.loc.gov/ontologies/bibframe/",
    "bflc": "http://id.loc.gov/ontologies/bflc/",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "bibo": "http://purl.org/ontology/bibo/",
    "edm": "http://www.europeana.eu/schemas/edm/",
    "ore": "http://www.openarchives.org/ore/terms/",
    "prov": "http://www.w3.org/ns/prov#",
    "org": "http://www.w3.org/ns/org#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "sh": "http://www.w3.org/ns/shacl#",
    "dcam": "http://purl.org/dc/dcam/",
    "dctype": "http://purl.org/dc/dcmitype/",
    "adms": "http://www.w3.org/ns/adms#",
    "dcatap": "http://data.europa.eu/r5r/",
    "locn": "http://www.w3.org/ns/locn#",
    "odrl": "http://www.w3.org/ns/odrl/2/",
    "spdx": "http://spdx.org/rdf/terms#",
    "time": "http://www.w3.org/2006/time#",
    "void": "http://rdfs.org/ns/void#",
    "geo": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "cc": "http://creativecommons.org/ns#",
    "oa": "http://www.w3.org/ns/oa#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
    "mads": "http://www.loc.gov/mads/rdf/v1#",
    "relators": "http://id.loc.gov/vocabulary/relators/",
    "marcrel": "http://id.loc.gov/vocabulary/relators/",
    "premis": "http://www.loc.gov/premis/rdf/v3/",
    "frbr": "http://purl.org/vocab/frbr/core#",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "rico": "https://www.ica.org/standards/RiC/ontology#",
    "gndo": "https://d-nb.info/standards/elementset/gnd#",
    "datacite": "http://purl.org/spar/datacite/",
    "fabio": "http://purl.org/spar/fabio/",
    "pav": "http://purl.org/pav/",
    "sinopia": "http://sinopia.io/vocabulary/",
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
}


def well_known() -> dict[str, str]:
    built_in = {name: stem for index in builtin.indexes() for name, stem in index.prefixes.items()}
    return _WELL_KNOWN | built_in
