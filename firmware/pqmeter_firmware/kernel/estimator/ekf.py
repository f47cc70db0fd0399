"""The complex 3-state extended Kalman filter of Phan, Wira and Hermann (2018).

    q1' = q1      q2' = q1 q2      q3' = q3 / q1      y = q2 + q3      (eq. 11, 12)

q1 is held as its logarithm, growth + j omega. The covariance K of eq. 15 to 20 is held in
factors, in units of the measurement noise:

    K = d (1, l2, l3) (1, l2, l3)^H  +  B

d is the variance of ln q1, the sensitivities l2 and l3 say how far q2 and q3 move with it, and B is
the covariance that q2 and q3 would have if q1 were known. d and the sensitivities are scaled by
the signal's level, so the filter is equally quick at any voltage.
docs/internals/estimator.md derives it.
"""

from math import tau

from ...layout import OMEGA_BITS, SAMPLE_RATE_HZ, UNIT_BITS, VOLT_BITS
from ..fixed import (
    ONE,
    SHORT_BITS,
    SHORT_ONE,
    ZERO,
    Complex,
    Real,
    add,
    at_least,
    at_most,
    cclamp,
    clamp,
    cmul,
    cmul_conj,
    conj,
    dot,
    fraction,
    mul,
    mul_short,
    norm,
    reciprocal,
    scale,
    scale_short,
    shift_down,
    short_product,
    shorten,
    sub,
    turned,
)

D_BITS = 34
COVARIANCE_BITS = 22
SENSITIVITY_BITS = 18
GAIN_BITS = 26
LEVEL_BITS = 13
HERTZ = tau / SAMPLE_RATE_HZ * 2**OMEGA_BITS

ROTATION_PRIOR = (1 << D_BITS - 4) - 1
PHASOR_PRIOR = 64 << COVARIANCE_BITS
MEASUREMENT_NOISE = 1 << COVARIANCE_BITS

# Limits that no mains signal meets. They keep every other input within 32 bits.
VOLT_LIMIT = 2 << VOLT_BITS
LEVEL_FLOOR = 1 << LEVEL_BITS - 8
SENSITIVITY_LIMIT = 1000 << SENSITIVITY_BITS
GROWTH_LIMIT = 1 << OMEGA_BITS - 5
PULL_LIMIT_BITS = 5  # ln q1 moves by at most 2**-5, or 10 Hz, in one correction
RISE_BITS = 4  # process noise adds at most 2**4 times d in one sample
LOWEST_OMEGA, HIGHEST_OMEGA = round(32 * HERTZ), round(78 * HERTZ)


class Ekf:
    omega: Real = 0  # Q32, radians a sample
    growth: Real = 0  # Q32, nepers a sample
    q2: Complex = ZERO  # Q26, positive sequence
    q3: Complex = ZERO  # Q26, negative sequence
    level: Real = 0  # Q13, sqrt(|q2|**2 + |q3|**2)
    d: Real = 0  # Q34
    l2: Complex = ZERO  # Q18
    l3: Complex = ZERO  # Q18
    b22: Real = 0  # Q22
    b33: Real = 0  # Q22
    b23: Complex = ZERO  # Q22; b32 is its conjugate


def start(f: Ekf, omega: int) -> None:
    """Forget all that is known, but keep the phasors and omega as first guesses."""
    refit(f, omega)
    f.d = ROTATION_PRIOR


def refit(f: Ekf, omega: int) -> None:
    """Forget the phasors alone."""
    f.omega, f.growth = omega, 0
    f.l2 = f.l3 = f.b23 = ZERO
    f.b22 = f.b33 = PHASOR_PRIOR


def accelerate(f: Ekf, rocof: int) -> None:
    """q1' = q1 exp(j rocof), where the rate of change is known from outside the filter."""
    f.omega = in_range(f.omega + rocof)


def in_range(omega: int) -> int:
    return at_least(at_most(omega, HIGHEST_OMEGA), LOWEST_OMEGA)


def rotation(f: Ekf) -> Complex:
    """exp(j omega) in Q30, by Taylor's series."""
    angle = shift_down(f.omega, OMEGA_BITS - UNIT_BITS)
    square = mul(angle, angle, UNIT_BITS)
    fourth = mul(square, square, UNIT_BITS)
    sixth = mul(fourth, square, UNIT_BITS)
    cosine = ONE - (square >> 1) + fourth // 24 - sixth // 720
    return cosine, mul(angle, ONE - square // 6 + fourth // 120 - sixth // 5040, UNIT_BITS)


def predict(f: Ekf, unit: Complex) -> None:
    """Eq. 18 and 20, but for the process noise. `unit` is the filter's `rotation`."""
    swell = shift_down(f.growth, OMEGA_BITS - UNIT_BITS)
    # exp(growth) and its inverse, as cosh plus and minus sinh.
    odd = scale(unit, swell, UNIT_BITS)
    even = add(unit, scale_short(unit, mul_short(swell, swell >> 15) >> 16))
    q1, inverse_q1 = add(even, odd), conj(sub(even, odd))
    stretch = shift_down(2 * swell, UNIT_BITS - SHORT_BITS)

    f.level = at_least(norm(coarse(f.q2), coarse(f.q3), f.level), LEVEL_FLOOR)
    f.l2 = turned(add(f.l2, per_level(f.q2, f.level)), shorten(q1))
    f.l3 = turned(sub(f.l3, per_level(f.q3, f.level)), shorten(inverse_q1))
    f.b22 += mul_short(f.b22, stretch)
    f.b33 -= mul_short(f.b33, stretch)
    f.b23 = turned(f.b23, short_product(shorten(unit), shorten(unit)))
    f.q2 = cmul(f.q2, q1, UNIT_BITS)
    f.q3 = cmul(f.q3, inverse_q1, UNIT_BITS)


def add_process_noise(f: Ekf, noise1: int, noise2: int, noise3: int) -> None:
    """The diagonal of Q1 in eq. 20, in the formats of d and B.

    Fresh doubt about q1 has not moved q2 or q3 yet: the sensitivities shrink, and B takes the rest.
    """
    noise1 = at_most(
        f.d << RISE_BITS if noise1 >> RISE_BITS > f.d else noise1, ROTATION_PRIOR - f.d
    )
    f.d += noise1
    kept = SHORT_ONE - fraction(noise1, f.d)
    l2, l3 = f.l2, f.l3
    f.l2 = cclamp(scale_short(l2, kept), SENSITIVITY_LIMIT)
    f.l3 = cclamp(scale_short(l3, kept), SENSITIVITY_LIMIT)
    moved2 = scale(f.l2, noise1, D_BITS + SENSITIVITY_BITS - UNIT_BITS)
    moved3 = scale(f.l3, noise1, D_BITS + SENSITIVITY_BITS - UNIT_BITS)
    shift = UNIT_BITS + SENSITIVITY_BITS - COVARIANCE_BITS
    f.b22 += dot(moved2, l2, shift) + noise2
    f.b33 += dot(moved3, l3, shift) + noise3
    f.b23 = add(f.b23, cmul_conj(moved2, l3, shift))


def innovation(f: Ekf, y: Complex) -> Complex:
    """Eq. 16."""
    return cclamp(sub(y, add(f.q2, f.q3)), VOLT_LIMIT)


def correct(f: Ekf, error: Complex, q1_free: bool) -> None:
    """Eq. 15, 17 and 19. With q1 held, this is the thesis's linear filter."""
    sensitivity = add(f.l2, f.l3)
    held_variance = correct_phasors(f, error, sensitivity)
    if q1_free:
        correct_rotation(f, error, sensitivity, held_variance)
    f.q2, f.q3 = cclamp(f.q2, VOLT_LIMIT), cclamp(f.q3, VOLT_LIMIT)


def correct_phasors(f: Ekf, error: Complex, sensitivity: Complex) -> int:
    """Returns the variance that the error would have if q1 were known, Q22.

    B is Hermitian, so the imaginary parts of k2 and k3 cancel. And the rows of the new B add up
    to k2 and k3, so one of its entries gives all the others.
    """
    u2 = f.b22 + f.b23[0], f.b23[1]
    u3 = conj((f.b33 + f.b23[0], f.b23[1]))
    variance = u2[0] + u3[0] + MEASUREMENT_NOISE
    inverse = reciprocal(variance, COVARIANCE_BITS)
    k2 = scale(u2, inverse, COVARIANCE_BITS + UNIT_BITS - GAIN_BITS)
    k3_real = mul(u3[0], inverse, COVARIANCE_BITS + UNIT_BITS - GAIN_BITS)

    finer = GAIN_BITS - COVARIANCE_BITS
    f.b23 = f.b23[0] - dot(k2, u3, GAIN_BITS), shift_down(k2[1], finer)
    f.b22 = shift_down(k2[0], finer) - f.b23[0]
    f.b33 = shift_down(k3_real, finer) - f.b23[0]
    step2, step3 = shared_out(error, k2, k2[0] + k3_real)
    f.q2, f.q3 = add(f.q2, step2), add(f.q3, step3)
    step2, step3 = shared_out(sensitivity, k2, k2[0] + k3_real)
    f.l2, f.l3 = sub(f.l2, step2), sub(f.l3, step3)
    return variance


def shared_out(x: Complex, k2: Complex, k_sum: int) -> tuple[Complex, Complex]:
    """k2 x and k3 x, given k2 + k3, which is real."""
    first = cmul(k2, x, GAIN_BITS)
    return first, sub(scale(x, k_sum, GAIN_BITS), first)


def correct_rotation(f: Ekf, error: Complex, sensitivity: Complex, held_variance: int) -> None:
    u1 = scale(sensitivity, f.d, SENSITIVITY_BITS + D_BITS - GAIN_BITS)
    variance = held_variance + dot(u1, sensitivity, GAIN_BITS + SENSITIVITY_BITS - COVARIANCE_BITS)
    inverse = reciprocal(variance, COVARIANCE_BITS)
    k1 = scale(u1, inverse, GAIN_BITS)
    f.d = mul(f.d, mul(held_variance, inverse, COVARIANCE_BITS), UNIT_BITS)

    limit = f.level << UNIT_BITS - LEVEL_BITS - PULL_LIMIT_BITS
    pull = cclamp(cmul_conj(error, k1, VOLT_BITS), limit)
    f.q2 = add(f.q2, cmul(f.l2, pull, SENSITIVITY_BITS + UNIT_BITS - VOLT_BITS))
    f.q3 = add(f.q3, cmul(f.l3, pull, SENSITIVITY_BITS + UNIT_BITS - VOLT_BITS))
    change = scale(pull, ONE // f.level << 4, 2 * UNIT_BITS - LEVEL_BITS + 4 - OMEGA_BITS)
    f.growth = clamp(f.growth + change[0], GROWTH_LIMIT)
    f.omega = in_range(f.omega + change[1])


def coarse(q: Complex) -> Complex:
    return q[0] >> VOLT_BITS - LEVEL_BITS, q[1] >> VOLT_BITS - LEVEL_BITS


def per_level(q: Complex, level: int) -> Complex:
    shift = SENSITIVITY_BITS - (VOLT_BITS - LEVEL_BITS)
    return q[0] // level << shift, q[1] // level << shift
