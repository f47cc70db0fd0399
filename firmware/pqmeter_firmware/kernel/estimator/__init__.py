"""Frequency and the three sequences, at every sample. docs/internals/estimator.md is the map."""
