"""How far a run is, for the progress bars of the terminal and the dashboard."""

from collections.abc import Callable
from typing import NamedTuple

from keur.messages import Message, message


class Progress(NamedTuple):
    stage: str
    """The name of a message under `stage`, such as `loading` or `checking`."""
    done: int = 0
    total: int = 0
    part: int = 0
    whole: int = 0
    """`part` and `whole` measure a query that is asked in batches, or a download."""
    subject: str = ""
    """What the stage is working on, such as the shape whose own query is running."""

    def described(self) -> Message:
        stage = message(f"stage.{self.stage}")
        if self.subject:
            stage = message("stage.about", stage=stage, subject=self.subject)
        if not self.part:
            return stage
        key = {"fetching": "stage.kilobytes", "linking": "stage.links"}.get(
            self.stage, "stage.part"
        )
        return message(key, stage=stage, part=self.part, whole=self.whole or "?")


Report = Callable[[Progress], None]
