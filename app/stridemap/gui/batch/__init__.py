"""Processing a folder of recordings from the window."""
