"""The certificate authorities that keur trusts."""

import os
import ssl
from pathlib import Path

import certifi


def trusting_context() -> ssl.SSLContext:
    """It trusts what the system trusts, and `SSL_CERT_FILE`.

    Python from python.org knows no authority on macOS until its user runs a script. certifi's
    list then stands in. It goes in the environment, where the libraries for mail look too.
    """
    context, folder = ssl.create_default_context(), ssl.get_default_verify_paths().capath
    # The certificates in a folder are read only when they are needed, so they are not counted.
    if not (context.cert_store_stats()["x509"] or (folder and any(Path(folder).glob("*")))):
        os.environ["SSL_CERT_FILE"] = certifi.where()
        context.load_verify_locations(certifi.where())
    return context
