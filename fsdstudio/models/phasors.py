"""Complex arithmetic in forms that the compiler can vectorise; `abs`, `/`, `sin` and `cos` each prevent that."""

import math


def squared_magnitude(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


def magnitude(z: complex) -> float:
    return math.sqrt(squared_magnitude(z))


def scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


def phasor(angle: float) -> complex:
    """exp(j·angle) within 1e-10: Taylor series at a quarter of the wrapped angle, squared twice."""
    whole_turns = angle * (1 / math.tau) + 6755399441055744.0  # adding 1.5·2⁵² rounds to a whole number
    a = 0.25 * (angle - math.tau * (whole_turns - 6755399441055744.0))
    s = a * a
    q = s * s  # the terms go in pairs, which do not wait for each other
    sine = a * (1 - s / 6 + q * (1 / 120 - s / 5040 + q * (1 / 362880 - s / 39916800)))
    cosine = 1 - s / 2 + q * (1 / 24 - s / 720 + q * (1 / 40320 - s / 3628800 + q / 479001600))
    half = complex(cosine * cosine - sine * sine, 2 * sine * cosine)
    return half * half
