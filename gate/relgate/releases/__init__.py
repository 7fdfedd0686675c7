"""Which releases there are, which one is judged, and the record of the earlier ones."""
