"""The little that must be in assembler: the wait for interrupts, and a quick look at the DMA."""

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
def copy_register(r0):
    """Word 1 gets the register whose address is in word 8."""
    ldr(r1, [r0, 32])
    ldr(r1, [r1, 0])
    str(r1, [r0, 4])
