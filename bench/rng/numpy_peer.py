"""Prints the nanoseconds for each value that NumPy's fastest engine takes over the named work."""

import json
import re
import sys
from statistics import median
from time import perf_counter
from typing import Callable

import numpy as np

COUNT = 65536
PATHS = 8192
SECONDS = 0.012
doubles, floats = np.empty(COUNT), np.empty(COUNT, np.float32)
items = np.arange(100.0)
chances = (items + 1) / (items + 1).sum()


def call(g: np.random.Generator, steps: int) -> tuple[float, float]:
    """The simulation of examples/simulations.ts, a step of all paths at a time and in place."""
    logarithm, total, z = np.zeros(PATHS), np.zeros(PATHS), np.empty(PATHS)
    deviation = 0.2 / steps**0.5
    for _ in range(steps):
        g.standard_normal(out=z)
        z *= deviation
        z += 0.05 / steps - deviation**2 / 2
        logarithm += z
        total += np.exp(logarithm, out=z)
    payoffs = np.maximum(total * (100 / steps) - 105, 0)
    return payoffs.sum(), payoffs @ payoffs


# Work that does not make COUNT values.
UNITS = {"European call": PATHS, "Asian call": 252 * PATHS}

# Wherever NumPy can write into an existing array, it does.
WORK: dict[str, Callable[[np.random.Generator], object]] = {
    "uniform double": lambda g: g.random(out=doubles),
    "uniform float": lambda g: g.random(out=floats, dtype=np.float32),
    "normal double": lambda g: g.standard_normal(out=doubles),
    "normal float": lambda g: g.standard_normal(out=floats, dtype=np.float32),
    "integers(0, 1000)": lambda g: g.integers(0, 1000, COUNT, np.int32),
    "integers(0, 1e15)": lambda g: g.integers(0, 10**15, COUNT),
    "lognormal": lambda g: g.lognormal(0, 1, COUNT),
    "exponential": lambda g: g.standard_exponential(out=doubles),
    "gamma(2.5)": lambda g: g.standard_gamma(2.5, out=doubles),
    "gamma(0.5)": lambda g: g.standard_gamma(0.5, out=doubles),
    "beta(2, 5)": lambda g: g.beta(2, 5, COUNT),
    "bernoulli(0.3)": lambda g: g.random(out=doubles) < 0.3,
    "binomial(20, 0.3)": lambda g: g.binomial(20, 0.3, COUNT),
    "binomial(1000, 0.3)": lambda g: g.binomial(1000, 0.3, COUNT),
    "poisson(4)": lambda g: g.poisson(4, COUNT),
    "poisson(1000)": lambda g: g.poisson(1000, COUNT),
    "shuffle": lambda g: g.shuffle(doubles),
    "choice of 100": lambda g: g.choice(items, COUNT),
    "choice of 100, weighted": lambda g: g.choice(items, COUNT, p=chances),
    "European call": lambda g: call(g, 1),
    "Asian call": lambda g: call(g, 252),
}


def work_named(name: str) -> Callable[[np.random.Generator], object]:
    """Any other is a call as JavaScript writes it, such as `standardT(5)`, with JSON for its arguments."""
    if name in WORK:
        return WORK[name]
    method, arguments = name[:-1].split("(", 1)
    method = re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), method)
    args = json.loads(f"[{arguments}]")
    if method == "cauchy":
        return lambda g: g.standard_cauchy(COUNT)
    if method == "bytes":
        return lambda g: g.bytes(COUNT)
    if method == "sample":
        return lambda g: g.choice(*args, replace=False)
    if method == "permutation":
        return lambda g: g.permutation(*args)
    if method == "pick":
        return WORK["choice of 100, weighted"]
    width = next((len(arg) for arg in args if isinstance(arg, list)), 1)
    return lambda g: getattr(g, method)(*args, size=COUNT // width)


def measure(engine: np.random.BitGenerator, name: str) -> float:
    generator = np.random.Generator(engine)
    work = work_named(name)
    work(generator)
    times: list[float] = []
    while len(times) < 3 or sum(times) < SECONDS:
        start = perf_counter()
        work(generator)
        times.append(perf_counter() - start)
    listed = re.fullmatch(r"(?:permutation|sample)\(.*?(\d+)\)", name)
    return median(times) * 1e9 / (int(listed[1]) if listed else UNITS.get(name, COUNT))


if __name__ == "__main__":
    engines = [np.random.SFC64, np.random.PCG64DXSM, np.random.PCG64, np.random.MT19937]
    print(min(measure(engine(1), sys.argv[1]) for engine in engines))
