import threading

import pytest

from keur.errors import KeurError
from keur.ui import background


def test_a_dataset_is_started_only_once_at_a_time():
    released = threading.Event()
    background.start("twice", lambda: released.wait() and background.Outcome(None))
    with pytest.raises(KeurError, match="twice"):
        background.start("twice", released.wait)
    released.set()
