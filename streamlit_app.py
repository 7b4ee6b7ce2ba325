"""Starts the app from a checkout: `streamlit run streamlit_app.py`. Once installed, `disclosure app` does the same."""

from disclosure.app.page import show

show()
