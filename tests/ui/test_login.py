import time

import pytest
from streamlit import auth_util
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

from keur.monitor.access import Access
from keur.ui import guard, login


@pytest.mark.parametrize(
    ("verified", "name"),
    [
        (True, "a@example.org"),
        ("true", "a@example.org"),
        (False, "17"),
        ("false", "17"),
        (None, "17"),
    ],
)
def test_only_an_address_that_is_said_to_be_verified_counts(verified, name):
    claims = {"sub": "17", "email": "a@example.org", "oid": "abc"}
    claims |= {} if verified is None else {"email_verified": verified}
    assert login.name_in(claims) == name
    assert login.name_in(claims, "oid") == "abc"


def test_a_login_ends_after_a_working_day(monkeypatch):
    access = Access(user_header="X-User", editors=("a",))
    monkeypatch.setattr(guard, "current", lambda: access)

    def role_after(hours):
        return guard.Visitor("a", "", "", login.end_of({"iat": time.time() - hours * 3600})).role

    assert (role_after(9), role_after(11), login.end_of({})) == ("editor", "nobody", 0)


def test_every_part_of_streamlits_cookie_is_in_the_proof():
    """This fails if Streamlit changes how it names its cookie, or the parts of a large one."""
    cookies = {}
    claims = {"groups": "g" * 10_000}
    auth_util.set_cookie_with_chunks(
        cookies.__setitem__,
        lambda _, value: value.encode(),
        USER_COOKIE_NAME,
        claims,
        cookie_attr_size=0,
    )
    assert len(cookies) > 2
    assert login.cookie_in(cookies | {"_streamlit_user_tokens": "other"}).split(" ", 1) == [
        cookies[USER_COOKIE_NAME],
        " ".join(list(cookies.values())[1:]),
    ]
