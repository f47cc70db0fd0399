"""The rig's firmware as one UF2 file."""

from pathlib import Path

import pqmeter_rig
from pqmeter_tools import bundle

from ...installing.image import with_micropython

# Of the meter's package.
_SHARED = ("__init__", "layout", "links/__init__", "links/frames", "links/responder")


def build_rig_image(micropython: Path | None = None) -> bytes:
    sources = [bundle.PACKAGE / f"{name}.py" for name in _SHARED]
    sources += sorted(Path(pqmeter_rig.__file__).parent.glob("*.py"))
    files = {
        path.relative_to(bundle.PACKAGE.parent).with_suffix(".mpy").as_posix(): (
            bundle.cross_compile(path.stem, path.read_text("utf-8"), "armv6m")
        )
        for path in sources
    }
    files["main.py"] = b"from pqmeter_rig import server\n\nserver.run()\n"
    return with_micropython(files, micropython)
