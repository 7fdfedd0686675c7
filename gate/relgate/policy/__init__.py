"""From a forecast and the rules to a verdict."""
