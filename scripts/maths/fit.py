#!/usr/bin/env python3
"""
Writes lib/maths/fitted/. Run it from the project's root; it needs mpmath.

Released results keep their bits, so a change here may add entries but must not alter any.
"""
import json

from fitting import TABLE, Format
from mpmath import (asin, atan, cbrt, cos, erf, erfc, erfinv, exp, expm1, floor, ldexp, log, log1p,
                    mpf, nint, pi, sin, sinpi, sqrt, tanh, workprec)

LN2 = log(2)
# 1 + r is a mantissa times the short reciprocal of its interval.
LOG_RANGE = (-0.045, 0.0625)


def exponential(f, ln_base):
    reach = LN2 / ln_base / (2 * TABLE) * 1.01
    terms = f.fit(lambda r: expm1(r * ln_base) / r, -reach, reach, lambda r: r, 0.2)
    return dict(scale=f.round(ln_base / LN2), step=f.split(LN2 / ln_base), terms=terms)


def exponentials(f):
    exact = [2 ** (mpf(j) / TABLE) for j in range(TABLE)]
    return dict(
        powers=[f.round(x) for x in exact],
        powerErrors=[f.round(x / f.round(x) - 1) for x in exact],
        exp=exponential(f, mpf(1)), exp2=exponential(f, LN2), exp10=exponential(f, log(10)),
        expRest=f.fit(lambda r: (expm1(r) - r) / r**2, -0.022, 0.022, lambda r: r, 0.1),
    )


def logarithms(f):
    # With five bits, mantissa * reciprocal - 1 is exact. The ends leave no constant term beside x = 1.
    inner = [nint(32 / (1 + (j + mpf(0.5)) / TABLE)) / 32 for j in range(1, TABLE - 1)]
    reciprocals = [mpf(1)] + inner + [mpf(0.5)]
    # On this grid, exponent * log(2) + offset is exact.
    grid = ldexp(1, {24: -16, 53: -42}[f.precision])

    def on_grid(x):
        high = floor(x / grid) * grid
        return [high, f.round(x - high)]

    def base(ln_base):
        slope = f.split(1 / ln_base)
        rest = lambda r: (log1p(r) - r) / r**2 / ln_base
        return dict(two=on_grid(LN2 / ln_base), slope=slope,
                    offsets=list(zip(*(on_grid(log(1 / c) / ln_base) for c in reciprocals))),
                    terms=f.fit(rest, *LOG_RANGE, lambda r: r * ln_base, 0.12))

    quartic = lambda r: (log1p(r) - r + r**2 / 2 - r**3 / 3) / r**4
    return dict(
        reciprocals=reciprocals, log=base(mpf(1)), log2=base(LN2), log10=base(log(10)),
        third=f.split(mpf(1) / 3),
        logQuartic=f.fit(quartic, *LOG_RANGE, lambda r: r**3, {24: 1e-3, 53: 1e-4}[f.precision]),
    )


def circular(f):
    reach = (pi / 16 * 1.02) ** 2
    group = {24: 8, 53: 64}[f.precision]
    with workprec(1600):
        turns = f.columns([ldexp(8 / pi, group * g - f.precision + 1) % 16 for g in range(TABLE)], 5)
    odd = lambda g: lambda z: (g(sqrt(z)) / sqrt(z) - 1) / z
    # By 2c + 4 * (|y| > |x|) + 8 * (x < 0), where c is 0, 1/2 or 1.
    angles = [atan(mpf(j % 4) / 2) for j in range(4)]
    angles += [pi / 2 - a for a in angles]
    angles += [pi - a for a in angles]
    return dict(
        step=f.split(pi / 8, 3), degree=f.split(pi / 180), halfPi=f.split(pi / 2), turns=turns,
        sines=f.columns([sinpi(mpf(j) / 8) for j in range(TABLE)]),
        sin=f.fit(odd(sin), 0, reach, lambda z: z, 0.1),
        cos=f.fit(lambda z: (cos(sqrt(z)) - 1) / z, 0, reach, lambda z: 2 * z, 0.1),
        asin=f.fit(odd(asin), 0, 0.25, lambda z: 2 * z, 0.15),
        atan=f.fit(odd(atan), 0, 0.0626, lambda z: z, 0.1),
        angles=f.columns(angles),
    )


def erfc_root(w):
    """The x for which erfc(x) = exp(-w), by Newton's method."""
    x = sqrt(w)
    while True:
        y = erfc(x)
        step = (log(y) + w) * y * exp(x * x) * sqrt(pi) / 2
        x += step
        if abs(step) < 1e-20:
            return x


def special(f):
    pick = lambda single, double: single if f.precision == 24 else double

    def inverse(scale):
        slope = scale * sqrt(pi) / 2
        rest = lambda z: (scale * erfinv(sqrt(z)) / sqrt(z) - slope) / z
        return dict(slope=f.split(slope), terms=f.fit(rest, 0, 0.25, lambda z: z, 0.2),
                    tail=f.pieces(lambda w: scale * erfc_root(w), pick(104, 745), 0, 0.3, 0.69))

    return dict(
        tanh=f.pieces(tanh, pick(10, 20), 1, 0.2, odd=True),
        erf=f.pieces(erf, pick(3.999, 5.999), 1, 0.2, odd=True),
        erfc=f.pieces(lambda x: erfc(x) * exp(x * x), pick(10.2, 27.4), 1, 0.3),
        cdfnorm=f.pieces(lambda x: erfc(x / sqrt(2)) / 2 * exp(x * x / 2), pick(14.4, 38.7), 1, 0.3),
        erfinv=inverse(1), cdfnorminv=inverse(sqrt(2)),
        invcbrt=f.fit(lambda x: 1 / cbrt(x), 1, 2, lambda x: 1, pick(2**13, 2**32)),
        invcbrtOfTwos=[f.round(1 / cbrt(2 ** (j % 4))) for j in range(TABLE)],
    )


for name, precision, digits in (('float', 24, '.9g'), ('double', 53, '.17g')):
    form = Format(precision)
    entries = {**exponentials(form), **logarithms(form), **circular(form), **special(form)}
    with open(f'lib/maths/fitted/{name}.ts', 'w') as file:
        file.write(f'// Written by scripts/maths/fit.py.\n// prettier-ignore\nexport const {name.upper()} = {{\n')
        for key, value in entries.items():
            file.write(f'  {key}: {json.dumps(value, default=lambda x: float(format(float(x), digits)))},\n')
        file.write('};\n')
