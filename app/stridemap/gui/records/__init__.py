"""Patients and their recordings: the list on the left, and its dialogs."""
