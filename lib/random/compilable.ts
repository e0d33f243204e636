// Tells `compile` what each method of `Random` is.
import { COMPILABLE, MAKE_OUTSIDE } from '../random-core/compilable';
import type { Compilable, Draw, HostCall } from '../random-core/compilable';
import { METHODS, givesIntegers, hasRows, plan } from './plans';
import type { Method } from './plans';
import type { Random } from './random';
import { ROW_RECIPES } from './rows';

const HOST_CALLS: Readonly<Record<string, Omit<HostCall, 'kind'> | undefined>> = {
  choice: { gives: 'item', output: 3 },
  bytes: { gives: 'output', output: 1 },
  pick: { gives: 'item', output: 2 },
  position: { gives: 'bigint' },
  shuffle: { gives: 'output', output: 1 },
  skip: { gives: 'handle' },
};

const OUTSIDE = 'Call it outside the compiled function';
const REFUSED: Readonly<Record<string, string | undefined>> = {
  clone: MAKE_OUTSIDE,
  fillAsync: OUTSIDE,
  permutation: 'Fill scratch or an array, and shuffle it',
  sample: MAKE_OUTSIDE,
  spawn: MAKE_OUTSIDE,
  toJSON: OUTSIDE,
};

function draw(method: Method): Draw {
  const job: Draw['job'] = ([self, ...given], sample) => {
    const { engine, threads } = self as Random;
    const args = given.slice(0, given.findLastIndex((arg) => arg !== undefined) + 1);
    if (!args.includes(sample)) args.push(sample);
    try {
      const [out, law, a, b, more] = plan(engine, method, args);
      return out === sample ? { law, a, b, more, threads } : undefined;
    } catch {
      return undefined;
    }
  };
  const array = method === 'bits' ? 'Uint32Array' : 'Float64Array';
  const gives = givesIntegers(method) ? 'integer' : 'number';
  return { kind: 'draw', family: method, array, gives, job };
}

function describeMethod(key: string): Compilable | undefined {
  const common = { name: `Random.${key}`, isMethod: true };
  const [hostCall, advice] = [HOST_CALLS[key], REFUSED[key]];
  if (hostCall) return { ...common, kind: 'host', ...hostCall };
  if (hasRows(key))
    return { ...common, kind: 'host', gives: 'output', output: 1 + ROW_RECIPES[key].parameters };
  if (METHODS.includes(key)) return { ...common, ...draw(key as Method) };
  return advice === undefined ? undefined : { ...common, kind: 'refused', advice };
}

export function enterMethods(prototype: object): void {
  for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    const compilable = key === 'constructor' ? undefined : describeMethod(key);
    if (compilable)
      COMPILABLE.set((Reflect.get(member, 'get') ?? member.value) as object, compilable);
  }
}
