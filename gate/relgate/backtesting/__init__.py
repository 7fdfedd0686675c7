"""How forecasts made in the past turned out."""
