"""From a recording to its outcomes, its PDF and its exports."""
