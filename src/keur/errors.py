"""The errors that keur explains to its user, and its exit statuses."""

from collections.abc import Sequence

from keur.messages import Message, Parameter

CONFORMS, VIOLATIONS, NO_VERDICT, STOPPED = 0, 1, 2, 130


class KeurError(Exception):
    """Bad input or a source out of reach. The text names the cause and the remedy."""

    def __init__(self, key: str, /, **parameters: Parameter) -> None:
        self.message = Message(key, parameters)
        super().__init__(self.message.text())

    @classmethod
    def of(cls, problems: Sequence[Message]) -> "KeurError":
        """Several problems in one go, so that nobody has to find them one by one."""
        if len(problems) == 1:
            return cls(problems[0].key, **problems[0].parameters)
        return cls("word.problems", count=len(problems), problems=tuple(problems))


class QueryError(KeurError):
    """One question about the data got no complete answer. Others still may."""


def reason(error: BaseException) -> str:
    """The system's own words for an error, without its number or path."""
    return getattr(error, "strerror", None) or str(error) or type(error).__name__
