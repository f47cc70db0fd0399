"""The integer arithmetic of RMS, harmonics and flicker. docs/power-quality.md is the map."""
