"""Decodes the text of a recording, a block at a time."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from ... import streams
from ...errors import RecordingError
from .. import limits

CHUNK_BYTES = streams.CHUNK_BYTES
PADDING = "\x1a\0\ufeff"  # what old programs put at the end, and marks left by joining files

_CODE_PAGES = ["gb18030", "cp1251", "cp1252", "cp932", "cp949", "big5"]
_COMMON_CHINESE = re.compile(rb"([\xa1-\xd7][\xa1-\xfe])+")
_EUROPEAN = re.compile(rb"[\x80\x91-\x97\xa0\xa8\xab\xb0-\xb3\xb5\xb8\xb9\xbb\xc0-\xff]+")
_CAPITAL = re.compile(rb"[\xc0-\xdf]")
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


def encoding_of(head: bytes) -> str:
    """Numbers are ASCII in every code page, so a wrong guess can only spoil a name."""
    if encoding := streams.marked_encoding(head):
        return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(b" ".join(re.findall(rb"[A-Za-z]?[\x80-\xff][\x40-\xff]*", head)[:500]))
    return "utf-8"


def _code_page(words: bytes) -> str:
    """Headers hold too few words for statistics alone, so the plain cases go by their shape."""
    runs = re.findall(rb"[\x80-\xff]+", words)
    if all(_COMMON_CHINESE.fullmatch(run) for run in runs):
        return "gb18030"
    if all(_EUROPEAN.fullmatch(run) for run in runs):
        in_words = sum(len(run) for run in runs if len(run) > 1)  # accents stand alone
        in_words += sum(bool(_CAPITAL.fullmatch(word)) for word in words.split())  # a unit
        return "cp1251" if 2 * in_words > sum(map(len, runs)) else "cp1252"
    import charset_normalizer  # slow to load

    guess = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def line_blocks(stream: IO[bytes]) -> Iterator[list[str]]:
    """The lines from here on, blank ones too, without their ends."""
    head, chunks = streams.peek(streams.chunks_of(stream), CHUNK_BYTES)
    characters = codecs.getincrementaldecoder(encoding_of(head))("replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    unfinished, count = "", 0
    for chunk in streams.text_only(chunks):
        text = decoder.decode(chunk)
        if not count and len(_CONTROL.findall(text.rstrip(PADDING)[:1000])) > 3:
            raise RecordingError("it is binary data where text was expected")
        for padding in PADDING:
            text = text.replace(padding, "")
        *lines, unfinished = (unfinished + text).split("\n")
        if len(lines[0] if lines else unfinished) > limits.LINE_CHARS:
            raise RecordingError(f"line {count + 1} has over {limits.LINE_CHARS} characters")
        if lines:
            yield lines
        count += len(lines)
    if unfinished:
        yield [unfinished]
