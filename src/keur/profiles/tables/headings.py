"""The headings under which people write each column. All keys here are squeezed."""

from keur.profiles.tables.draft import COLUMNS, squeezed


def _by_heading(**headings: str) -> dict[str, str]:
    return {each: column for column, own in headings.items() for each in own.split()}


ENGLISH = {squeezed(column): column for column in COLUMNS} | _by_heading(
    valueConstraint="constraint",
    valueConstraintType="constrainttype",
    target="targetclass",
    mandatory="required",
    ignoreProps="ignoredproperties",
    minCount="min minoccur minoccurs",
    maxCount="max maxoccur maxoccurs",
    note="notes comment comments remark remarks",
)
DUTCH = _by_heading(
    shapeID="entiteit domein",
    target="doelklasse klasse",
    closed="gesloten",
    group="groep",
    propertyLabel="naam elementnaam",
    obligation="verplichting verpl",
    mandatory="verplicht",
    repeatable="herhaalbaar",
    minCount="minimum minimaal minimumaantal",
    maxCount="maximum maximaal maximumaantal",
    recordingMethod="vastlegging vastleggingsmethode",
    valueNodeType="waardetype soortwaarde",
    valueDataType="gegevenstype",
    range="bereik",
    scheme="waardelijst waardenlijst termenlijst",
    valueConstraint="beperking waardebeperking",
    valueConstraintType="beperkingstype soortbeperking",
    severity="ernst",
    appliesIf="voorwaarde geldtals",
    unique="uniek",
    duplicateKey="dubbelensleutel",
    uniqueLang="eenpertaal éénpertaal uniekpertaal",
    differsFrom="verschiltvan",
    notAfter="nietna",
    note="opm opmerking opmerkingen toelichting notitie reden",
)
EVERYDAY = _by_heading(
    shapeID="shape entity domain",
    propertyID="element property eigenschap kenmerk curie iri uri",
    valueDataType="datatype",
    note="reason",
)
"""These count only in a table without `propertyID`. Beside it they may mean something else."""
NOT_READ = _by_heading(
    valueConstraint="""pattern regex picklist allowedvalues hasvalue languagein minlength maxlength
        mininclusive maxinclusive minexclusive maxexclusive patroon""",
    valueDataType="datatype",
    valueNodeType="nodekind nodetype",
    minCount="cardinality kardinaliteit",
)
"""Headings that plainly stand over rules, with the column in which keur takes such a rule."""
