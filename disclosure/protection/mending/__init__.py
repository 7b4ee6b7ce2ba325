"""Mending tables that were suppressed by hand, and patterns that an analyst changes figure by figure.

`given` reads a draft, and says what it would show under a `Cover`. `search` hides more until the audit passes:
`model` poses what the audit found to the engine of `suppression`, and `zeros` plays the outsider who knows which
hidden counts are zero, in every table that the draft allows. `files` and `problems` write the result, `run` audits
those bytes, and `mended` is what the user gets. `hand` is the interface for changing a pattern by hand.
"""
