"""Walking, stairs and slopes from a thigh-worn sensor."""

__version__ = "0.3.0"
