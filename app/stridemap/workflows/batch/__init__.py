"""Analyse many files, in parallel, into one cohort table."""
