"""Makes up the conforming records of one publication, as Turtle terms."""

from random import Random

from stdnum import ean

BASE = "https://example.org/catalogus/"
CLASSES = {"w": "C10001", "e": "C10006", "m": "C10007", "i": "C10003"}
AUTHORS = 400
PUBLISHERS = ("De Voorbeeldpers", "Uitgeverij Proefdruk", "Boekerij Fictief", "Het Testfonds")
_THINGS = (
    *("Het huis", "De brug", "Een zomer", "De laatste trein", "Het licht", "De stilte"),
    *("Een winter", "De tuin", "Het geheim", "De molen", "Een reis", "De vuurtoren"),
    *("Het atelier", "De veerpont", "Een ochtend", "De kaart", "Het café", "De boomgaard"),
)
_PLACES = (
    *("aan de dijk", "in de polder", "bij de haven", "op de Wadden", "achter de duinen"),
    *("langs de IJssel", "in Fryslân", "van het noorden", "onder de linden", "aan de Maas"),
    *("in de mist", "tussen de rivieren", "op de heide", "van de overkant", "in België"),
)
_CITIES = ("Amsterdam", "Utrecht", "Antwerpen", "Groningen", "Leeuwarden", "Den Haag")
# Content type, media type and carrier type of a book, an e-book and an audiobook.
_FORMS = (("1020", "1007", "1049"), ("1020", "1003", "1018"), ("1012", "1001", "1004"))

Record = dict[str, list[str]]
"""Values by element number. Its first digit tells the entity."""


def iri(letter: str, number: int) -> str:
    return f"{BASE}{letter}/{number}"


def publication(number: int, random: Random) -> Record:
    work, expression, manifestation, item = (f"<{iri(letter, number)}>" for letter in CLASSES)
    title = f'"{random.choice(_THINGS)} {random.choice(_PLACES)}"@nl'
    content, media, carrier = random.choices(_FORMS, [7, 2, 1])[0]
    is_audio, year = content == "1012", random.randint(1970, 2024)
    # No agency hands out the group 979-5.
    isbn = f"9795{number:08}"
    always = {
        "10088": title,
        "10004": random.choice(['"roman"', '"roman"', '"verhalen"', '"poëzie"', '"reisverslag"']),
        "10365": "rdaep:1001",
        "10065": f"<{iri('a', random.randrange(AUTHORS))}>",
        "10078": expression,
        "20312": title,
        "20231": work,
        "20001": f"rdaco:{content}",
        "20006": random.choices(['"dut"', '"fry"', '"eng"'], [17, 1, 2])[0],
        "30156": title,
        "30139": expression,
        "30103": item,
        "30002": f"rdamt:{media}",
        "30001": f"rdact:{carrier}",
        "30003": "rdami:1001",
        "30182": '"1 audiodisc"' if is_audio else f'"{random.randint(48, 640)} pagina\'s"',
        "30011": f'"{year}"',
        "40001": f'"EX-{number:07}"',
        "40049": manifestation,
        "40162": f'"Magazijn {random.choice("ABCD")}"',
        "40136": f"<{iri('o', 1)}>",
    }
    sometimes = {
        "10223": (0.6, title.replace('"@', ' (roman)"@')),
        "10219": (0.4, f'"{year - random.randint(0, 3)}"'),
        "10256": (0.7, random.choice(['"geschiedenis"', '"familie"', '"natuur"', '"water"'])),
        "20214": (0.5, f'"{year}"'),
        "20219": (0.9 if is_audio else 0, f'"PT{random.randint(1, 9)}H{random.randint(1, 59)}M"'),
        "20322": (0.3, random.choice(['"volwassenen"', '"jeugd"'])),
        "30004": (0.93, f'"ISBN {isbn}{ean.calc_check_digit(isbn)}"'),
        "30007": (0.45, f'"{year}"'),
        "30088": (0.95, f'"{random.choice(_CITIES)}"'),
        "30083": (0.97, f'"{random.choice(PUBLISHERS)}"'),
        "30133": (0.35, f'"{random.randint(2, 9)}e druk"'),
        "30169": (0.98 if carrier != "1018" else 0, f'"{random.randint(18, 28)} cm"'),
        "30309": (0.5 if carrier == "1049" else 0, random.choice(["rdatb:1001", "rdatb:1002"])),
        "30018": (0.9 if carrier == "1018" else 0, "rdaft:1002"),
        "40028": (0.1, '"Band beschadigd"'),
    }
    if carrier == "1018":
        always["30096"] = '"EPUB"'
    always |= {key: value for key, (chance, value) in sometimes.items() if random.random() < chance}
    return {key: [value] for key, value in always.items()}
