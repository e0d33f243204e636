// Tells `compile` what each SVRNG function is.
import { arrayKind, isTypedArray, lengthOf } from '../arrays';
import { COMPILABLE, MAKE_OUTSIDE, handleClassOf } from '../random-core/compilable';
import type { Compilable, Draw, HostCall } from '../random-core/compilable';
import { Law } from '../random-core/kinds';
import { KINDS } from './generate';
import type { LaneType } from './generate';
import { DISTRIBUTIONS, ENGINES, shapeOf } from './handles';

/** `lanes` is that of a vector call, whose `out` is optional. A fill must have one. */
function draw(type: LaneType, lanes: number | undefined, fills: boolean): Draw {
  const isRaw = type === 'uint' || type === 'ulong';
  const job: Draw['job'] = (args, sample) => {
    const [engine, distr] = args;
    const out = args[isRaw ? 1 : 2];
    const stream = handleClassOf(engine) === ENGINES ? ENGINES.streamOf(engine as object) : null;
    const fits = isTypedArray(out) ? fills || lengthOf(out) === lanes : out === undefined && !fills;
    if (stream === null || !fits || arrayKind(sample) !== KINDS[type]) return undefined;
    if (isRaw) {
      const serves = (stream.engine === 'mcg59') === (type === 'ulong');
      return serves ? { law: Law.Bits, a: 0, b: 0, threads: 1 } : undefined;
    }
    const shape = handleClassOf(distr) === DISTRIBUTIONS ? shapeOf('compile', distr) : null;
    if (shape?.type !== type) return undefined;
    return { law: shape.law, a: shape.a, b: type === 'int' ? shape.b - 1 : shape.b, threads: 1 };
  };
  const family = fills ? `fill ${type}` : type;
  return { kind: 'draw', family, array: KINDS[type], gives: lanes ?? 'number', job };
}

const hostCall = (gives: HostCall['gives']): HostCall => ({ kind: 'host', gives });

function describeFunction(name: string): Compilable {
  const [, verb, lanes, noun] = /^svrng_([a-z]+)(\d*)_?(.*)$/.exec(name) ?? [];
  switch (verb) {
    case 'generate':
    case 'fill':
      return { name, ...draw(noun as LaneType, Number(lanes) || undefined, verb === 'fill') };
    case 'get':
    case 'set':
      return { name, ...hostCall('integer') };
    case 'layout':
      return { name, kind: 'constant' };
    case 'registers':
      return { name, kind: 'registers' };
    case 'new':
    case 'copy':
      return { name, kind: 'refused', advice: MAKE_OUTSIDE };
    default:
      return { name, ...hostCall('handle or null') };
  }
}

export function enterFunctions(exported: object): void {
  for (const [name, f] of Object.entries(exported)) {
    if (typeof f === 'function') COMPILABLE.set(f as object, describeFunction(name));
  }
}
