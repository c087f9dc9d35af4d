"""Random numbers a whole array at a time, from many SFC64 generators run side by side."""

import math

import numpy as np
from numpy.typing import NDArray

from ed_core.model.unit import Array
from ed_core.solvers.compiled import kernel
from ed_core.solvers.heuristics.sine import sin_pi

Stream = NDArray[np.uint64]

LANES = 128


def new_stream(rng: np.random.Generator) -> Stream:
    """The states of the generators (every a, every b, every c, one counter), seeded from `rng`."""
    return rng.integers(2**64, size=3 * LANES + 1, dtype=np.uint64)


@kernel()
def next_words(stream: Stream, words: Stream) -> None:
    """One step of every generator: 64 random bits from each."""
    counter = stream[3 * LANES]
    stream[3 * LANES] += np.uint64(1)
    for k in range(LANES):
        a, b, c = stream[k], stream[LANES + k], stream[2 * LANES + k]
        word = a + b + counter
        stream[k] = b ^ (b >> np.uint64(11))
        stream[LANES + k] = c + (c << np.uint64(3))
        stream[2 * LANES + k] = (c << np.uint64(24) | c >> np.uint64(40)) + word
        words[k] = word


@kernel(inline=True)
def fill_uniform(stream: Stream, out: Array) -> None:
    """Uniform on the open interval (0, 1), so that a logarithm or a quotient is finite."""
    _fill_flat(stream, out.reshape(out.size))  # compiled once, for arrays of every shape


@kernel()
def _fill_flat(stream: Stream, flat: Array) -> None:
    words = np.empty(LANES, dtype=np.uint64)
    halves = words.view(np.int32)  # each word gives two numbers
    for start in range(0, flat.size, len(halves)):
        next_words(stream, words)
        block = flat[start : start + len(halves)]
        for k in range(len(block)):
            block[k] = halves[k] * 2.0**-32 + (0.5 + 2.0**-33)


@kernel()
def fill_normal(stream: Stream, out: Array) -> None:
    """Standard Gaussian, by the Box–Muller transform."""
    flat = out.reshape(out.size)
    pairs = np.empty((2, (flat.size + 1) // 2))
    fill_uniform(stream, pairs)
    for k in range(pairs.shape[1]):
        pairs[0, k] = math.log(pairs[0, k])
    for k in range(pairs.shape[1]):
        radius = math.sqrt(-2 * pairs[0, k])
        angle = 2 * pairs[1, k] - 1  # in units of π
        cosine = sin_pi(0.5 - abs(angle))
        sine = math.copysign(sin_pi(0.5 - abs(0.5 - abs(angle))), angle)
        pairs[0, k], pairs[1, k] = radius * cosine, radius * sine
    normals = pairs.reshape(pairs.size)
    for k in range(flat.size):
        flat[k] = normals[k]


@kernel()
def fill_cauchy(stream: Stream, out: Array) -> None:
    """Standard Cauchy: the tangent of a uniform angle."""
    fill_uniform(stream, out)
    flat = out.reshape(out.size)
    for k in range(flat.size):
        angle = flat[k] - 0.5  # in units of π
        flat[k] = sin_pi(angle) / sin_pi(0.5 - abs(angle))
