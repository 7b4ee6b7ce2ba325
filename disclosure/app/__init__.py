"""The app in the browser: a thin face on the library. `server` starts it, and `page` draws it."""
