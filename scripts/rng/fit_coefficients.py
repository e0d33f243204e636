"""Fits the approximations of native/rng/coefficients.h by the Remez exchange, and prints them.

Needs mpmath. The coefficients are part of the random streams, so a released set never changes.
"""

from dataclasses import dataclass
from typing import Callable

from mpmath import atan, cos, erfc, erfinv, exp, findroot, log, loggamma, lu_solve, matrix, mp, mpf, pi, polyval, sin, sqrt

mp.dps = 60
Function = Callable[[mpf], mpf]
GRID = 1200
ROUNDS = 8


@dataclass
class Fit:
    """Coefficients from the constant term up, and the largest relative error."""

    numerator: list[mpf]
    denominator: list[mpf]
    error: mpf = mpf(0)

    def __call__(self, x: mpf) -> mpf:
        return polyval(self.numerator[::-1], x) / polyval(self.denominator[::-1], x)


def level(points: list[tuple[mpf, mpf]], top: int, bottom: int) -> Fit:
    """The rational function whose relative errors at the points are equal and alternate."""
    fit = Fit([], [mpf(1)])
    for _ in range(8):
        rows = [
            [x**k for k in range(top + 1)]
            + [-y * x**k for k in range(1, bottom + 1)]
            + [(-1) ** i * y * polyval(fit.denominator[::-1], x)]
            for i, (x, y) in enumerate(points)
        ]
        solution = list(lu_solve(matrix(rows), matrix([y for _, y in points])))
        fit = Fit(solution[: top + 1], [mpf(1), *solution[top + 1 : -1]])
    return fit


def peaks(errors: list[mpf]) -> list[int]:
    """Where each run of one sign is largest."""
    found = [0]
    for i, error in enumerate(errors):
        if (error > 0) != (errors[found[-1]] > 0):
            found.append(i)
        elif abs(error) > abs(errors[found[-1]]):
            found[-1] = i
    return found


def remez(function: Function, low: mpf, high: mpf, top: int, bottom: int) -> Fit:
    shares = [(1 - cos(pi * i / GRID)) / 2 for i in range(GRID + 1)]
    # The rational fits have a singularity just below their interval, so their points crowd there.
    xs = [low * (high / low) ** t if bottom else low + (high - low) * t for t in shares]
    grid = [(x, function(x)) for x in xs]
    count = top + bottom + 2
    chosen = [round(i * GRID / (count - 1)) for i in range(count)]
    for _ in range(ROUNDS):
        fit = level([grid[i] for i in chosen], top, bottom)
        errors = [fit(x) / y - 1 for x, y in grid]
        fit.error = max(map(abs, errors))
        chosen = peaks(errors)
        assert len(chosen) == count, "the error does not alternate"
    return fit


def centre(r: mpf) -> mpf:
    """z / (u - 1/2), given r = u (1 - u)."""
    q = sqrt(max(mpf(1) / 4 - r, mpf(10) ** -50))
    return sqrt(2) * erfinv(2 * q) / q


def tail(s: mpf) -> mpf:
    """The z with exp(-s^2) of the distribution above it."""
    return findroot(lambda z: log(erfc(z / sqrt(2)) / 2) + s * s, s)


def log_rest(w: mpf) -> mpf:
    """(log((1 + s) / (1 - s)) - 2 s) / s^3, given w = s^2."""
    return sum(2 * w**k / (2 * k + 3) for k in range(40))


def exp_rest(r: mpf) -> mpf:
    """(exp(r) - 1 - r) / r^2."""
    return (exp(r) - 1 - r) / r**2 if abs(r) > 1e-20 else mpf(1) / 2


def over_root(odd: Function) -> Function:
    """odd(x) / x, given x^2."""
    return lambda w: odd(sqrt(w + mpf(10) ** -50)) / sqrt(w + mpf(10) ** -50)


def stirling_rest(n: int) -> mpf:
    return loggamma(n) - ((n - mpf(1) / 2) * log(n) - n + log(2 * pi) / 2)


def show(name: str, kind: str, fit: Fit) -> None:
    print(f"// Relative error {float(fit.error):.1e}.")
    rational = len(fit.denominator) > 1
    parts = {"Top": fit.numerator, "Bottom": fit.denominator} if rational else {"": fit.numerator}
    for part, values in parts.items():
        texts = [f"{float(v):.8e}F" if kind == "float" else repr(float(v)) for v in values]
        print(f"constexpr {kind} k{name}{part}[] = {{{', '.join(texts)}}};")


def main() -> None:
    # Each interval reaches a little past the switch at r = 2^-8, which rounding blurs.
    edge, quarter = mpf(2) ** -8 * 0.999, mpf(1) / 4
    show("Centre", "double", remez(centre, edge, quarter, 8, 8))
    show("FloatCentre", "float", remez(centre, edge, quarter, 5, 5))
    show("Tail", "double", remez(tail, mpf(2.35), sqrt(65.1 * log(2)), 5, 4))
    show("Log", "double", remez(log_rest, mpf(0), mpf(0.1716) ** 2, 6, 0))
    show("Exp", "double", remez(exp_rest, mpf(-0.3466), mpf(0.3466), 9, 0))
    show("SinPi", "double", remez(over_root(lambda x: sin(pi * x)), mpf(0), quarter, 7, 0))
    show("Atan", "double", remez(over_root(atan), mpf(0), mpf(0.4143) ** 2, 10, 0))
    print("// What Stirling's formula leaves of the log of the gamma function, from 1.")
    print(f"constexpr double kStirlingRests[] = {{{', '.join(repr(float(stirling_rest(n))) for n in range(1, 8))}}};")


if __name__ == "__main__":
    main()
