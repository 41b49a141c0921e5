"""The Streamlit dashboard. It reads stored runs; one module per page is in `views`."""
