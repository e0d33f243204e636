// What the code that marshal.ts writes may call.
import { types } from 'node:util';
import { arrayKind, isDead, lengthOf } from '../../arrays';
import { stage, words } from '../../intrinsics/stage';
import { handleClassOf } from '../../random-core/compilable';
import { Register } from '../../registers/register';
import type { Bytes } from '../frontend/source/outside/heap';
import { descriptorOf } from '../frontend/source/builtins/identity';
import { readVariables } from '../frontend/source/outside/outer';
import { sourceText } from '../frontend/source/syntax/parse';
import { refusalAt, requireStack } from '../frontend/source/refusals';
import { SIGNALS } from './outcomes';
import { nextLookAfter, warnOfRebinding } from './rebinding';

/** A shorter string is copied by a loop. */
const SHORTEST_WRITTEN = 48;

const texts = new WeakMap<object, string>();

export function textOf(f: unknown): string | undefined {
  if (typeof f !== 'function') return undefined;
  const text = texts.get(f) ?? sourceText(f);
  texts.set(f, text);
  return text;
}

interface Closure {
  readonly values: Map<string, unknown>;
  calls: number;
  nextLook: number;
}

const closures = new WeakMap<object, Closure>();

/** The outer variables of a function that is an input. Reading them is slow, so each function's are kept. */
function variablesOf(f: object, names: readonly string[]): Map<string, unknown> {
  const closure = closures.get(f) ?? { values: new Map<string, unknown>(), calls: 0, nextLook: 2 };
  closures.set(f, closure);
  const { values } = closure;
  const isDue = ++closure.calls === closure.nextLook;
  if (isDue) closure.nextLook = nextLookAfter(closure.calls);
  if (!isDue && names.every((name) => values.has(name))) return values;
  requireStack();
  readVariables(f, names).forEach((found, at) => {
    const name = names[at];
    if (found === undefined)
      throw refusalAt([], `${name} cannot be found for this function. Pass it as an argument`);
    if (values.has(name) && !Object.is(values.get(name), found.value)) {
      warnOfRebinding('a function that is passed in', name);
      closure.nextLook = 0;
    }
    if (!values.has(name)) values.set(name, found.value);
  });
  return values;
}

/** Undefined if it is not of that kind, or has lost its memory. */
function bytesOf(owner: unknown, kind: string): Bytes | undefined {
  try {
    if (kind === 'ArrayBuffer')
      return types.isAnyArrayBuffer(owner)
        ? Object.assign(new Uint8Array(owner), { owner })
        : undefined;
    if (!types.isDataView(owner)) return undefined;
    return Object.assign(new Uint8Array(owner.buffer, owner.byteOffset, owner.byteLength), {
      owner,
    });
  } catch {
    return undefined;
  }
}

function copyUnits(text: string, units: Uint16Array & { bytes?: Buffer }): Uint16Array {
  if (text.length >= SHORTEST_WRITTEN)
    (units.bytes ??= Buffer.from(units.buffer)).write(text, 'utf16le');
  else for (let at = 0; at < text.length; at++) units[at] = text.charCodeAt(at);
  return units;
}

/** Each of these has its own copy in the call, so a write to one would not be seen through another. */
function requireDistinct(name: string, ...groups: (readonly unknown[])[]): void {
  const seen = new Set<unknown>();
  let count = 0;
  for (const group of groups) {
    for (let at = 0; at < group.length; at++) seen.add(group[at]);
    count += group.length;
  }
  if (seen.size === count) return;
  const problem = `${name} is written or compared, but one object is reached twice by way of a list. Make each item an object of its own, or pass its index`;
  throw refusalAt([], problem);
}

export const SUPPORT = {
  MISS: SIGNALS.miss,
  words,
  doubles: new Float64Array(stage.frame),
  arrayKind,
  lengthOf,
  isDead,
  getPrototypeOf: Object.getPrototypeOf,
  is: Object.is,
  isArray: Array.isArray,
  keysOf: (object: object): string => JSON.stringify(Object.keys(object)),
  descriptorOf,
  handleClassOf,
  Register,
  textOf,
  variablesOf,
  bytesOf,
  copyUnits,
  requireDistinct,
  // The host of a function that has no other task.
  power: (_: number, base: number, exponent: number): number => base ** exponent,
};
