// `kernel` and `fold`: trace the body, load a back end, and make the function that users call.
import type { VectorType } from '../../types/catalog';
import { outOfRange, wrongType } from '../errors';
import { RESULT } from '../intrinsics/frame';
import { readerFor } from '../intrinsics/results';
import { sizeOf } from '../intrinsics/sizes';
import { words } from '../intrinsics/stage';
import { Register, WORDS } from '../registers/register';
import { load } from './backend';
import type { Loaded } from './backend';
import { Caller } from './caller';
import type { Node } from './graph';
import { MAX_TUPLE, isVector, listOf, readSignature } from './signature';
import type { Signature } from './signature';
import { Symbolic } from './symbolic';
import { Trace } from './trace';
import type { Compiled } from './types';

type Body = (...values: unknown[]) => unknown;
type Callable = (...args: unknown[]) => unknown;

interface Result {
  readonly type: VectorType;
  readonly node: Node;
}

const STATE_BYTES = 64;

function symbolsOf(trace: Trace, { parameters, offsets }: Signature): Symbolic[] {
  const { graph } = trace;
  let inputs = 0;
  return parameters.map((type, index) => {
    const bytes = sizeOf(type);
    if (isVector(type)) return trace.symbol(type, graph.input(inputs++, 0, bytes));
    return trace.symbol(type, graph.inFrame('scalar', offsets[index], bytes));
  });
}

/** The items of a tuple, or the one value, by the name that errors give each. */
function itemsOf(caller: string, name: string, value: unknown): [string, unknown][] {
  if (!Array.isArray(value)) return [[name, value]];
  return listOf(caller, name, value, MAX_TUPLE).map((item, index) => [`${name}[${index}]`, item]);
}

function resultsOf(trace: Trace, caller: string, returned: unknown): Result[] {
  return itemsOf(caller, "the body's result", returned).map(([name, item]) => {
    const value = (item as { register?: unknown } | null | undefined)?.register ?? item;
    const type: unknown = (value instanceof Register || value instanceof Symbolic) && value.type;
    if (!isVector(type)) throw wrongType(caller, name, 'a vector register', value);
    return { type, node: trace.nodeOf(caller, { name, type }, value) };
  });
}

function publish(call: Callable, { backend, reason, disassemble }: Loaded): Callable & Compiled {
  const fixed = (value: unknown): PropertyDescriptor => ({ value, enumerable: true });
  return Object.defineProperties(call, {
    backend: fixed(backend),
    reason: fixed(reason),
    disassemble: { value: disassemble },
  }) as Callable & Compiled;
}

// The functions that users keep are made apart, so that their closures do not keep the trace alive.

function kernelFunction(caller: Caller, tuple: number | undefined): Callable {
  return (...args) => {
    const [out] = args;
    if (tuple === undefined) {
      caller.call([out], args);
      return out;
    }
    if (!Array.isArray(out) || out.length !== tuple) {
      const refuse = Array.isArray(out) ? outOfRange : wrongType;
      throw refuse('kernel', 'out', `an array of ${tuple} typed arrays`, out);
    }
    const arrays: unknown[] = [];
    for (let index = 0; index < tuple; index++) arrays.push(out[index]);
    caller.call(arrays, args);
    return out as unknown;
  };
}

function foldFunction(
  caller: Caller,
  initial: Int32Array,
  readers: readonly (() => unknown)[],
  isTuple: boolean,
): Callable {
  const { exchange } = caller;
  const first = exchange.length - initial.length;
  const read = (reader: () => unknown, index: number): unknown => {
    const start = first + (STATE_BYTES / 4) * index;
    for (let at = 0; at < STATE_BYTES / 4; at++) words[RESULT + at] = exchange[start + at];
    return reader();
  };
  return (...args) => {
    exchange.set(initial, first);
    caller.call([], args);
    return isTuple ? readers.map(read) : read(readers[0], 0);
  };
}

export function kernel(parameters: unknown, body: unknown, options?: unknown): Callable & Compiled {
  const signature = readSignature('kernel', parameters, body, options);
  const trace = new Trace('kernel');
  const [results, isTuple] = trace.run(() => {
    const returned = (body as Body)(...symbolsOf(trace, signature));
    return [resultsOf(trace, 'kernel', returned), Array.isArray(returned)] as const;
  });

  const outputs = new Map(results.map(({ type }, at) => [isTuple ? `out[${at}]` : 'out', type]));
  const exchangeBytes = signature.argumentBytes;
  const streams = [...outputs.values(), ...signature.inputs].map(sizeOf);
  const stores = results.map(({ node }, output) => ({ output, offset: 0, value: node }));
  const layout = { streams, outputs: outputs.size, exchangeBytes };
  const loaded = load(trace.graph, layout, { stores, updates: [] }, signature.blocksOnly);
  const caller = new Caller(signature, outputs, exchangeBytes, loaded.run);
  return publish(kernelFunction(caller, isTuple ? outputs.size : undefined), loaded);
}

function shapeOf(items: readonly { type: string }[], isTuple: boolean): string {
  const types = items.map(({ type }) => type).join(', ');
  return isTuple ? `[${types}]` : types;
}

export function fold(
  parameters: unknown,
  initial: unknown,
  body: unknown,
  options?: unknown,
): Callable & Compiled {
  const signature = readSignature('fold', parameters, body, options);
  if (signature.inputs.length === 0) {
    throw outOfRange('fold', 'parameters', 'a list with at least one register type', parameters);
  }
  const isTuple = Array.isArray(initial);
  const registers = itemsOf('fold', 'initial', initial).map(([name, item]) => {
    if (item instanceof Register && isVector(item.type)) return item as Register;
    throw wrongType('fold', name, 'a vector register', item);
  });

  const trace = new Trace('fold');
  const states = registers.map(({ type }, index) =>
    trace.graph.inFrame('state', signature.argumentBytes + STATE_BYTES * index, sizeOf(type)),
  );
  const results = trace.run(() => {
    const symbols = registers.map(({ type }, index) => trace.symbol(type, states[index]));
    const returned = (body as Body)(isTuple ? symbols : symbols[0], ...symbolsOf(trace, signature));
    const next = resultsOf(trace, 'fold', returned);
    const [wanted, got] = [shapeOf(registers, isTuple), shapeOf(next, Array.isArray(returned))];
    if (got === wanted) return next;
    throw new TypeError(`fold: the body must return ${wanted}, as initial is; got ${got}`);
  });

  const start = new Int32Array((STATE_BYTES / 4) * registers.length);
  for (const [index, register] of registers.entries()) {
    start.set(register[WORDS], (STATE_BYTES / 4) * index);
  }
  const exchangeBytes = signature.argumentBytes + start.byteLength;
  const layout = { streams: signature.inputs.map(sizeOf), outputs: 0, exchangeBytes };
  const updates = results.map(({ node }, index) => ({ state: states[index], value: node }));
  const loaded = load(trace.graph, layout, { stores: [], updates }, signature.blocksOnly);
  const caller = new Caller(signature, new Map(), exchangeBytes, loaded.run);
  const readers = results.map(({ type }) => readerFor(type));
  return publish(foldFunction(caller, start, readers, isTuple), loaded);
}
