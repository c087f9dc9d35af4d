"""Checks that keep a chapter's worked examples, and its plain code, true to the package."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ed_core.model.unit import Array
from ed_core.solvers.heuristics.draws import Stream, fill_normal, fill_uniform, new_stream


def check_printed(printed: str, *values: ArrayLike) -> None:
    """Fail unless the values, in order, round to the figures that the text prints."""
    figures = printed.split()
    computed = np.concatenate([np.ravel(np.asarray(value, dtype=float)) for value in values])
    if len(figures) != len(computed):
        raise AssertionError(f"{len(figures)} figures are printed, but {len(computed)} computed")
    for figure, value in zip(figures, computed, strict=True):
        last_place = 10.0 ** -len(figure.partition(".")[2])
        if not abs(value - float(figure)) <= 0.500001 * last_place:
            raise AssertionError(f"the text prints {figure}, but the value is {value:.10g}")


class SameDraws:
    """Stands in for NumPy's generator, with the numbers that ``ed.solve(..., rng=seed)`` draws.

    A shape is (members, units). Code that asks for them in the same order as a built-in method
    can be compared with it digit by digit.
    """

    def __init__(self, seed: int) -> None:
        self._stream = new_stream(np.random.default_rng(seed))

    def random(self, shape: tuple[int, ...]) -> Array:
        """Uniform between 0 and 1."""
        return self._draw(fill_uniform, shape)

    def standard_normal(self, shape: tuple[int, ...]) -> Array:
        """Gaussian, with mean 0 and standard deviation 1."""
        return self._draw(fill_normal, shape)

    def _draw(self, fill: Callable[[Stream, Array], None], shape: tuple[int, ...]) -> Array:
        *leading, members, units = shape
        numbers = np.empty((*leading, units, members))  # the kernels keep a member in a column
        fill(self._stream, numbers)
        return numbers.swapaxes(-1, -2)
