"""An emulated Pico, with models of its converters and of what its cables lead to."""
