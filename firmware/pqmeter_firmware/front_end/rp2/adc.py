"""The RP2040's built-in converter, which runs freely through its three pins."""

from ...kernel.fixed import loop
from ...kernel.rings import Words
from ...layout import RP2_EXTRA_STEPS, SAMPLE_MIN
from ...wideband_layout import DECIMATION, STREAM_START, STREAM_WORDS, TURNS
from ..state import State
from .stream import deliver, next_transfer


def put_conversions(state: State, words: Words, samples: Words) -> None:
    for _ in loop(DECIMATION):
        first = next_transfer(state, words, samples, 3, STREAM_WORDS // 3)
        if first >= 0:
            raw: tuple[int, ...] = ()
            for n in range(3):
                at = words[STREAM_START] + (first + words[TURNS + n]) % STREAM_WORDS
                raw = *raw, straightened(words[at])
            deliver(state, samples, raw, 0)  # type: ignore[arg-type]


def straightened(code: int) -> int:
    """In units of the narrow codes. They overrun the full scale; RP2_GAIN allows for it."""
    return (2 * code + RP2_EXTRA_STEPS * (wide_halves(code) - 4) << 11) + SAMPLE_MIN


def wide_halves(code: int) -> int:
    """How many halves of the wide codes 512, 1536, 2560 and 3584 lie below this one's middle."""
    return (code + 511 >> 10) + (code + 512 >> 10)
