"""The divider in the single-cycle I/O block: RP2040 data sheet, 2.3.1.5."""

SIO = 0xD0000000
UDIVIDEND, UDIVISOR, DIVIDEND, DIVISOR, QUOTIENT, REMAINDER, DIVIDER_CSR = range(0x60, 0x7C, 4)
DIVIDER_CYCLES = 8
