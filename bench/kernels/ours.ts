// The examples themselves, with series in place of their maths functions.
import type { KernelOptions } from 'immintrin';
import { makeCounter } from '../../examples/kernels/count';
import { makeDot } from '../../examples/kernels/dot';
import { makeHash } from '../../examples/kernels/hash';
import { makeLogarithm } from './logarithm';
import { makePayoffs } from './payoff';
import { makeToFloats } from '../../examples/kernels/samples';
import { makeSaxpy } from '../../examples/kernels/saxpy';
import { FACTOR, LINE_FEED, OPTION } from './work';
import type { Contender } from './work';

export function ours(options: KernelOptions): Contender {
  const saxpy = makeSaxpy(options);
  const dot = makeDot(options);
  const hash = makeHash(options);
  const logarithm = makeLogarithm(options);
  const toFloats = makeToFloats(options);
  const count = makeCounter(LINE_FEED, options);
  const payoffs = makePayoffs(options);
  return {
    saxpy: (out, xs, ys) => saxpy(out, FACTOR, xs, ys),
    dot: (_, xs, ys) => dot(xs, ys),
    hash: (out, xs) => hash(out, xs),
    logarithm: (out, xs) => logarithm(out, xs),
    samples: (out, xs) => toFloats(out, xs),
    count: (_, xs) => count(xs),
    payoff(_, xs) {
      const { sum, squares } = payoffs(xs, OPTION.mean, OPTION.deviation, OPTION.strike);
      return sum + squares;
    },
  };
}
