"""The DAC route with no hardware: models of the DAC, the filter and the meter's pins."""
