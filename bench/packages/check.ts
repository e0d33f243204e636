// Compiles each function of the sample, compares it with the plain one, and prints a verdict for
// each as JSON.
import assert from 'node:assert';
import { compile } from 'immintrin';
import { requireClose } from '../duel';
import { LISTS, isRefusal, loadSample } from './sample';
import type { Callable, Subject } from './sample';

const SIZES = [100, 0, 1, 7, 1001];

function outcomeOf(f: Callable, inputs: ReturnType<Subject['inputs']>): unknown {
  try {
    return [f.call(...inputs), inputs];
  } catch (error) {
    if (isRefusal(error)) throw error;
    return [String(error), inputs];
  }
}

function verdictOn({ f, inputs, inexact }: Subject): { verdict: string; detail: string } {
  const requireSame: (actual: unknown, expected: unknown) => void = inexact
    ? requireClose
    : assert.deepStrictEqual;
  try {
    const compiled = compile(f);
    for (const numbers of Object.values(LISTS)) {
      for (const size of SIZES) {
        requireSame(
          outcomeOf(compiled, inputs(size, numbers)),
          outcomeOf(f, inputs(size, numbers)),
        );
      }
    }
    return { verdict: 'compiles', detail: compiled.backend ?? '' };
  } catch (error) {
    if (isRefusal(error)) return { verdict: 'refused', detail: error.message };
    return { verdict: 'differs', detail: String(error) };
  }
}

void loadSample().then((sample) => {
  const rows = sample.map((one) => ({ from: one.from, name: one.name, ...verdictOn(one) }));
  console.log(JSON.stringify(rows));
});
