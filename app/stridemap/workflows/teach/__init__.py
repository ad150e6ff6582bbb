"""Teach a model from a patient's labels, and say how it did."""
