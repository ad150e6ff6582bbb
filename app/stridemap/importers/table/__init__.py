"""Any table of time, x, y and z."""
