"""Thigh and shank angles from gyroscopes."""
