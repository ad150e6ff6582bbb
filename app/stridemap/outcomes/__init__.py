"""Clinical figures from a timeline."""
