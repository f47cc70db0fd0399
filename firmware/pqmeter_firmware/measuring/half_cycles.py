"""A half cycle, as the main loop takes it from the interrupt's ring."""

from array import array

from ..layout import BROKEN
from .clock import Clock, Time
from .units import words

DUE, _SECONDS, _TICK, SERIAL_WORD, _FLAGS, _LENGTH, _PLACE, _SQUARES = range(8)
_SEQUENCES = _SQUARES + 6
_PINST = _SEQUENCES + 6


class HalfCycle:
    def __init__(self, clock_ppb: int) -> None:
        self.start = Time()
        self.end = Clock(clock_ppb)
        self.first = self.serial = 0  # the serial numbers of the samples at its two ends
        self.flags = BROKEN  # until it is filled, there is nothing to measure
        self.length = 0  # Q10, in samples
        self.place = -1  # in its window; negative before the first window
        self.squares = words(6)  # Q29, the means: A, B and C, then half of AB, BC and CA
        # Where in the memory these are, until the next half cycle is done with.
        self.sequences = self.pinst = 0

    def fill(self, memory: "array[int]", at: int, before: "HalfCycle") -> None:
        self.start.copy(before.end)
        self.end.set(memory[at + _SECONDS], memory[at + _TICK])
        self.first, self.serial = before.serial, memory[at + SERIAL_WORD]
        self.flags = memory[at + _FLAGS]
        self.length = memory[at + _LENGTH]
        self.place = memory[at + _PLACE]
        squares, self.sequences, self.pinst = self.squares, at + _SEQUENCES, at + _PINST
        at += _SQUARES
        squares[0], squares[1], squares[2] = memory[at], memory[at + 1], memory[at + 2]
        squares[3], squares[4], squares[5] = memory[at + 3], memory[at + 4], memory[at + 5]
