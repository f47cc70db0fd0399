"""The integer arithmetic of RMS values and harmonics. docs/power-quality.md is the map."""
