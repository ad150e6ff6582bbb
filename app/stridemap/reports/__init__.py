"""The PDF and the exported tables."""
