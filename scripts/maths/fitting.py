"""Rounding, splitting and polynomial fitting for one floating-point format."""
import random

from mpmath import cos, floor, ldexp, log, mp, mpf, pi, polyval, workprec

mp.prec = 160
TABLE = 16


def interpolate(f, lo, hi, count):
    """The polynomial through `count` Chebyshev nodes, lowest power first. It is close to minimax."""
    xs = [(lo + hi) / 2 + (hi - lo) / 2 * cos(pi * (i + mpf(0.5001)) / count) for i in range(count)]
    ys = [f(x) for x in xs]
    for level in range(1, count):
        for i in range(count - 1, level - 1, -1):
            ys[i] = (ys[i] - ys[i - 1]) / (xs[i] - xs[i - level])
    terms = []
    for x, y in zip(xs[::-1], ys[::-1]):
        terms = [a - x * b for a, b in zip([y] + terms, terms + [0])]
    return terms


class Format:
    def __init__(self, precision):
        self.precision = precision

    def round(self, x):
        with workprec(self.precision):
            return +mpf(x)

    def split(self, x, count=2):
        """Numbers of this format whose sum approaches x."""
        parts = []
        for _ in range(count):
            parts.append(self.round(x - sum(parts)))
        return parts

    def columns(self, values, count=2):
        return [list(column) for column in zip(*(self.split(x, count) for x in values))]

    def fit(self, f, lo, hi, weight, ulps, least=1):
        """The shortest fit whose error, times `weight`, is within `ulps` times 2^-precision."""
        lo, hi = mpf(lo), mpf(hi)
        points = [lo + (hi - lo) * (i + mpf(0.001)) / 24.002 for i in range(25)]
        samples = [(x, f(x), weight(x)) for x in points]
        for count in range(least, 30):
            terms = interpolate(f, lo, hi, count)
            error = max(abs((polyval(terms[::-1], x) - y) * w) for x, y, w in samples)
            if error <= ldexp(ulps, -self.precision):
                return [self.round(term) for term in terms]
        raise ValueError('no polynomial is close enough')

    def centre(self, f, lo, hi):
        """A point near the middle where f is almost a number of this format (Gal's method)."""
        chance = random.Random(1)
        best = (1, None)
        for attempt in range(2000):
            # Where f is nearly flat, there may be no such point close by.
            spread = 1 / 32 if attempt < 200 else 1
            x = self.round((lo + hi) / 2 + (hi - lo) * (chance.random() - 0.5) * spread)
            y = f(x)
            best = min(best, (abs(self.round(y) / y - 1), x))
            if best[0] < ldexp(0.02, -self.precision):
                break
        return best[1]

    def pieces(self, f, limit, bits, ulps, start=0, odd=False):
        """
        f(centre + t) = value + t * terms(t) on up to 16 intervals, 2^bits to a binade, that end at
        `limit`. The first reaches down to 0, and if f is odd it has t itself in place of the value.
        """
        per = 1 << bits
        edge = lambda i: ldexp(1 + mpf(i % per) / per, i // per)
        exponent = int(floor(log(limit, 2)))
        top = exponent * per + int((ldexp(limit, -exponent) - 1) * per)
        rows, count = {}, 1
        # The second pass gives every interval as many terms as the hardest one needs.
        for _ in range(2):
            for i in range(top, top - TABLE, -1):
                first = i == top - TABLE + 1
                lo, hi = max(mpf(start), 0 if first else edge(i)), min(edge(i + 1), mpf(limit))
                if hi <= lo:
                    continue
                # A table is indexed by the low bits of the biased exponent, and the bias is 15 mod 16.
                slot = (i + 15 * per) % TABLE
                centre = rows[slot][0] if slot in rows else 0 if first else self.centre(f, lo, hi)
                value = f(mpf(centre))
                slope = lambda t: (f(centre + t) - value) / t - (first and odd)
                weight = lambda t: t / f(centre + t)
                terms = self.fit(slope, lo - centre, hi - centre, weight, ulps, count)
                count = len(terms)
                rows[slot] = [centre, self.round(value)] + terms
        centres, values, *terms = zip(*(rows.get(i, [0] * (count + 2)) for i in range(TABLE)))
        return dict(bits=bits, limit=self.round(limit), first=edge(top - TABLE + 1),
                    second=edge(top - TABLE + 2), centres=centres, values=values, terms=terms)
