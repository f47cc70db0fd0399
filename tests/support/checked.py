"""The firmware's packages with every operation held to 32 bits, translated once for all tests."""

from functools import cache
from types import ModuleType

from pqmeter_tools.cache import remembered
from pqmeter_tools.compiler import Checked, translate


@cache
def with_checks(package):
    module = ModuleType(name := f"checked_{package.__name__}")
    code = remembered(name, lambda: compile(translate(package, Checked()), f"<{name}>", "exec"))
    exec(code, vars(module))
    return module
