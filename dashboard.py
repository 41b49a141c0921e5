"""The dashboard, for `streamlit run dashboard.py`."""

from keur.ui.app import main

main()
