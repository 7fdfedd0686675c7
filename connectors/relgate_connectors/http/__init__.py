"""The one way that relgate talks to a server."""
