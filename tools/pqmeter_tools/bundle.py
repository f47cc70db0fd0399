"""The firmware as the files that a MicroPython target needs."""

import json
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType

import mpy_cross

import pqmeter_firmware
from pqmeter_firmware import front_end, kernel

from . import compiler, constants
from .cache import remembered
from .engines import stateful_entries

PACKAGE = Path(pqmeter_firmware.__file__).parent

# For each port: mpy-cross's architecture, and the dialects for its words and its floats.
# A module named after a port, such as rp2_board.py, goes to that port alone.
PORTS = {
    "rp2": ("armv6m", compiler.Thumb, compiler.Single),
    "esp32": ("xtensawin", compiler.Xtensa, compiler.XtensaSingle),
    "unix": ("x64", compiler.Viper64, compiler.RoundedDouble),
}
# A converter's modules, in the package and in its front end, go only to the boards that have it.
CONVERTERS = ("ads131m03", "esp32_adc", "rp2_adc")

# A wheel carries boards/ and main.py inside this package; a checkout has them in place.
_CARRIED = Path(__file__).parent / "carried"
_ROOT = _CARRIED if _CARRIED.is_dir() else PACKAGE.parents[1]


def board_names() -> list[str]:
    return sorted(path.parent.name for path in _ROOT.glob("boards/*/board.json"))


def board_files(board: str, viper: bool = False) -> dict[str, bytes]:
    """Everything that goes in the board's file system, by path.

    With `viper`, an RP2040 gets the kernel as viper code, in place of its tuned code.
    """
    text = (_ROOT / "boards" / board / "board.json").read_bytes()
    description = json.loads(text)
    port, kind = description["port"], description["converter"]["kind"]
    converter = f"{port}_adc" if kind == "built_in" else kind
    unused = {_path(name) for name in CONVERTERS if name != converter}
    return {
        "main.py": (_ROOT / "firmware/main.py").read_bytes(),
        "board.json": text,
        **{path: mpy for path, mpy in package_files(port, viper).items() if path not in unused},
        _path("front_end"): _own_front_end(port, viper, converter),
    }


def front_end_entries(converter: str) -> list[str]:
    """This converter's entry points, and those that belong to none."""
    others = {f"{front_end.__name__}.{name}" for name in CONVERTERS if name != converter}
    return [name for name in front_end.__all__ if getattr(front_end, name).__module__ not in others]


@cache
def package_files(port: str, viper: bool = False) -> dict[str, bytes]:
    """The firmware package as .mpy files. On-board compilers have viper bugs; mpy-cross has not."""
    return remembered(port + "-viper" * viper, lambda: _compile_package(port, viper))


@cache
def _own_front_end(port: str, viper: bool, converter: str) -> bytes:
    entries, dialect = front_end_entries(converter), _dialect(port, viper)
    return remembered(
        f"{port}{'-viper' * viper}-{converter}",
        lambda: _translated("front_end", port, front_end, dialect, entries),
    )


def _compile_package(port: str, viper: bool) -> dict[str, bytes]:
    architecture, _, floats = PORTS[port]
    foreign = tuple(f"{other}_" for other in PORTS if other != port)
    paths = [path for path in sorted(PACKAGE.glob("*.py")) if not path.name.startswith(foreign)]
    sources = constants.folded({path.stem: path.read_text("utf-8") for path in paths})
    modules = {name: cross_compile(name, source, architecture) for name, source in sources.items()}
    for name, package, dialect, entries in (
        ("kernel", kernel, _dialect(port, viper), None),
        ("front_end", front_end, _dialect(port, viper), None),
        ("float_kernel", kernel, floats(), stateful_entries()),
    ):
        modules[name] = _translated(name, port, package, dialect, entries)
    return {_path(name): mpy for name, mpy in modules.items()}


def _dialect(port: str, viper: bool) -> compiler.Python:
    words = PORTS[port][1]
    return compiler.Viper32() if viper and words is compiler.Thumb else words()


def _translated(
    name: str, port: str, package: ModuleType, dialect: compiler.Python, entries: list[str] | None
) -> bytes:
    source = compiler.translate(package, dialect, entries)
    return dialect.linked(cross_compile(name, source, PORTS[port][0]))


def _path(module: str) -> str:
    return f"{PACKAGE.name}/{module}.mpy"


def cross_compile(name: str, source: str, architecture: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{name}.py").write_text(source, "utf-8")
        process = mpy_cross.run(
            f"-march={architecture}", f"{name}.py", cwd=folder, stderr=subprocess.PIPE, text=True
        )
        _, errors = process.communicate()
        if process.returncode:
            raise RuntimeError(f"mpy-cross failed on {name}.py: {errors}")
        return Path(folder, f"{name}.mpy").read_bytes()
