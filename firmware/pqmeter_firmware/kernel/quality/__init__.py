"""The integer arithmetic of RMS, harmonics and flicker. See docs/internals/sample-path.md."""
