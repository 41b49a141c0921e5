"""Check a library's RDF catalogue against its application profile.

`check`, `Run` and `KeurError` are the public interface. Every module is internal.
"""

from keur.api import Run, check
from keur.errors import KeurError
from keur.version import __version__

__all__ = ["KeurError", "Run", "__version__", "check"]
