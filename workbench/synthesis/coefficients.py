"""A profile's coefficients as an array: [p0, q_1…q_K, r_1…r_K]."""

import numpy as np


def coefficient_names(K: int) -> list[str]:
    """The names of `Profile.coefficients`."""
    return ["p0", *(f"{letter}{k}" for letter in "qr" for k in range(1, K + 1))]


def harmonics_of(coefficients: np.ndarray) -> np.ndarray:
    """`Profile.harmonics` for each column of [p0, q…, r…]."""
    K = len(coefficients) // 2
    q, r = coefficients[1 : K + 1], coefficients[K + 1 :]
    return np.concatenate([(q - 1j * r)[::-1] / 2, coefficients[:1], (q + 1j * r) / 2])
