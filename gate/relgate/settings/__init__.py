"""Options from flags and configuration, checked once."""
