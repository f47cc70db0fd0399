"""The RP2040's front ends. DMA brings the samples at 8 kHz, and each interrupt takes four."""
