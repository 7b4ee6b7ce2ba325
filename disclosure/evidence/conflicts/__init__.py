"""Why no table fits a release."""
