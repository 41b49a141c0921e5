"""These fail if SPARQLWrapper changes the private methods that keur leans on."""

from urllib.parse import parse_qs

from keur.stores.sparqlwrapper import post_request


def test_a_query_is_posted_as_a_query_whatever_its_comments_say():
    text = "# A comment\n# The address was created here\nSELECT * { ?s ?p 'é' }"
    request = post_request("http://example.org/sparql?key=1", text, {"infer": "false"})
    assert (request.method, str(request.url)) == ("POST", "http://example.org/sparql?key=1")
    assert request.headers["Content-Type"] == "application/x-www-form-urlencoded"
    assert parse_qs(request.content.decode()) == {"query": [text], "infer": ["false"]}
