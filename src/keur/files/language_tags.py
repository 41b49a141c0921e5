"""Gives language tags back the capitals that the parser took away, as in `en-GB`."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pyoxigraph import Literal, Quad, RdfFormat, parse

from keur.files import text
from keur.files.gather import Document

_TAG = re.compile(rb"""(?:"@language"\s*:\s*"|xml:lang\s*=\s*["']|["']@)([A-Za-z][\w-]*)""")


def capitalised_tags(documents: Sequence[Document]) -> dict[str, str]:
    """By their lower case. Of a tag that is written in several ways, the commonest counts."""
    chunks = (chunk for each in documents for chunk in text.chunks_of_lines(each.path))
    uses = Counter(tag.decode() for chunk in chunks for tag in _TAG.findall(chunk))
    usual = {tag.lower(): tag for tag, _ in reversed(uses.most_common())}
    return {lower: tag for lower, tag in usual.items() if tag != lower}


def with_tags(quads: Iterable[Quad], tags: Mapping[str, str]) -> Iterator[Quad]:
    for quad in quads:
        value = quad.object
        if type(value) is Literal and not value.direction and value.language in tags:
            # Only the lenient JSON-LD parser makes a literal with such a tag.
            tagged = {"@value": value.value, "@language": tags[value.language or ""]}
            (made,) = parse(json.dumps({"a:": tagged}), RdfFormat.JSON_LD, lenient=True)
            quad = Quad(quad.subject, quad.predicate, made.object, quad.graph_name)
        yield quad
