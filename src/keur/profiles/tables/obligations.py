"""The words in which sheets say how much an element is wanted, in English and Dutch."""

import re
from typing import Literal

from keur.profiles.outline import Obligation
from keur.profiles.tables.draft import squeezed

Stated = Obligation | Literal["off"]
"""An element that is `off` has no rules at all."""

_WORDS: dict[Stated, str] = {
    "M": "M, mandatory, required, must, verplicht, vereist, moet",
    "MA": "MA",
    "R": """recommended, should, strongly recommended, highly recommended, aanbevolen,
        sterk aanbevolen, aangeraden, gewenst, wenselijk, zou moeten""",
    "O": """O, optional, could, may, not required, not mandatory, optioneel, facultatief, kan, mag,
        niet verplicht""",
    "off": "off, won't, will not, not used, uit, niet gebruikt, niet gebruiken",
}
_BY_WORD = {squeezed(word): stated for stated, words in _WORDS.items() for word in words.split(",")}
_IF_APPLICABLE = re.compile(
    r"(if|when|where)(applicable|available|known)|(indien|als|waar)"
    r"(vantoepassing|beschikbaar|bekend|aanwezig)"
)
WRITTEN: dict[Stated, str] = {"M": "M", "MA": "MA", "R": "Recommended", "O": "O", "off": "off"}
"""A lone R is not among them, since sheets use it for required, recommended and repeatable."""


def stated_in(text: str) -> Stated | None:
    """None for a text that is no obligation."""
    # MoSCoW's words come with and without their verb, as in "Must have".
    word = squeezed(text).removesuffix("have")
    if (bare := _IF_APPLICABLE.sub("", word)) != word and _BY_WORD.get(bare) in ("M", "R"):
        return "MA"
    return _BY_WORD.get(word)
