"""Features of short windows of signal."""
