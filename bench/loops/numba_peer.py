"""Eight of the plain loops in Numba. Prints the best microseconds of each, without bounds checks and with."""

import json
import sys
import timeit
from collections.abc import Callable

import numba
import numpy as np

Array = np.ndarray


def gain(out: Array, samples: Array, factor: float) -> None:
    for i in range(len(samples)):
        out[i] = samples[i] * factor


def clip(out: Array, samples: Array) -> None:
    for i in range(len(samples)):
        out[i] = max(np.float32(-1), min(np.float32(1), samples[i]))


def threshold(out: Array, pixels: Array, level: int) -> None:
    for i in range(len(pixels)):
        out[i] = 255 if pixels[i] > level else 0


def grey(out: Array, rgb: Array) -> None:
    for i in range(len(out)):
        out[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8


def sum_where(amounts: Array, kinds: Array, kind: int) -> int:
    total = 0
    for i in range(len(amounts)):
        if kinds[i] == kind:
            total += amounts[i]
    return total


def count_lines(text: Array) -> int:
    count = 0
    for i in range(len(text)):
        if text[i] == 10:
            count += 1
    return count


def axpy(y: Array, x: Array, a: float) -> None:
    for i in range(len(x)):
        y[i] += a * x[i]


def stencil(out: Array, u: Array) -> None:
    for i in range(len(u) - 2):
        out[i + 1] = 0.25 * u[i] + 0.5 * u[i + 1] + 0.25 * u[i + 2]


def microseconds(loop: Callable[..., object], args: list[object], boundscheck: bool) -> float:
    compiled = numba.njit(boundscheck=boundscheck)(loop)
    compiled(*args)
    return min(timeit.repeat(lambda: compiled(*args), number=50, repeat=30)) / 50 * 1e6


def main(n: int) -> None:
    rng = np.random.default_rng(1)

    def floats(kind: type, length: int = n) -> Array:
        return rng.uniform(-1.2, 1.2, length).astype(kind)

    def octets(length: int = n, limit: int = 256) -> Array:
        return rng.integers(0, limit, length, np.uint8)

    jobs = {
        "gain": (gain, [floats(np.float32), floats(np.float32), 0.7]),
        "clip": (clip, [floats(np.float32), floats(np.float32)]),
        "threshold": (threshold, [octets(), octets(), 128]),
        "grey": (grey, [octets(), octets(3 * n)]),
        "sumWhere": (sum_where, [rng.integers(-(2**31), 2**31, n, np.int32), octets(n, 4), 2]),
        "countLines": (count_lines, [octets(n, 43)]),
        "axpy": (axpy, [floats(np.float64), floats(np.float64), 0.3]),
        "stencil": (stencil, [floats(np.float64, n + 2), floats(np.float64, n + 2)]),
    }
    times = {name: [microseconds(*job, checks) for checks in (False, True)] for name, job in jobs.items()}
    print(json.dumps({"version": numba.__version__, "times": times}))


main(int(sys.argv[1]))
