"""The little that must be in assembler: the waits for the RP2040's converters, and for interrupts.

Through `machine`, or in viper, each converter's reading costs some 700 cycles more.
"""

# mypy: ignore-errors
# ruff: noqa: F821, ANN001, ANN201

import micropython


@micropython.asm_thumb
def nap(r0, r1, r2, r3):
    """Until `ticks_us` reaches r0, by the clock at r1, or until an interrupt leaves the halfword at
    r2 with none of the bits r3. Returns whether it woke early. `sleep_ms` would only spin."""
    label(sleep)
    wfi()
    ldr(r4, [r1, 0])
    sub(r4, r4, r0)
    lsl(r4, r4, 2)  # ticks have 30 bits
    bpl(done)
    ldrh(r5, [r2, 0])
    tst(r5, r3)
    bne(sleep)
    label(done)
    lsr(r0, r4, 31)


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
