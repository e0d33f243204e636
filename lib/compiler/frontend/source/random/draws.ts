// Drawing values from a window: see native/rng/window.h. JavaScript checks a call's arguments and
// tunes the window once, and again only if they change.
import { addon } from '../../../../addon';
import { builtinClass, isTypedArray } from '../../../../arrays';
import type { TypedArray } from '../../../../arrays';
import { handleClassOf } from '../../../../random-core/compilable';
import type { Draw } from '../../../../random-core/compilable';
import type { Value } from '../../../ir/nodes';
import { copyBytes, heldLanes, inMemory, knownLength, loadElement } from '../builtins/arrays';
import type { Compilation } from '../compilation';
import { send } from '../outside/exits';
import { elementBytes, partsOf } from '../terms';
import type { ArrayTerm, NumberTerm, Term } from '../terms';
import { toDouble } from '../terms/values';
import type { Task } from '../outside/workspace';
import { Generators } from './generators';
import { wholeNumber } from './host-calls';
import type { Invoke } from './host-calls';
import { END, ORIGIN, OWNER, POSITION, RUN, TUNED } from './layout';

const IN_WINDOW = 'native code keeps the window and the buffer';

/** A fill of a constant length up to this is copied by the machine code itself. */
const MOST_INLINE_BYTES = 512;

/** One call in the function. */
class Site {
  private readonly name: string;
  private readonly size: number;
  private readonly buffer: Value;
  private readonly window: number;
  /** The window serves one generator of a list after another. */
  private readonly isShared: boolean;
  /** What the arguments are at run time. After the window is room for those that it was tuned to. */
  private readonly keys: Value[];

  constructor(
    private readonly c: Compilation,
    private readonly draw: Draw,
    private readonly invoke: Invoke,
    private readonly terms: readonly Term[],
    private readonly out: ArrayTerm | undefined,
  ) {
    const { b, flow } = c;
    const generators = c.state(Generators);
    this.name = out?.name ?? draw.array;
    this.size = elementBytes(this.name);
    this.buffer = generators.bufferOf(terms[0]);
    this.isShared = terms[0].kind === 'item';
    const slots = terms.map((term) => generators.slotOf(term));
    const parts = terms.map((term) => this.partsThatCount(term).map((part) => b.resolve(part)));
    this.keys = parts.flat().flatMap((part) => {
      if (part.op === 'const') return [];
      if (part.type === 'bigint') return [b.js('bigint.low', [part]), b.js('bigint.high', [part])];
      return part.type === 'int'
        ? part
        : b.transfer('int', part.type === 'number' ? toDouble(b, part) : part);
    });
    const identity = terms.map((term, at) => {
      const slot = slots[at];
      if (slot) return `handle ${generators.slots.indexOf(slot)}`;
      return `${flow.types.tagOf(term)} ${parts[at].map(({ id }) => id).join()}`;
    });
    const lanes = out && typeof draw.gives === 'number' ? draw.gives : '';
    const key = [draw.family, lanes, ...identity].join(';');
    let window = generators.windows.get(key);
    if (window === undefined) {
      window = generators.reserve(addon.rng.windowBytes + 8 * this.keys.length - OWNER) - OWNER;
      generators.windows.set(key, window);
      for (const slot of slots) slot?.windows.push(window);
    }
    this.window = window;
  }

  /** A fill takes an array of any length, but a vector call does not. */
  private partsThatCount(term: Term): Value[] {
    if (term.kind !== 'array') return term.kind === 'item' ? [] : partsOf(term);
    return typeof this.draw.gives === 'number' ? [term.length] : [];
  }

  private field(offset: number): Value {
    return this.c.workspace.addressOf(this.window + offset);
  }

  private keyAt(index: number): Value {
    return this.field(addon.rng.windowBytes + 8 * index);
  }

  private isOwners(): Value {
    const { b } = this.c;
    return this.isShared ? b.eq(b.load('int', this.field(OWNER)), this.buffer) : b.int(1);
  }

  private andSameKeys(condition: Value): Value {
    const { b } = this.c;
    return this.keys.reduce(
      (all, key, index) => b.and(all, b.eq(key, b.load('int', this.keyAt(index)))),
      condition,
    );
  }

  /** It answers 1 if the window is tuned. Otherwise the call itself has left its result at `spare`. */
  private tuning(spare: number, room: number): Task {
    const { c, draw, invoke, window, terms, out, isShared } = this;
    const reads = terms.map((term) => send(c, term, 'message'));
    const kind = builtinClass(this.name);
    const outAt = out && terms.indexOf(out);
    const empty = new kind(0);
    return (call) => {
      const { buffer, byteOffset } = call.view;
      const args = reads.map((read) => read(call));
      const sample = outAt === undefined ? empty : (args[outAt] as TypedArray);
      const job = draw.job(args, sample);
      const stream = handleClassOf(args[0])?.streamOf(args[0] as object);
      if (job && stream) {
        const memory = new Uint8Array(buffer, byteOffset + window, addon.rng.windowBytes);
        stream.tune(memory, sample, isShared ? { ...job, threads: 1 } : job);
        return 1;
      }
      const result = invoke(args);
      const values = isTypedArray(result) ? result : [result];
      if (out && result !== sample) throw new TypeError('compile: a call has an array too many');
      new kind(buffer, byteOffset + spare, room).set(values as never);
      return 0;
    };
  }

  /** The path through native code. Gives where the values are. */
  private request(count: Value, destination: Value, room: number): Value {
    const { c } = this;
    const { b, workspace } = c;
    const spare = c.state(Generators).reserve(room * this.size);
    if (this.isShared) {
      b.only(b.not(this.isOwners()), () => {
        b.store(this.field(OWNER), this.buffer);
        for (const field of [END, RUN]) b.store(this.field(field), b.int(0));
      });
    }
    const isTuned = this.andSameKeys(b.ne(b.load('int', this.field(TUNED)), 0));
    const tune = (): Value => {
      b.store(this.field(TUNED), b.int(0));
      b.store(this.field(END), b.int(0));
      this.keys.forEach((key, index) => b.store(this.keyAt(index), key));
      return b.binary('feq', workspace.run('host', this.tuning(spare, room)), b.float(1));
    };
    const take = (): Value => b.runtime('draw', this.buffer, this.field(0), count, destination);
    const failed = b.not(b.choose(b.not(isTuned), tune, () => b.int(1), true));
    return b.choose(failed, () => workspace.addressOf(spare), take, true);
  }

  /** Takes so many values, and gives their address. */
  next(count: number): Value {
    const { b } = this.c;
    const cursor = b.add(this.buffer, POSITION);
    const position = b.load('int', cursor);
    const after = b.add(position, count);
    const covered = this.andSameKeys(
      b.and(this.isOwners(), b.not(b.ltu(b.load('int', this.field(END)), after))),
    );
    const read = (): Value => {
      const address = b.add(b.load('int', this.field(ORIGIN)), b.mul(position, this.size));
      b.store(cursor, after);
      return address;
    };
    const refill = (): Value => this.request(b.int(count), b.int(0), count);
    return b.choose(b.not(covered), refill, read, true);
  }

  fill(out: ArrayTerm): void {
    const { c, draw, size } = this;
    const { address, length } = inMemory(c, out, true);
    const count = typeof draw.gives === 'number' ? draw.gives : knownLength(c, out);
    if (count && count * size <= MOST_INLINE_BYTES)
      copyBytes(c, address, this.next(count), count * size);
    else this.request(length, address, 0);
  }
}

/** Gives back the position that the generator's last draw took. */
export function giveBack(c: Compilation, generator: Term): void {
  const { b } = c;
  const cursor = b.add(c.state(Generators).bufferOf(generator), POSITION);
  b.access(IN_WINDOW, () => b.store(cursor, b.sub(b.load('int', cursor), 1)));
}

function drawFrom(c: Compilation, draw: Draw, invoke: Invoke, terms: readonly Term[]): Term {
  const { array, gives } = draw;
  const out = terms.find((term) => term.kind === 'array');
  const site = new Site(c, draw, invoke, terms, out);
  if (out) {
    site.fill(out);
    return out;
  }
  if (typeof gives === 'number') return heldLanes(c, array, gives, site.next(gives));
  const single = loadElement(c, array, site.next(1), IN_WINDOW);
  const isDouble = gives === 'integer' && array.startsWith('Float');
  return isDouble ? wholeNumber(c, toDouble(c.b, (single as NumberTerm).value)) : single;
}

export const callDraw = (
  c: Compilation,
  draw: Draw,
  invoke: Invoke,
  terms: readonly Term[],
): Term => c.b.access(IN_WINDOW, () => drawFrom(c, draw, invoke, terms));
