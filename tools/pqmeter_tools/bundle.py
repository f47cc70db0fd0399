"""The firmware as the files that a MicroPython target needs."""

import json
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType

import mpy_cross

import pqmeter_firmware
from pqmeter_firmware import front_end, kernel, wideband

from . import absent, compiler, constants, linker, overlays, parameters
from .cache import remembered
from .engines import stateful_entries
from .linker.native import with_native_apart
from .mpy import with_strings_as_names

PACKAGE = Path(pqmeter_firmware.__file__).parent

# For each port: mpy-cross's architecture, and the dialects for its words and its floats.
# A folder named after a port, such as chips/rp2, goes to that port alone.
PORTS = {
    "rp2": ("armv6m", compiler.Thumb, compiler.Single),
    "esp32": ("xtensawin", compiler.Xtensa, compiler.XtensaSingle),
    "unix": ("x64", compiler.Viper64, compiler.RoundedDouble),
}
# A converter's modules go only to the boards that have it.
CONVERTERS = ("ads131m03", "esp32_adc", "rp2_adc")
# An ESP32 has no room for the stages that take 8 kHz.
ABSENT = {"esp32": ("WIDE_STAGES", "decimator", "subgroups")}
# A board loads these modules only for as long as it uses them.
OVERLAYS = ("modbus", "view", "injection", "settings_file")

# A wheel carries boards/ and main.py inside this package; a checkout has them in place.
_CARRIED = Path(__file__).parent / "carried"
_ROOT = _CARRIED if _CARRIED.is_dir() else PACKAGE.parents[1]


def board_names() -> list[str]:
    return sorted(path.parent.name for path in _ROOT.glob("boards/*/board.json"))


def board_json(board: str) -> bytes:
    return (_ROOT / "boards" / board / "board.json").read_bytes()


def board_files(board: str, viper: bool = False) -> dict[str, bytes]:
    """Everything that goes in the board's file system, by path.

    With `viper`, an RP2040 gets the front end as viper code, in place of its tuned code. The
    kernel as viper code is three times its size, and would leave no room for the meter.
    """
    text = board_json(board)
    description = json.loads(text)
    port, kind = description["port"], description["converter"]["kind"]
    converter = f"{port}_adc" if kind == "built_in" else kind
    return {
        "main.py": (_ROOT / "firmware/main.py").read_bytes(),
        "board.json": text,
        **_board_modules(port, viper, converter),
    }


def front_end_entries(port: str, converter: str) -> list[str]:
    """The entry points that such a board names."""
    named = re.findall(r"front_end\.(\w+)", linked_source(port, converter))
    return [name for name in front_end.__all__ if name in named]


@cache
def package_files(port: str, viper: bool = False) -> dict[str, bytes]:
    """The firmware package as .mpy files. On-board compilers have viper bugs; mpy-cross has not."""
    return remembered(port + "-viper" * viper, lambda: _compile_package(port, viper))


def linked_source(port: str, converter: str, module: str = "boot") -> str:
    """All the Python that such a board runs, as the one module `boot` and its OVERLAYS."""
    return _linked_sources(port, converter)[module]


@cache
def _linked_sources(port: str, converter: str) -> dict[str, str]:
    def make() -> dict[str, str]:
        sources = _sources(port, [name for name in CONVERTERS if name != converter])
        sources = absent.without(sources, ABSENT.get(port, ()))
        source = linker.linked(parameters.with_shared_names(sources), f"{PACKAGE.name}.boot", port)
        return overlays.split(source, PACKAGE.name, "boot", OVERLAYS)

    return remembered(f"{port}-{converter}-sources", make)


@cache
def _board_modules(port: str, viper: bool, converter: str) -> dict[str, bytes]:
    def make() -> dict[str, bytes]:
        package = (PACKAGE / "__init__.py").read_text("utf-8")
        return {
            _path("__init__"): cross_compile("__init__", package, PORTS[port][0]),
            **_linked_modules(port, converter),
            _path("front_end"): _translated(
                "front_end",
                port,
                front_end,
                _dialect(port, viper),
                front_end_entries(port, converter),
            ),
            **_kernels(port, viper=False),
        }

    return remembered(f"{port}{'-viper' * viper}-{converter}", make)


def _linked_modules(port: str, converter: str) -> dict[str, bytes]:
    sources = _linked_sources(port, converter)
    if port == "esp32":
        sources = sources | with_native_apart(sources["boot"], PACKAGE.name, "boot")
    files = {name: cross_compile(name, text, PORTS[port][0], 3) for name, text in sources.items()}
    if port == "esp32":
        files["boot"] = with_strings_as_names(files["boot"])
    return {_path(name): contents for name, contents in files.items()}


def _compile_package(port: str, viper: bool) -> dict[str, bytes]:
    modules = {
        f"{name.replace('.', '/')}.mpy": cross_compile(name.split(".")[-1], source, PORTS[port][0])
        for name, source in _sources(port, []).items()
    }
    whole_front_end = _translated("front_end", port, front_end, _dialect(port, viper), None)
    return modules | {_path("front_end"): whole_front_end} | _kernels(port, viper)


def _sources(port: str, without: list[str]) -> dict[str, str]:
    """By full name: all the modules that the kernel compiler does not take."""
    left_out = {"kernel", "front_end", "wideband", *without, *PORTS} - {port}
    names = {
        path: path.relative_to(PACKAGE.parent).with_suffix("") for path in PACKAGE.rglob("*.py")
    }
    return constants.folded(
        {
            ".".join(name.parts): path.read_text("utf-8")
            for path, name in sorted(names.items())
            if left_out.isdisjoint(name.parts)
        },
        port,
    )


def _kernels(port: str, viper: bool) -> dict[str, bytes]:
    def make() -> dict[str, bytes]:
        if port == "esp32":
            return _overlaid_kernels()
        architecture, words, floats = PORTS[port]
        source = compiler.translate(kernel, words())
        if viper:  # all of it as viper code would not fit
            others = [name for name in kernel.__all__ if name not in stateful_entries()]
            source = compiler.translate(kernel, words(), others)
            source += compiler.translate(kernel, _dialect(port, viper), stateful_entries())
        single = _translated("float_kernel", port, kernel, floats(), stateful_entries())
        return {
            _path("kernel"): cross_compile("kernel", source, architecture),
            _path("float_kernel"): single,
            _path("wideband"): _translated("wideband", port, wideband, words(), None),
        }

    return remembered(f"{port}{'-viper' * viper}-kernels", make)


def _overlaid_kernels() -> dict[str, bytes]:
    """The ESP32's engines are one module, whose step chips/esp32/ram.py writes over."""
    fixed, single = compiler.Xtensa(), compiler.XtensaSingle()
    source = compiler.translate(kernel, fixed)
    compiler.translate(kernel, single, ["step"])
    steps = {"fixed": fixed.codes["step"], "float": single.codes["step"]}
    words = (max(map(len, steps.values())) + 3) // 4
    steps = {engine: code.ljust(4 * words, b"\0") for engine, code in steps.items()}
    fixed.codes["step"] = steps["fixed"]
    alias = f"from .kernel import State, {', '.join(stateful_entries())}"
    return {
        _path("kernel"): fixed.linked(cross_compile("kernel", source, PORTS["esp32"][0])),
        _path("float_kernel"): cross_compile("float_kernel", alias, PORTS["esp32"][0]),
        **{
            f"{PACKAGE.name}/{engine}_step.bin": words.to_bytes(4, "little") + code
            for engine, code in steps.items()
        },
    }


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


def cross_compile(name: str, source: str, architecture: str, optimisation: int = 0) -> bytes:
    """Level 3 leaves out the line numbers."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{name}.py").write_text(source, "utf-8")
        arguments = f"-march={architecture}", f"-O{optimisation}", f"{name}.py"
        process = mpy_cross.run(*arguments, cwd=folder, stderr=subprocess.PIPE, text=True)
        _, errors = process.communicate()
        if process.returncode:
            raise RuntimeError(f"mpy-cross failed on {name}.py: {errors}")
        return Path(folder, f"{name}.mpy").read_bytes()
