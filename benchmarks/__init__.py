"""Measurements of relgate, run from the repository's root."""
