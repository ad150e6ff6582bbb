"""Leg angles, and the shanks and intent inferred from the thighs."""
