"""Who has logged in, from the claims and the cookie that Streamlit keeps.

This is the only module that knows the name of Streamlit's cookie, which is not part of its public
interface. `tests/ui/test_login.py` fails if Streamlit names it otherwise.
"""

import re
from collections.abc import Mapping

LOGIN_SECONDS = 10 * 3600
"""A login lasts a working day. Streamlit's cookie would last a month."""
_COOKIE = re.compile(r"_streamlit_user(_\d+)?")


def name_in(claims: Mapping[str, object], name_claim: str = "") -> str:
    """The name by which `editors` and `viewers` know someone."""
    if name_claim:
        return str(claims.get(name_claim) or "")
    # Anyone can claim an address that the provider does not say that it has verified.
    is_verified = str(claims.get("email_verified")).lower() == "true"
    return str((is_verified and claims.get("email")) or claims.get("sub") or "")


def end_of(claims: Mapping[str, object]) -> float:
    """When the login ends. One that does not say when it began has ended."""
    issued = claims.get("iat")
    return issued + LOGIN_SECONDS if isinstance(issued, int | float) else 0


def cookie_in(cookies: Mapping[str, str]) -> str:
    """The login cookie. Streamlit spreads a large one over numbered parts."""
    return " ".join(cookies[name] for name in sorted(cookies) if _COOKIE.fullmatch(name))
