"""The article's EKF (eq. 15 to 24) with float64 matrices. It shares no code with the kernel."""

import numpy as np

TS = 1 / 2000
C = np.array([[0, 1, 1]], complex)

# The start in docs/internals/estimator.md. Variances are over the measurement noise.
ROTATION_PRIOR, PHASOR_PRIOR = 1 / 16, 64
HELD_SAMPLES = 12


def clarke(samples):
    a, b, c = np.transpose(samples)
    return (2 / 3) * (a + b * np.exp(2j * np.pi / 3) + c * np.exp(-2j * np.pi / 3))


def track(outputs, process_noises, levels, nominal_hz):
    """Frequency, q2 and q3 after each y. The variances of q1 are given times the level squared."""
    q = np.array([np.exp(2j * np.pi * nominal_hz * TS), 0, 0])
    K = np.diag([ROTATION_PRIOR, PHASOR_PRIOR, PHASOR_PRIOR]).astype(complex)
    level_before = 1
    for k, (y, noise, level) in enumerate(zip(outputs, process_noises, levels, strict=True)):
        q1, q2, q3 = q
        F = np.array([[1, 0, 0], [q2, q1, 0], [-q3 / q1**2, 0, 1 / q1]])
        F[:, 0] *= level_before / level
        level_before = level
        q = np.array([q1, q1 * q2, q3 / q1])
        K = F @ K @ F.conj().T + np.diag(np.divide(noise, [level**2, 1, 1]))

        known = K - K[:, :1] @ K[:1, :] / K[0, 0] if k < HELD_SAMPLES else K
        G = known @ C.T / (C @ known @ C.T + 1)
        q = q + G[:, 0] * (y - (C @ q)[0])
        keep = np.eye(3) - G @ C
        K = keep @ K @ keep.conj().T + G @ G.conj().T  # Joseph's form holds for any gain
        yield np.angle(q[0]) / (2 * np.pi * TS), q[1], q[2]
