"""Gives blank records names that last from run to run and from store to store, as labels do not."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set

from keur.engine.descriptions import Descriptions
from keur.engine.owners import Owners
from keur.engine.staging import key_of
from keur.evaluation.session import Session
from keur.profiles.model import Profile
from keur.rdf import Term
from keur.runs.findings import BY_CONTENT, BY_LABEL
from keur.sparql import queries
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import GraphPattern


class BlankNames:
    """Any thread may ask."""

    def __init__(self, session: Session, profile: Profile) -> None:
        self._session, self._descriptions = session, Descriptions(session, profile.labels_of)
        targets = {each.name: each.targets for each in profile.entities}
        self._owners = Owners(session, targets, profile.element_set.canonical)

    def rows(
        self,
        entity: str,
        nodes: Iterable[Term],
        blanks: GraphPattern,
        labels: Mapping[str, str],
        offenders: Set[str],
    ) -> Iterator[tuple[str, ...]]:
        """For the table `names`. A record is named by its label if no other has it, and else by
        what is said about it. An offender without a label is described by a few statements.

        `nodes` are the entity's blank records. `blanks` and `labels` may cover other nodes too.
        """
        session, owners = self._session, self._owners
        contents = dict.fromkeys(nodes, 0)
        statements, unlabelled = defaultdict(list), offenders - labels.keys()
        for node, link, value in session.select(queries.statements(STATEMENT, blanks)):
            if node in contents and session.tells_about(node, (node, link.text, value)):
                contents[node] += number_of("statements", link.text, value)
                if key_of(node) in unlabelled:
                    statements[node].append((link.text, value))
        uses = Counter(labels[key] for key in map(key_of, contents) if key in labels)
        owner_of = owners.of(contents)
        taken: Counter[str] = Counter()
        for node in sorted(contents, key=owner_of.__getitem__):
            label = labels.get(key_of(node), "")
            if uses[label] == 1:
                name = BY_LABEL + _digest(entity, label)
            else:
                links = owners.referrers.get(node, ())
                content = contents[node] + sum(
                    number_of("referrers", link, to) for to, link in links
                )
                name = BY_CONTENT + _digest(entity, label, str(content))
            taken[name] += 1
            if taken[name] > 1:
                name += f"-{taken[name]}"
            description = "" if label else self._descriptions.of(statements[node])
            yield entity, key_of(node), name, *owner_of[node], description


def number_of(direction: str, link: str, other: Term) -> int:
    """A statement as a number, so that they add up in any order.

    Stores relabel blank nodes, and rewrite numbers and dates, so those are left out.
    """
    lasting = "" if other.kind == "blank" or other.datatype else other.text
    return int(_digest(direction, link, lasting), 16)


def _digest(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12]
