"""The signs of a spoilt text or link, as patterns that Python and every store read alike.

A store uses them to pick out the few values that keur must look at. A sign proves nothing: the
constraints in `constraints/spoilage.py` decide.
"""

from keur.rdf.patterns import any_text

PLACEHOLDERS = (
    *("null", "NULL", "(null)", "undefined", "NaN", "NaT", "<NA>", "\\N", "[object Object]"),
    *("#N/A", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#DIV/0!", "#NULL!"),
    *("#N/B", "#WAARDE!", "#VERW!", "#NAAM?"),
)
"""What programs and spreadsheets write for nothing. The last four are Dutch Excel's.

Case counts, and "None" and "nan" are left out, because each of those is also a word, a name or a
language code.
"""
PLACEHOLDER_TEXT = f"^[ \t\n\r]*{any_text(PLACEHOLDERS)}[ \t\n\r]*$"
PLACEHOLDER_LINK = "[/#=:](null|NULL|undefined|NaN)/?$"

PLAIN_TEXT = "^[!-%'-~][ -%'-~]*$"
"""Printable ASCII that starts with a visible character and has no `&`. It is never garbled."""

# UTF-8 writes a letter as a lead byte and one or two further bytes. Read in a code page, those
# become characters that hardly ever stand together.
_WESTERN = "[\x80-\xbf\u0104\u0105\u0131-\u017e\u0192\u02c6-\u02dd\u2013-\u2122]"
_CYRILLIC = "[\xa0-\xbb\u0401-\u040f\u0451-\u045f\u0490\u0491\u2013-\u2122]"
GARBLING = "|".join(
    [
        f"[Â-ßĂĐĹ]{_WESTERN}|[à-ôăđ]{_WESTERN}{_WESTERN}|[ÂÃ] ",  # Latin code pages
        f"[ВГДЕРС]{_CYRILLIC}|вЂ",  # Windows-1251
        "[√¬≈├┬┼]|‚Ä|ΓÇ",  # Mac Roman and DOS
        "&#?[0-9A-Za-z]+;",
        # Not every store can name a control character, so those are what is left over.
        "[^\t\n\r -\ufffc]|[\x7f-\x9f]|\ufffd",
    ]
)

_IN_A_LINK = "[A-Za-z0-9._~!$&'()*+,;=:@/?-]"
PLAIN_LINK = (
    f"^(https?://[A-Za-z0-9._-]+(:[0-9]+)?([/?]{_IN_A_LINK}*)?|(urn|mailto|info|tel):"
    f"[A-Za-z0-9+]{_IN_A_LINK}*)(#{_IN_A_LINK}*)?$"
)
"""The usual forms of a valid IRI."""
AS_GOOD_AS_PLAIN = "%[0-9A-Fa-f][0-9A-Fa-f]|[\xa0-\ud7ff]"
"""An IRI may have these wherever it may have a `_`."""
