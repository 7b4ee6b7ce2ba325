"""What Streamlit runs for `disclosure app`, on every click."""

from disclosure.app.page import show

show()
