"""Names for the array types that the mathematics passes around, and helpers that keep to them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def sums_by(bins: Ints, weights: Floats, length: int = 0) -> Floats:
    """The sum of the weights in each bin, for at least `length` bins. NumPy's own types call these sums integers."""
    return np.asarray(np.bincount(bins, weights, length), float)
