"""Measures the forecast on real histories, and fits the built-in release prior."""
