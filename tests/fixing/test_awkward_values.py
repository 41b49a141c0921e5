"""Which fixes the repair file can make, and that every figure about it knows."""

import json

import pytest

from keur.runs import corrections
from keur.runs.priorities import Priorities
from tests.fixing.test_trial import decide
from tests.support import EX, HOSTILE, exported, found, run, turtle, write

SHAPES = """:S sh:targetClass :Book ;
    sh:property [ sh:path :kind ; sh:pattern '^good' ; sh:flags 's' ] ."""
NAMED = ["two\nlines\r\t", "ends in \\", 'say """ \\ "', "no\u00a0break", "so\u00adft", "é\u200b"]


def checked_with(statements):
    text = "".join(
        f"<{record}> a <{EX}Book> ; <{EX}kind> {value} .\n" for record, value in statements
    )
    return write("data.ttl", text)


@pytest.mark.slow
@pytest.mark.every_store
def test_the_repair_file_mends_texts_with_line_breaks_and_backslashes(server):
    texts = [*NAMED, HOSTILE]
    server.hold(
        checked_with((f"{EX}b{n}", json.dumps(e, ensure_ascii=False)) for n, e in enumerate(texts))
    )
    checked = run(server.url, turtle(SHAPES, "shapes.ttl"))
    for text in texts:
        checked = decide(checked, "replace", ":kind", text, f'"good {text}"')
    assert corrections.count(checked) == (0, len(texts), 0)
    server.update(exported(checked, "repair").decode())
    assert found(run(server.url, "shapes.ttl", dataset="after")) == set()
    listed = turtle(SHAPES.replace("^good", "^$"), "listing.ttl")
    values = {each.value for each in run(server.url, listed, dataset="all").findings()}
    assert values == {f"good {each}" for each in texts}


def test_the_plan_and_the_count_agree_with_the_repair_file_on_what_it_leaves_out():
    links = ["http://x.org/é?a=%20#b", "urn:a:b", "http://u@x.org:80", "http://x.org/a%b", "other"]
    links += ["http://x.org/a#b#c", "http://x.org:port/", "http://x.org/[1]", "http://x.org/a|b"]
    values = [
        json.dumps(each, ensure_ascii=False) for each in [*NAMED, "a\x01", "b\x1f", "c:\\users"]
    ]
    values += ['"d"@nl-BE', '"e"@sr-Latn-RS', *(f"<{each}>" for each in links)]
    statements = [(f"{EX}b{n}", each) for n, each in enumerate(values)]
    statements += [(each, '"f"') for each in links if each != "other"]
    file = checked_with(statements)
    file.write_text(file.read_text() + f'[] a <{EX}Book> ; <{EX}kind> "f" .')
    checked = run(file, turtle(SHAPES, "shapes.ttl"))
    for value in {each.value for each in checked.findings()}:
        checked = decide(checked, "replace", ":kind", value, "good")
    named = [each.can_be_named for step in corrections.steps(checked) for each in step]
    assert (named.count(True), named.count(False)) == (13, 16)
    assert corrections.count(checked) == (0, 29, 16)
    assert [each.repaired for each in Priorities(checked).plan()] == [13]
