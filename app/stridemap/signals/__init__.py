"""Signal processing: from a recording to a calibrated, upright 20 Hz signal, its steps and slopes."""
