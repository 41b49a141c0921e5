import ast
import re
from string import Formatter

import pytest

from keur.checks import CHECKS
from keur.exports import FORMATS
from keur.messages import catalogue, share
from keur.profiles import builtin
from keur.profiles.reading import load_profile
from tests.support import ROOT, command, exported, rows, run, turtle


def test_every_message_is_translated_with_the_same_placeholders():
    def placeholders(language):
        return {
            key: {name for _, name, _, _ in Formatter().parse(text) if name}
            for key, text in catalogue(language).items()
        }

    assert placeholders("nl") == placeholders("en")
    copied = [key for key, text in catalogue("en").items() if catalogue("nl")[key] == text]
    assert [key for key in copied if len(re.sub(r"{\w+}", "", catalogue("en")[key])) > 30] == []


def test_every_key_in_the_source_is_in_the_catalogue():
    keys = {re.sub(r"\.(one|other)$", "", key) for key in catalogue("en")}
    named = {
        node.args[at].value
        for file in (ROOT / "src").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and re.search(r"(say|message|Error)$", ast.unparse(node.func))
        for at in range(min(2, len(node.args)))
        if isinstance(node.args[at], ast.Constant)
        and re.fullmatch(r"\w+\.[\w.]+", node.args[at].value)
    }
    named |= {f"download.{name}" for name in FORMATS}
    groups = {
        row.group
        for name in builtin.names()
        for each in load_profile(name).entities
        for row in each.elements
    }
    named |= {"group." + group.lower().replace(" ", "_") for group in groups if group}
    assert len(named) > 200
    assert named - keys == set()


@pytest.mark.parametrize(
    ("part", "whole", "english", "dutch"),
    [
        (9997, 10_000, "99.97%", "99,97%"),
        (1, 10**6, "0.0001%", "0,0001%"),
        (3, 3, "100%", "100%"),
        (0, 0, "–", "–"),
    ],
)
def test_a_share_is_never_rounded_to_all_or_none(part, whole, english, dutch):
    assert (share(part, whole, "en"), share(part, whole, "nl")) == (english, dutch)


def test_the_table_of_checks_agrees_with_the_catalogue_and_the_docs():
    assert [key[6:] for key in catalogue("en") if key.startswith("check.")] == list(CHECKS)
    pages = (ROOT / f"docs/{name}.md" for name in ("checks", "shacl", "links", "thesauri"))
    text = "".join(each.read_text(encoding="utf-8") for each in pages)
    assert [name for name in CHECKS if f"`{name}`" not in text] == []


def test_dutch_uses_the_official_labels():
    first = rows(exported(run(turtle(":a a rdac:C10007 .")), language="nl"))[0]
    assert first["message"] == "Het verplichte element ‘hoofdtitel’ ontbreekt."
    assert "bestaat niet" in command("check", "absent.ttl", "--lang=nl").stderr
