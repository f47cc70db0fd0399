"""The first line of a file that `pqmeter capture` wrote."""

import json
import re

from pqmeter_firmware.settings.values import Settings

from ...errors import RecordingError

VERSION = 2  # the first had no sample rate among its settings: it was 2 kHz

_FIRST_LINE = re.compile(r'"?# pqmeter capture (\d{1,9})\b(.*)')


def captured_settings(first_line: str) -> Settings | None:
    """None if the file is no capture."""
    if not (match := _FIRST_LINE.match(first_line)):
        return None
    if not 1 <= int(match[1]) <= VERSION:
        raise RecordingError(
            f"it is a capture of version {match[1]}, and this pqmeter reads up to version "
            f"{VERSION}; upgrade pqmeter"
        )
    try:
        return Settings(**json.loads(match[2]))
    except (ValueError, TypeError, RecursionError) as error:
        raise RecordingError(
            f"the capture's settings are damaged ({error}); without line 1 it reads as plain CSV"
        ) from error
