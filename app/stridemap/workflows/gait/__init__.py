"""Gait inference: leg angles, replay, and training its models."""
