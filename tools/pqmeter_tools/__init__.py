"""Build steps: the kernel compiler, and packing the firmware for each target."""

import pqmeter_compat  # noqa: F401
