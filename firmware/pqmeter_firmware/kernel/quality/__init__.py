"""The integer arithmetic of RMS, harmonics and flicker. See docs/reference/power-quality.md."""
