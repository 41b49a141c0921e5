"""Where the built-in profiles, query templates and dashboard settings are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel holds them inside the package, a checkout at its top level.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent.parent

PROFILES = _ROOT / "profile"
QUERIES = _ROOT / "queries"
STREAMLIT_CONFIG = _ROOT / ".streamlit" / "config.toml"
