"""A self-contained HTML report, to send to a colleague."""

from pathlib import Path
from typing import BinaryIO

import jinja2

from keur.exports import house_rules, summary
from keur.rdf import is_web_address
from keur.runs import groups
from keur.runs.priorities import Priorities
from keur.runs.selection import EVERYTHING
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

EXAMPLES_PER_RULE = 20


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["web_address"] = is_web_address
    examples = [
        (rule, tally, run.findings(wanted, EXAMPLES_PER_RULE))
        for rule, tally in run.tallies()
        for wanted in [run.selection_of(rule, tally.element, tally.severity)]
    ]
    page = environment.get_template("report.html").render(
        run=run,
        words=wording,
        say=wording.say,
        summary=summary,
        house_rules=house_rules.sentences(run, wording),
        groups=examples,
        plan=Priorities(run).plan(),
        causes=groups.causes(run, EVERYTHING, 15, only_fixable=True),
        shown=EXAMPLES_PER_RULE,
    )
    file.write(page.encode())
