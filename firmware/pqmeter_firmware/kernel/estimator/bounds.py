"""The error bounds of a reading: a sum of terms, one for each way in which it can be wrong.

The weights were set on simulated grids, so that each bound holds 99 times in 100.
"""

from ...layout import PHASOR_BITS, VOLT_BITS
from ..fixed import Complex, absolute, at_least, at_most, conj, mul, whole
from ..rings import Words
from . import change_detector, fluctuation, phase_fit, sliding_dft
from .ekf import HERTZ
from .filters import Estimator, fitted_omega, is_mature, level
from .sliding_dft import Pair

LOSS_BITS = 8  # from a snapshot's units to those of `fluctuation`
LIMIT = 1 << 29

LEAST_OMEGA = round(0.004 * HERTZ)  # a ramp that has just begun hides in the noise until then
LEAST_SHARE = round(1.9e-4 * 2**phase_fit.PHASE_BITS)  # of the voltage
ONSET_GATE = 3  # times the usual; it opens sooner than the gate that flags a reading
# The weights of the terms in the frequency's bound. Some are counted in halves.
SETTLED_BIAS_HALVES, UNSETTLED_BIAS = 3, 7
STEP_WEIGHT, RAMP_WEIGHT, DRIFT_HALVES = 64, 24, 3
PEAK_SLIP_HALVES = 3  # the slip that the noise's peak accounts for


def watch(e: Estimator, memory: Words) -> None:
    """Give `fluctuation` the value whose turn it is."""
    f, w = e.fluctuation, e.dft
    fluctuation.advance(f, whole(e.lock.omega) - w.nominal * e.fast, e.fast)
    if f.turn != fluctuation.FREQUENCY or e.fast == 1:
        value, residual = of_the_window(e, memory) if e.fast == 1 else of_the_filters(e)
        filling = w.fresh < 2 * w.length + w.lag * e.fast + fluctuation.TURNS
        anew = e.lock.locked == 0 and (filling or e.refitting > e.fast)
        if anew and e.refitting == 0:  # in a refit, a tone that was there before still counts
            f.volts = f.omega = 0
        fluctuation.watch(f, memory, value, residual, e.fast, anew)


def of_the_filters(e: Estimator) -> tuple[Pair, Pair]:
    if e.fluctuation.turn == fluctuation.POS:
        phasor, change = e.filter.q2, e.process_noise.change2
    elif e.fluctuation.turn == fluctuation.NEG:
        phasor, change = conj(e.filter.q3), conj(e.process_noise.change3)
    else:
        phasor, change = e.zero.q0, e.zero.change
    return coarse(phasor), coarse(change)


def coarse(q: Complex) -> Pair:
    shift = LOSS_BITS - (PHASOR_BITS - VOLT_BITS)
    return whole(q[0]) >> shift, whole(q[1]) >> shift


def of_the_window(e: Estimator, memory: Words) -> tuple[Pair, Pair]:
    """Its newest value, which is published half a cycle later. It has no residual."""
    if e.fluctuation.turn == fluctuation.FREQUENCY:
        value = sliding_dft.omega(e.dft, memory, 0) - e.dft.nominal, 0
    else:
        at = sliding_dft.output_at(e.dft, 0) + 2 * e.fluctuation.turn
        value = memory[at], memory[at + 1]
    return (value[0] >> LOSS_BITS, value[1] >> LOSS_BITS), (0, 0)


def of_a_reading(e: Estimator) -> Pair:
    """That of omega and that of the phasors' sizes, in the units of `filters.estimates`."""
    size = size_of(e)
    noise = share_of(size, LEAST_SHARE + e.phase_noise.white * (5 + 3 * e.fast) // 4)
    omega, volts = fine(e.fluctuation.omega), fine(e.fluctuation.volts) + noise
    if e.fast == 0:
        omega, volts = frequency_doubt(e), volts + unfollowed(e, size)
    return at_least(at_most(omega, LIMIT), LEAST_OMEGA), at_most(volts, LIMIT)


def size_of(e: Estimator) -> int:
    return e.dft.size // 5 * 3 if e.fast == 1 else 4 * whole(level(e))


def note_clipping(e: Estimator) -> None:
    """What was cut off may be as large as what is left."""
    e.fluctuation.volts = at_least(e.fluctuation.volts, size_of(e) >> LOSS_BITS - 3)


def fine(eighths: int) -> int:
    return at_most(eighths, LIMIT >> LOSS_BITS - 3) << LOSS_BITS - 3


def share_of(volts: int, share: int) -> int:
    return whole(mul(at_most(volts, 1 << 30), at_most(share, 1 << 26), phase_fit.PHASE_BITS))


def frequency_doubt(e: Estimator) -> int:
    p, n = e.fit, e.phase_noise
    if e.lock.moving <= 0 and is_mature(e):
        bias = (p.random >> 1) + (p.peak_bias * SETTLED_BIAS_HALVES >> 1)
    else:  # the parabola is then known to fit less well
        bias = (p.tolerance + p.peak_bias >> 1) * UNSETTLED_BIAS
    # Three signs of a change that the fit has yet to follow. Each is the small start of it.
    step = limited(p.surprise if e.lock.confirmed == 1 else LIMIT, 17) * STEP_WEIGHT
    usual_slip = at_least(ONSET_GATE * p.mean_slip, n.peak * PEAK_SLIP_HALVES // 2)
    ramp = limited(absolute(p.slip) - usual_slip, 22) * RAMP_WEIGHT
    drift = limited(absolute(n.smooth_residual) - ONSET_GATE * n.jitter, 24) * DRIFT_HALVES >> 1
    apart = absolute(whole(e.lock.omega) - fitted_omega(e))
    return phase_fit.spread(p, bias) + step + ramp + drift + at_most(apart, LIMIT)


def unfollowed(e: Estimator, size: int) -> int:
    """Q28, what the filters have not followed. A step is covered from its first sample."""
    behind = limited(whole(e.behind + at_least(e.zero.excess, 0)), 24) * 4
    latest = (beyond_noise(e.detector, 2) + beyond_noise(e.zero.detector, 3)) * 4
    # Flicker that is too quick for the EKF shakes the window's size, and not its phase.
    shaken = share_of(size, limited(e.phase_noise.peak - 2 * e.fit.peak_residual, 25) * 2)
    flicker = at_most(shaken, limited(whole(e.detector.noise), 24) * 6)
    return behind + latest + flicker


def beyond_noise(w: change_detector.ChangeDetector, gate: int) -> int:
    return limited(whole(w.last - w.noise * gate), 25)


def limited(x: int, bits: int) -> int:
    return at_most(at_least(x, 0), 1 << bits)
