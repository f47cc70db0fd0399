"""Waveforms in delimited text, captures among them."""
