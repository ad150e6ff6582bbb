"""The clinic folder: patients, recordings, labels and settings."""
