// One iteration of a kernel or fold, as a trace leaves it: straight-line IR that both back ends start from.
import type { Value } from './nodes';

export interface Streams {
  /** The size of each output's register, and then of each input's. */
  readonly sizes: readonly number[];
  readonly outputs: number;
}

export interface Iteration {
  readonly streams: Streams;
  readonly exchangeBytes: number;
  /** The current register of each input. */
  readonly inputs: readonly Value[];
  /** A fold's registers, as inputs at their places in the frame. */
  readonly states: readonly Value[];
  /** What goes to each output, or else becomes each state. */
  readonly results: readonly Value[];
}

export interface Steps {
  /** What the results depend on, sources first, but for constants and inputs. The rest is dead. */
  readonly values: readonly Value[];
  /** What can change from one iteration to the next. */
  readonly varying: ReadonlySet<Value>;
}

export function stepsOf({ inputs, states, results }: Iteration): Steps {
  const found = new Set(results);
  for (const value of found) for (const arg of value.args) found.add(arg);
  const values = [...found]
    .filter(({ op }) => op !== 'const' && op !== 'input')
    .sort((a, b) => a.id - b.id);
  const varying = new Set([...inputs, ...states]);
  for (const value of values) if (value.args.some((arg) => varying.has(arg))) varying.add(value);
  return { values, varying };
}
