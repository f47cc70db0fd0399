"""The 3-state EKF alone, as a kernel: all of its step, and none of what surrounds it."""

from pqmeter_firmware.kernel.estimator import ekf
from pqmeter_firmware.kernel.rings import Words

__all__ = ["State", "start", "step"]

NOMINAL = round(50 * ekf.HERTZ)


class State:
    def __init__(self) -> None:
        self.filter = ekf.Ekf()


def start(state: State) -> None:
    ekf.start(state.filter, NOMINAL)


def step(state: State, given: Words) -> None:
    """`given` holds y, the three process noises, and 1 once q1 is free."""
    f = state.filter
    ekf.predict(f, ekf.rotation(f))
    ekf.add_process_noise(f, given[2], given[3], given[4])
    ekf.correct(f, ekf.innovation(f, (given[0], given[1])), given[5] == 1)
