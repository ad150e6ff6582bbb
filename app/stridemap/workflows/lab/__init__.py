"""The Methods lab: train and compare recipes on labelled files."""
