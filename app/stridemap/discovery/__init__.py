"""Maps and clusters of walking, found without labels."""
