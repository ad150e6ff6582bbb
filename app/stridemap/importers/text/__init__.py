"""Text as people really save it. Every reader of a table goes through this package."""
