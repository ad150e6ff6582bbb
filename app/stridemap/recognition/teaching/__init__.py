"""Adapting the built-in network to one patient, or a few, from minutes of labels and without torch."""
