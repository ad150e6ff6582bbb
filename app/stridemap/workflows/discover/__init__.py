"""Map a person's walking, and find their stairs without labels."""
