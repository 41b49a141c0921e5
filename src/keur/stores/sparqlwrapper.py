"""Has SPARQLWrapper encode a query as the SPARQL protocol prescribes.

This is the only module that leans on SPARQLWrapper's private methods. Its own way of sending cannot
be used: it follows redirects with the password, and shares one opener between all threads.
`tests/stores/test_sparqlwrapper.py` fails if those methods change.
"""

from collections.abc import Mapping

import httpx
from SPARQLWrapper import POST, SPARQLWrapper


class _Select(SPARQLWrapper):
    def _parseQueryType(self, query: str) -> str:
        # SPARQLWrapper guesses from keywords, and can take a comment for an update.
        return "SELECT"


def post_request(url: str, query: str, parameters: Mapping[str, str]) -> httpx.Request:
    wrapper = _Select(url)
    wrapper.setMethod(POST)
    wrapper.setOnlyConneg(True)
    wrapper.setQuery(query)
    for name, value in parameters.items():
        wrapper.addParameter(name, value)
    made = wrapper._createRequest()
    assert isinstance(made.data, bytes)
    return httpx.Request("POST", url, headers=made.header_items(), content=made.data)
