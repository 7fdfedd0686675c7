"""relgate's speed and memory, as ratios to its peers' in the same run."""
