"""Work with a running board: the monitor and its log, captures, and calibration."""
