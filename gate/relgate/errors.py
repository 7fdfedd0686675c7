"""The error that ends a run without a verdict."""


class RelgateError(Exception):
    """Bad usage, input or tracker answer. The message names the cause and the remedy."""
