"""The parts of a result, gathered from the history, the fits and the forecast."""
