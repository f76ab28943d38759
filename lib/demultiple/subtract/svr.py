"""Matching by support vector regression (SVR), which is not linear in the prediction."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from sklearn.svm import SVR

from demultiple.cube import Array
from demultiple.errors import require_positive
from demultiple.matching import rms
from demultiple.runtime import threads
from demultiple.subtract.patches import QUIET, shifted_copies
from demultiple.subtract.windows import Windows

__all__ = ["match"]


def match(
    predicted: Array,
    data: Array,
    window: tuple[int, int] = (52, 52),
    patch: tuple[int, int] = (5, 3),
    *,
    cost: float = 1.0,
    epsilon: float = 0.1,
    gamma: float = 0.03,
) -> Array:
    """Return the multiples in `data`, from one epsilon-SVR for each window.

    Arrays and sizes are as for `lr.match`. Each sample is regressed on the patch of the prediction
    around it, with the kernel exp(-gamma * mean((a - b)^2)). Within a window both are scaled to
    unit RMS, which is the unit of `epsilon`.
    """
    require_positive(cost=cost, epsilon=epsilon, gamma=gamma)
    shifts, windows = shifted_copies(predicted, window, patch), Windows(data.shape, window[::-1])
    count = patch[0] * patch[1]

    def regress(place: tuple[slice, ...]) -> Array:
        features, target = shifts[:, :, place[0], place[1]].reshape(count, -1).T, data[place]
        if not features.any() or rms(features) < QUIET:
            return np.zeros(windows.size)
        features, scale = features / rms(features), rms(target)
        machine = SVR(C=cost, epsilon=epsilon, gamma=gamma / count)
        machine.fit(features, target.ravel() / scale)
        return machine.predict(features).reshape(windows.size) * scale

    # libsvm releases the interpreter's lock.
    with ThreadPoolExecutor(threads()) as pool:
        return windows.blend(pool.map(regress, windows.slices))
