"""Jinja templates, styles and script of the report."""
