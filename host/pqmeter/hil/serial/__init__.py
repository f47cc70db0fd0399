"""The serial route: samples are injected, and every bit is compared with the reference."""
