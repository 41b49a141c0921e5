"""The dashboard, for `streamlit run dashboard.py`."""

import streamlit as st

from keur.ui import server
from keur.ui.app import main

if __name__ == "__main__":
    # Streamlit imports this file to find the app, and then runs it for each page.
    main()
else:
    app = st.App(__file__, **server.extensions())
