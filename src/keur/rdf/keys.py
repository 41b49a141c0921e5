"""What is left of a text without its case, accents, punctuation and leading article."""

import re
import unicodedata
from functools import lru_cache

_ARTICLES = "the|an|a|de|het|een|der|die|das|ein|eine|le|la|les|un|une|el|los|las|una|il|lo|gli"
LEADING_ARTICLE = f"^[^a-z0-9]*(({_ARTICLES})[\\]>)]* |l'|'t )"
"""English, Dutch, German, French, Spanish and Italian. It reads a text that is `unaccented`.

A space must follow, so that neither "A. Smith" nor "Le, Thi" loses its first word.
"""

# Unicode does not take these letters apart.
_WHOLE = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe"}
_PLAINER = str.maketrans(_WHOLE | dict.fromkeys("’‘ʼ", "'") | dict.fromkeys("\t\n\r", " "))
# Only the marks of European scripts and of transliteration go. In other scripts a mark is a vowel.
_ACCENTS = re.compile("[\u02b9-\u02ff\u0300-\u036f\u1dc0-\u1dff\ufe20-\ufe2f]")
_SIGNS = "+#♭♯♮$£€"
"""These tell C from C++, B from B♭, and $100 from £100."""


def unaccented(text: str) -> str:
    """In lower case too. An accent becomes a full stop, so that "thé" is not yet an article."""
    lower = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return _ACCENTS.sub(".", lower.translate(_PLAINER))


@lru_cache(maxsize=10_000)
def key_of_text(text: str) -> str:
    """Empty for a text of nothing but punctuation."""
    plain = unaccented(text)
    article = re.match(LEADING_ARTICLE, plain)
    # The pattern takes the letters of other scripts for punctuation.
    if article and not any(each.isalnum() and not each.isascii() for each in article[0]):
        plain = plain[article.end() :]
    kept = (e if e in _SIGNS or unicodedata.category(e)[0] in "LNM" else " " for e in plain)
    # Only between digits does a gap count, or else volume 1.2 would be volume 12.
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join("".join(kept).split()))
