"""A bound on a function's time. Its jumps all go forward, so there is a longest way through."""

from collections.abc import Sequence

ENTRY_AND_EXIT = 17  # MicroPython's `push` and `pop`


def most_cycles(code: Sequence[int]) -> int:
    """Whatever the input, with a Cortex-M0+'s timings and memory that never waits."""
    reached = {0: ENTRY_AND_EXIT}  # the most cycles by which each halfword may be reached
    for at in range(len(code)):
        if at in reached:
            for distance, cycles in _ways_on(code, at):
                if distance <= 0:
                    raise ValueError("it has a loop")
                reached[at + distance] = max(reached.get(at + distance, 0), reached[at] + cycles)
    return reached[len(code)]


def _ways_on(code: Sequence[int], at: int) -> list[tuple[int, int]]:
    """How far the instruction may go, in halfwords, and in how many cycles."""
    word = code[at]
    if word >> 12 == 0xD:
        return [(1, 1), (_jump(word, 8), 2)]
    if word >> 11 == 0x1C:
        return [(_jump(word, 11), 2)]
    if word >> 11 == 0x1E:
        is_jump = code[at + 1] >> 14 == 3  # or else it moves the interrupt mask
        return [(2 + is_jump * ((word & 0x7FF) << 11 | code[at + 1] & 0x7FF), 3)]
    if word & 0xF600 == 0xB400:  # push or pop
        return [(1, 1 + (word & 0xFF).bit_count())]
    return [(1, 2 if 0x4800 <= word < 0xA000 else 1)]  # a load or a store takes two


def _jump(word: int, bits: int) -> int:
    sign = 1 << bits - 1
    return 2 + (word & 2 * sign - 1 ^ sign) - sign
