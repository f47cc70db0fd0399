"""Frequency and the three sequences, at every sample. docs/estimator.md is the map."""
