"""The example patient: a simulated week, which supports no claim about accuracy."""
