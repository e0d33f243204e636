"""Prints cdfs.jsonl: each distribution's CDF at points through its middle and both tails."""

import json
from math import floor, inf, pi, sqrt
from typing import Callable

from mpmath import betainc, erfc, exp, gammainc, log, mp, mpf, zeta
from scipy import stats

mp.dps = 30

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


def at(cdf: Callable[[mpf], mpf], *edges: float) -> Points:
    return [(x, float(cdf(mpf(x)))) for x in edges]


def solved(cdf: Callable[[mpf], mpf], low: float, high: float) -> Points:
    """Finds the quantiles by bisection, for a law or parameters that SciPy cannot take."""
    edges = set()
    for share in SHARES:
        a, b = mpf(low), mpf(high)
        for _ in range(40):
            a, b = (a, (a + b) / 2) if cdf((a + b) / 2) > share else ((a + b) / 2, b)
        edges.add(float(a))
    return at(cdf, *sorted(edges))


SPREAD = [10.0**power for power in (-290, -200, -100, -30, -5, 0, 5, 30, 100, 200, 300)]


def beta_share(a: float, b: float, x: mpf, y: mpf) -> mpf:
    """The CDF of a beta at x / (x + y), from whichever end is nearer."""
    if x < y:
        return betainc(a, b, 0, x / (x + y), regularized=True)
    return 1 - betainc(b, a, 0, y / (x + y), regularized=True)


def f(above: float, below: float) -> Points:
    if min(above, below) < 0.05:
        return at(lambda x: beta_share(above / 2, below / 2, above * x, mpf(below)), *SPREAD)
    return points(stats.chi2(above, scale=1 / above) if below > 1e100 else stats.f(above, below))


def noncentral_f(above: float, below: float, shift: float) -> Points:
    if min(above, below) >= 0.05:
        return points(stats.ncf(above, below, shift))
    term = lambda x, k: stats.poisson.pmf(k, shift / 2) * beta_share(above / 2 + k, below / 2, above * x, mpf(below))
    return at(lambda x: sum(term(x, k) for k in range(40)), *SPREAD)


def noncentral_chisquare(freedom: float, shift: float) -> Points:
    if shift > 1e14:
        return points(stats.norm(shift, 2 * sqrt(shift)))
    if freedom >= 0.05:
        return points(stats.ncx2(freedom, shift))
    term = lambda x, k: stats.poisson.pmf(k, shift / 2) * gammainc(mpf(freedom) / 2 + k, 0, x / 2, regularized=True)
    return at(lambda x: sum(term(x, k) for k in range(40)), 1e-290, 1e-30, 1e-3, 0.1, 1, 3, 10, 20)


def standard_t(freedom: float) -> Points:
    if freedom >= 0.05:
        return points(stats.norm() if freedom > 1e100 else stats.t(freedom))
    upper = lambda x: (1 + beta_share(0.5, freedom / 2, x * x, mpf(freedom))) / 2
    return at(lambda x: upper(x) if x > 0 else 1 - upper(x), *(-x for x in SPREAD[:3:-1]), *SPREAD[4:])


def located(law: stats.rv_continuous) -> Callable[[float, float], Points]:
    def of(location: float, scale: float) -> Points:
        edges = [float(location + mpf(scale) * x) for x, _ in points(law)]
        return at(lambda x: law.cdf(float((x - location) / scale)), *(x for x in edges if abs(x) < inf))

    return of


def triangular(left: float, mode: float, right: float) -> Points:
    a, b, c = mpf(left), mpf(mode), mpf(right)
    cdf = lambda x: (x - a) ** 2 / (c - a) / (b - a) if x < b else 1 - (c - x) ** 2 / (c - a) / (c - b)
    return solved(cdf, left, right)


def vonmises(mu: float, kappa: float) -> Points:
    if kappa > 1e9:
        return points(stats.norm(mu, 1 / sqrt(kappa)))
    turns = (lambda x: x / 2 / pi) if kappa == 0 else stats.vonmises(kappa).cdf
    return solved(lambda x: turns(float(x) - mu) - turns(-pi - mu), -pi, pi)


def wald(mean: float, scale: float) -> Points:
    if mean / 1e100 > scale:
        return points(stats.levy(scale=scale))
    if scale / 1e14 > mean:
        return points(stats.norm(mean, mean * sqrt(mean / scale)))
    return points(stats.invgauss(mean / scale, scale=scale))


def truncated_normal(mean: float, sd: float, low: float, high: float) -> Points:
    if (low - mpf(mean)) / sd > 1e50:
        return points(stats.expon(low, sd * sd / (low - mean)))
    if (high - mpf(low)) / sd < 1e-50:
        return points(stats.uniform(low, high - low))
    side = -1 if high <= mean else 1
    tail = lambda x: erfc(side * (mpf(x) - mean) / sd / mp.sqrt(2))
    first, last = tail(low), tail(high)
    reach = 20 * mpf(sd) / max(1, (low - mpf(mean)) / sd, (mpf(mean) - high) / sd)
    start, end = max(low, min(high, mean) - reach), min(high, max(low, mean) + reach)
    return solved(lambda x: (first - tail(x)) / (first - last), start, end)


def negative_binomial(n: float, p: float) -> Points:
    return points(stats.gamma(n, scale=1 / p) if p < 1e-12 else stats.nbinom(n, p))


def hypergeometric(good: int, bad: int, drawn: int) -> Points:
    total = good + bad
    variance = drawn * good / total * bad / total * (total - drawn) / (total - 1)
    if variance > 1e14:
        return huge_count(drawn * good / total, variance)
    if total < 1e6:
        return points(stats.hypergeom(total, good, drawn))
    # Within min / total of the binomial.
    return points(stats.binom(min(good, drawn), max(good, drawn) / total))


def logseries(p: float) -> Points:
    """The sum beyond k is an integral, which mpmath takes however large k is."""
    tail = lambda k: mp.quad(lambda t: exp(-(k + 1) * t) / -mp.expm1(-t), [-log(p), *(x for x in [1e-12, 1e-9, 1e-6, 1e-3, 1, 50] if x > -log(p)), inf])
    return at(lambda k: 1 - tail(k) / -mp.log1p(-p), 1, 2, 3, 5, 10, 30, *(10**k for k in range(2, 16, 2)))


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
    "chisquare": lambda freedom: gamma(freedom / 2, 2),
    "noncentralChisquare": noncentral_chisquare,
    "f": f,
    "noncentralF": noncentral_f,
    "standardT": standard_t,
    "cauchy": located(stats.cauchy()),
    "laplace": located(stats.laplace()),
    "logistic": located(stats.logistic()),
    "gumbel": located(stats.gumbel_r()),
    "weibull": lambda a: at(lambda x: 1 - exp(-(x**a)), *SPREAD) if a < 0.05 else points(stats.weibull_min(a)),
    "pareto": lambda a: at(lambda x: 1 - (1 + x) ** -a, *SPREAD) if a < 0.05 else points(stats.lomax(a)),
    "power": lambda a: lopsided(lambda x: x**a) if a < 0.05 else points(stats.powerlaw(a)),
    "rayleigh": lambda scale: points(stats.rayleigh(scale=scale)),
    "triangular": triangular,
    "vonmises": vonmises,
    "wald": wald,
    "truncatedNormal": truncated_normal,
    "geometric": lambda p: points(stats.expon(scale=1 / p) if p < 1e-14 else stats.geom(p)),
    "negativeBinomial": negative_binomial,
    "hypergeometric": hypergeometric,
    "zipf": lambda a: at(lambda k: 1 - zeta(a, k + 1) / zeta(a), 1, 2, 3, 5, 10, 100, 1e4, 1e8, 1e16, 1e30, 1e100, 1e300),
    "logseries": logseries,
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
    "chisquare": [[1e-3], [1], [7.5], [1e21]],
    "noncentralChisquare": [[1e-300, 2], [0.3, 0.5], [1, 20], [3, 0], [4, 2.5], [50, 1e4], [2, 1e20]],
    "f": [[1e-300, 3e-300], [0.002, 5], [5, 0.002], [0.5, 1], [1, 48], [5, 10], [1e6, 1e6], [3, 1e300]],
    "noncentralF": [[0.002, 0.004, 2], [0.5, 7, 3], [3, 1, 3], [3, 20, 3], [40, 90, 500]],
    "standardT": [[0.002], [0.3], [1], [2], [5], [1e6], [1e300]],
    **{name: [[0, 1], [-3, 1e-5], [-1.5e308, 1e308]] for name in ("cauchy", "laplace", "logistic", "gumbel")},
    "weibull": [[0.002], [0.5], [1.5], [1e9]],
    "pareto": [[0.002], [1], [3], [1e200]],
    "power": [[0.002], [0.5], [5], [1e6]],
    "rayleigh": [[1], [1e-200], [1e307]],
    "triangular": [[-3, 0, 8], [0, 0, 1], [0, 1, 1], [-1.7e308, 1e308, 1.7e308], [1e-300, 2e-300, 5e-300]],
    "vonmises": [[0, 0], [1, 1e-9], [-2, 0.5], [0, 4], [3, 20], [-14, 2], [0.5, 1e12], [0, 1e308]],
    "wald": [[3, 2], [1, 1], [1, 1e4], [1e4, 1], [1e200, 1e-200], [1e-100, 1e-84], [1e300, 1e301]],
    "truncatedNormal": [
        [0, 1, -1, 1], [0, 1, -0.1, 2.3], [2, 3, -inf, inf], [0, 1, -0.5, inf], [0, 1, 0, inf], [0, 1, 1, 1.5],
        [0, 1, 1, 3], [5, 2, -inf, 1], [0, 1, 40, 41], [0, 1, -1e3 - 1e-4, -1e3], [-1e200, 1, 0, inf],
        [0, 1e300, 1e-5, 2e-5], [-1e308, 1e308, 1e308, 1.7e308], [0, 1e308, -1.7e308, 1.7e308],
    ],
    "geometric": [[0.999], [0.35], [1e-4], [1e-12], [1e-200]],
    "negativeBinomial": [[0.01, 0.5], [1, 0.1], [5, 0.5], [3.5, 0.08], [400, 0.9], [1e6, 0.3], [2, 1e-9], [2, 4e-16], [3, 1e-200]],
    "hypergeometric": [
        [1, 1, 1], [15, 15, 15], [100, 2, 10], [30, 70, 95], [64, 64, 64], [66, 66, 66], [500, 700, 300], [9000, 3000, 11000],
        [10**15, 3 * 10**15, 20], [400, 2**52, 2**50], [2**52, 2**52 - 1, 2**52],
    ],
    "zipf": [[1.001], [1.1], [2], [4], [15]],
    "logseries": [[1e-3], [0.3], [0.6], [0.99], [1 - 2**-53]],
}

if __name__ == "__main__":
    # JSON has no infinity, but reads a huge number as one.
    lines = [
        json.dumps([name, args, [[x, float(f"{p:.10g}")] for x, p in LAWS[name](*args)]]).replace("Infinity", "1e999")
        for name, cases in CASES.items()
        for args in cases
    ]
    print("\n".join(lines))
