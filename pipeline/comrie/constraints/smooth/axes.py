"""Logs, roots and reciprocals defy polynomials near their pole, but are gentle on other axes."""

import numpy as np

from comrie.constraints.smooth.window import ROUNDING, CurveFit, Windows, from_windows
from comrie.model.arrays import Floats

# A series that starts within this many steps of zero is taken to have its pole there.
_STEPS_FROM_ZERO = 4
_LARGEST_LOG = 600.0
# A vague guess at a logarithm would look sure merely by being too low.
_LARGEST_RELATIVE_ERROR = 0.1


def on_stretched_axes(windows: Windows, end: Floats, step: Floats) -> CurveFit:
    """The surest prediction on several axes. `step` leads into each series from its nearer `end`."""
    step = np.where(step == 0, 1.0, step)
    from_zero = (end * step > 0) & (np.abs(end) <= _STEPS_FROM_ZERO * np.abs(step))
    from_pole = np.abs(windows.x - np.where(from_zero, 0.0, end - step)[:, None]).clip(min=1e-300)
    from_end = np.abs(windows.x - end[:, None])

    sign = np.sign(windows.y[:, 0])
    one_sign = np.asarray((windows.y * sign[:, None] > 0).all(axis=1))
    sizes = np.where(one_sign[:, None], np.abs(windows.y), 1.0)
    relative = np.column_stack([windows.resolution[:, :-1] / sizes, np.zeros(len(sizes))])
    logarithmic = windows._replace(y=np.log(sizes), resolution=relative)

    plain = [windows._replace(x=x) for x in (np.log(from_pole), np.sqrt(from_end))]
    logs = [logarithmic._replace(x=x) for x in (np.log(from_pole), 1 / from_pole, windows.x)]
    together = Windows(*map(np.concatenate, zip(*plain, *logs, strict=True)))
    mean, error, noise = (part.reshape(-1, len(end)) for part in from_windows(together))

    logged = slice(len(plain), None)
    size = np.exp(mean[logged].clip(max=_LARGEST_LOG))
    usable = one_sign & (error[logged] < _LARGEST_RELATIVE_ERROR)
    error[logged] = np.where(usable, size * error[logged], np.inf)
    mean[logged] = sign * size
    error = np.maximum(error, ROUNDING * windows.resolution[:, -1] * noise)
    best = np.argmin(error, axis=0), np.arange(len(end))
    return CurveFit(mean[best], error[best], noise[best])
