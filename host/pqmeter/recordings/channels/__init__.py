"""Which of a file's channels are the voltages, and how they are connected."""
