"""activPAL's raw recordings: the binary files and the vendor's CSV exports."""
