"""A release gate that forecasts the defects left from a tracker's history."""

__version__ = "0.1.0"
