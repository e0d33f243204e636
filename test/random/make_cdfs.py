"""Prints cdfs.jsonl: each distribution's CDF at points through its middle and both tails."""

import json
from math import floor, sqrt
from typing import Callable

from mpmath import betainc
from scipy import stats

Points = list[tuple[float, float]]

TAIL = [1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.005, 0.01, 0.03]
SHARES = [*TAIL, *(k / 12 for k in range(1, 12)), *(1 - share for share in reversed(TAIL))]


def points(law: stats.rv_continuous) -> Points:
    # Outside these, a double cannot tell the quantiles apart.
    edges = {float(f"{law.ppf(share):.13g}") for share in SHARES}
    top = 1 - 1e-10 if law.dist.name == "beta" else float("inf")
    return [(x, law.cdf(x)) for x in sorted(edges) if not 0 < x < 1e-290 and x < top]


def lopsided(cdf: Callable[[float], float]) -> Points:
    """For shapes so small that nearly all the mass is within rounding of an end."""
    return [(x, float(cdf(x))) for x in (1e-290, 1e-200, 1e-100, 1e-30, 1e-5, 0.1, 0.5, 0.9, 1 - 1e-10)]


def huge_count(mean: float, variance: float) -> Points:
    """The normal limit, which is within 1e-7 for a variance above 1e14."""
    law = stats.norm(mean, sqrt(variance))
    edges = [floor(law.ppf(share)) for share in SHARES]
    return [(x, stats.norm.cdf((x - mean + 0.5) / sqrt(variance))) for x in edges]


def binomial(n: int, p: float) -> Points:
    if n * p * (1 - p) > 1e14:
        return huge_count(n * p, n * p * (1 - p))
    # Within p of the binomial, by Le Cam's bound.
    return points(stats.poisson(n * p) if p < 1e-12 else stats.binom(n, p))


def gamma(shape: float, scale: float) -> Points:
    if shape > 1e14:
        return points(stats.norm(shape * scale, sqrt(shape) * scale))
    law = stats.gamma(shape, scale=scale)
    return lopsided(law.cdf) if shape < 0.01 else points(law)


def beta(a: float, b: float) -> Points:
    if min(a, b) < 0.01:
        # SciPy overflows on the smallest shapes.
        return lopsided(lambda x: betainc(a, b, 0, x, regularized=True))
    return points(stats.beta(a, b))


LAWS: dict[str, Callable[..., Points]] = {
    "random": lambda: points(stats.uniform()),
    "uniform": lambda low, high: points(stats.uniform(low, high - low)),
    "integers": lambda low, high: points(stats.randint(low, high)),
    "normal": lambda mean, sd: points(stats.norm(mean, sd)),
    "lognormal": lambda mean, sigma: points(stats.lognorm(sigma, scale=2.718281828459045**mean)),
    "exponential": lambda scale: points(stats.expon(scale=scale)),
    "gamma": gamma,
    "beta": beta,
    "bernoulli": lambda p: [(0, 1 - p)],
    "binomial": binomial,
    "poisson": lambda mean: huge_count(mean, mean) if mean > 1e14 else points(stats.poisson(mean)),
}

CASES: dict[str, list[list[float]]] = {
    "random": [[]],
    "uniform": [[-3, 7.5], [1e-200, 3e-200]],
    "integers": [[1, 7], [-1000, 3 * 2**30], [0, 3 * 2**51]],
    "normal": [[0, 1], [-1e300, 1e299]],
    "lognormal": [[0.5, 0.8], [-3, 100]],
    "exponential": [[2.5], [1e-200]],
    "gamma": [[1e-5, 1], [0.003, 1], [0.5, 2], [0.999, 1], [1, 1], [2.5, 0.1], [1e5, 1], [1e20, 1]],
    "beta": [[1e-300, 3e-300], [0.002, 0.001], [0.005, 4], [0.5, 0.5], [1, 1], [2, 5], [1e6, 0.7], [1e6, 3e6]],
    "bernoulli": [[0.3], [1e-4], [0.9999]],
    "binomial": [
        [1, 0.5], [20, 0.3], [63, 0.5], [64, 0.5], [100, 0.97], [1000, 0.033], [1000, 0.7], [10**8, 1e-5],
        [2**53 - 1, 1e-15], [2**53 - 1, 1e-14], [2**53 - 1, 0.5],
    ],
    "poisson": [[1e-3], [1], [12.3], [31.99], [32], [77.7], [1e6], [2**52]],
}

if __name__ == "__main__":
    lines = [
        json.dumps([name, args, [[x, float(f"{p:.10g}")] for x, p in LAWS[name](*args)]])
        for name, cases in CASES.items()
        for args in cases
    ]
    print("\n".join(lines))
