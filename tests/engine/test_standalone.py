"""Each rule's own query, run alone, gives the records that the run reported."""

from collections import defaultdict
from functools import cache
from pathlib import Path

import pyoxigraph
import pytest

from keur.engine.standalone import standalone_queries
from keur.profiles.reading import load_profile
from keur.sparql.tree import RECORD
from keur.stores.client import Client
from keur.stores.credentials import Credentials
from tests.engine.cases import NAMES, Case
from tests.support import EX, command, run, short, turtle, write

# What a query's comment says that it cannot judge.
EXPECTED_DIFFERENCES = {
    ("not_in_vocabulary", "Work/P10365/not_in_vocabulary"): "Unicode normal form",
    ("warnings", "Manifestation/P30004/bad_isbn"): "check digits",
    ("wrong_method", "Manifestation/P30004/bad_isbn"): "check digits",
}


@cache
def queries(profile):
    return list(standalone_queries(load_profile(profile), "en"))


def differences(checked, profile, select):
    """For each rule whose query differs from the run, the records that only one of them has."""
    reported = defaultdict(set)
    for each in checked.findings():
        reported[checked.rules[each.rule].id].add("[]" if each.record[0] == "_" else each.record)
    # keur's own warnings depend on the data, so a profile alone has no queries for them.
    stated = [rule.id for rule in checked.rules if not rule.is_unstated]
    assert [name for name, _ in queries(profile)] == stated
    found = {name: select(query) ^ reported[name] for name, query in queries(profile)}
    return {name: records for name, records in found.items() if records}


def in_oxigraph(file):
    store = pyoxigraph.Store()
    store.load(path=file)

    def select(query):
        records = (row["record"] for row in store.query(query, use_default_graph_as_union=True))
        return {"[]" if isinstance(each, pyoxigraph.BlankNode) else each.value for each in records}

    return select


@pytest.mark.slow
def test_on_the_cases():
    """Reading the queries takes most of the time. So a profile's cases share one file, in which
    each has its own namespace.
    """
    texts = defaultdict(str)
    for name in NAMES:
        case = Case(name)
        own = case.file.read_text(encoding="utf-8").replace(f": <{EX}>", f": <{EX}{name}/>")
        texts[case.profile] += own.replace("_:", f"_:{name}_")
    for profile, text in texts.items():
        data = write("cases.trig", text)
        for rule, records in differences(run(data, profile), profile, in_oxigraph(data)).items():
            comments = " ".join(dict(queries(profile))[rule].replace("#", "").split())
            for name in {each.removeprefix(EX).partition("/")[0] for each in records}:
                assert EXPECTED_DIFFERENCES[name, rule] in comments


@pytest.mark.slow
def test_on_a_real_catalogue(reference):
    file = reference / "catalogues/uw-marc2rda/records-lexical-aliases.ttl"
    assert list(differences(run(file), "rdanl", in_oxigraph(file))) == [
        "Manifestation/P30004/bad_isbn",
        "Manifestation/P30004/not_unique",
    ]


def on_server(server, file):
    server.hold(file)
    client = Client(server.url, Credentials(), 60)
    return lambda query: {record.text for (record,) in client.select(query).solutions([RECORD])}


@pytest.mark.slow
def test_on_fuseki(fuseki):
    file = Case("missing").file
    assert list(differences(run(file), "rdanl", on_server(fuseki, file))) == []


@pytest.mark.slow
def test_on_virtuoso(virtuoso):
    """Only one rule is run, since Virtuoso is slow to compile the long lists."""
    file = turtle(":place a rdac:C10009 . :bad a rdac:C10001 ; rdaw:P10065 :place .")
    select, by_id = on_server(virtuoso, file), dict(queries("rdanl"))
    assert select(by_id["Work/P10065/wrong_range"]) == {EX + "bad"}
    assert "On Virtuoso this query can misjudge" in by_id["Expression/P20219/bad_format"]


@pytest.mark.slow
def test_the_command_writes_a_commented_file_per_rule():
    assert command("profile", "queries", "-o", "out").returncode == 0
    assert len(list(Path("out").glob("*.rq"))) == len(queries("rdanl"))
    query = Path("out/Manifestation-P30156-missing.rq").read_text(encoding="utf-8")
    assert query.startswith("# Manifestation: Every record has “title proper”.")
    assert set(map(short, in_oxigraph(Case("missing").file)(query))) == {
        ":bare",
        ":blankTitle",
        ":broader",
    }
