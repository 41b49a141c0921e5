"""Segments through links, and a file for each of a thousand segments."""

from functools import partial

from benchmarks.bench import FOLDER, KEUR, ROUNDS, catalogue, keur, measure, report, side_by_side

_SUPPLIERS, _OBJECTS = 1000, 20
_PROFILE = """shapeID,target,propertyID,mandatory
Aggregation,ore:Aggregation,edm:dataProvider,TRUE
Object,edm:ProvidedCHO,dct:title,TRUE
,,dct:date,TRUE
"""


def handover() -> None:
    data = catalogue(1_000_000)
    linked, usual = side_by_side(
        ROUNDS, partial(keur, *data, "--by=carrierType"), partial(keur, *data)
    )
    result = f"{linked.seconds:.1f} s against {usual.seconds:.1f} s: "
    result += f"{linked.seconds / usual.seconds:.2f}×, in {linked.megabytes:.0f} MB"
    report("1M triples with segments through links, against a usual check", result)
    place = f"--workspace={FOLDER / 'suppliers'}"
    measure([*KEUR, "check", *_suppliers(), "--by=edm:dataProvider", place])
    for form in ("csv", "xlsx", "html"):
        folder = FOLDER / f"each-{form}"
        cost, _ = measure(
            [*KEUR, "export", "--per-segment", f"--format={form}", "-o", folder, place]
        )
        if (count := len(list(folder.iterdir()))) != _SUPPLIERS:
            raise RuntimeError(f"{count} files were written")
        result = f"{cost.seconds:.0f} s, in {cost.megabytes:.0f} MB"
        report(f"A file for each of {_SUPPLIERS:,} segments, as `{form}`", result)


def _suppliers() -> list[str]:
    """Each object has two violations, and takes its supplier from its aggregation."""
    data, profile = FOLDER / "suppliers.ttl", FOLDER / "suppliers.csv"
    profile.write_text(_PROFILE)
    with data.open("w") as lines:
        lines.write("PREFIX edm: <http://www.europeana.eu/schemas/edm/>\n")
        lines.write("PREFIX ore: <http://www.openarchives.org/ore/terms/>\n")
        lines.write("PREFIX : <http://example.org/>\n")
        for number in range(_SUPPLIERS * _OBJECTS):
            supplier = f'edm:dataProvider "Supplier {number % _SUPPLIERS}"'
            lines.write(
                f":a{number} a ore:Aggregation ; {supplier} ; edm:aggregatedCHO :o{number} .\n"
            )
            lines.write(f":o{number} a edm:ProvidedCHO .\n")
    return [str(data), f"--profile={profile}"]
