"""From a prepared signal to a timeline of activities."""
