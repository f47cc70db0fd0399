"""The little that must be in assembler: the waits for the RP2040's converters, and for interrupts.

Through `machine`, or in viper, each converter's reading costs some 700 cycles more.
"""

# mypy: ignore-errors
# ruff: noqa: F821, ANN001, ANN201

import micropython


@micropython.asm_thumb
def nap(r0):
    """Until the next interrupt. Returns whether `ticks_us` is still short of r0.

    `sleep_ms` would keep the core spinning.
    """
    wfi()
    mov(r1, 0x40)
    lsl(r1, r1, 16)
    mov(r2, 0x54)
    lsl(r2, r2, 4)
    add(r1, r1, r2)
    lsl(r1, r1, 8)  # 0x40054000, the timer
    ldr(r1, [r1, 0x28])  # TIMERAWL
    sub(r0, r1, r0)
    lsl(r0, r0, 2)  # ticks have 30 bits
    lsr(r0, r0, 31)


@micropython.asm_thumb
def convert_six(r0):
    """Words 1 to 6 get the codes. Word 8 is the ADC's address, and 9 to 14 are values for CS."""
    ldr(r1, [r0, 32])
    mov(r3, 6)
    mov(r4, 1)
    lsl(r4, r4, 8)  # READY
    label(convert)
    ldr(r2, [r0, 36])
    str(r2, [r1, 0])
    add(r2, 4)  # START_ONCE
    str(r2, [r1, 0])
    label(wait)
    ldr(r2, [r1, 0])
    tst(r2, r4)
    beq(wait)
    ldr(r2, [r1, 4])  # RESULT
    add(r0, 4)
    str(r2, [r0, 0])
    sub(r3, 1)
    bne(convert)


@micropython.asm_thumb
def read_frame(r0):
    """Words 1 to 4 get 15 bytes. Word 8 is the SPI's address, 9 is SIO's, and 10 the bit of CS."""
    ldr(r1, [r0, 32])
    ldr(r5, [r0, 36])
    ldr(r6, [r0, 40])
    str(r6, [r5, 24])  # GPIO_OUT_CLR
    mov(r3, 15)
    mov(r4, 4)  # RNE: a byte has come
    mov(r7, 0)
    str(r7, [r1, 8])  # SSPDR; one byte ahead, so that the clock never pauses
    label(exchange)
    sub(r3, 1)
    beq(wait)
    str(r7, [r1, 8])
    label(wait)
    ldr(r2, [r1, 12])  # SSPSR
    tst(r2, r4)
    beq(wait)
    ldr(r2, [r1, 8])
    strb(r2, [r0, 4])
    add(r0, 1)
    cmp(r3, 0)
    bne(exchange)
    str(r6, [r5, 20])  # GPIO_OUT_SET
