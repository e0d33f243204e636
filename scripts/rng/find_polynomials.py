"""Prints the characteristic polynomials in native/rng/polynomial.cc, found by Berlekamp-Massey."""

import random
from itertools import islice
from typing import Iterator


def mt19937_bits() -> Iterator[int]:
    generator = random.Random(1)
    while True:
        yield generator.getrandbits(32) & 1


def xoshiro_bits(width: int, shift: int, turn: int) -> Iterator[int]:
    mask = 2**width - 1
    a, b, c, d = 1, 2, 3, 4
    while True:
        yield a & 1
        e = b ^ d
        a, b, c, d = a ^ e, a ^ b ^ c, a ^ c ^ (b << shift & mask), (e << turn | e >> width - turn) & mask


def exponents(bits: Iterator[int], degree: int) -> list[int]:
    """The powers of x in the shortest recurrence of the bits, highest first."""
    current, previous, length, gap, history = 1, 1, 0, 1, 0
    for index, bit in enumerate(islice(bits, 2 * degree)):
        history = history << 1 | bit
        if (current & history).bit_count() % 2:
            corrected = current ^ previous << gap
            if 2 * length <= index:
                previous, length, gap = current, index + 1 - length, 0
            current = corrected
        gap += 1
    assert length == degree
    return [degree - power for power in range(degree + 1) if current >> power & 1]


if __name__ == "__main__":
    print("mt19937:", exponents(mt19937_bits(), 19937))
    print("xoshiro256:", exponents(xoshiro_bits(64, 17, 45), 256))
    print("xoshiro128:", exponents(xoshiro_bits(32, 9, 11), 128))
