// The ways out of a compiled function. Each leaves some values in the frame, and has a function
// that turns them into the call's result or its error.
import type * as ast from 'acorn';
import { builtinClass } from '../../../arrays';
import type { TypedArray } from '../../../arrays';
import { RESULT } from '../../../intrinsics/frame';
import { stage } from '../../../intrinsics/stage';
import { Register } from '../../../registers/register';
import { BYTES, known, resultBytes } from '../../ir/nodes';
import type { Exit, Value } from '../../ir/nodes';
import { inMemory } from './arrays';
import { requireExact } from './bigints';
import type { Compilation } from './compilation';
import { givenIn } from './random/generators';
import { elementBytes } from './terms';
import type { ArrayTerm, Term } from './terms';

type Read = (arrays: readonly TypedArray[], args: readonly unknown[]) => unknown;

/** A node stands for a guess about it that was wrong. Nothing has been written then. */
export type Outcome = Read | ast.Node;

export const MOST_RESULT_BYTES = 4096;

const FIRST = 4 * RESULT;
const octets = new Uint8Array(stage.frame);
const words = new Int32Array(stage.frame);
const longs = new BigInt64Array(stage.frame);
const unsigned = new BigUint64Array(stage.frame);
const doubles = new Float64Array(stage.frame);

const integerAt = (at: number): number => words[at / 4 + 1] * 2 ** 32 + (words[at / 4] >>> 0);

export class Exits {
  readonly outcomes: Outcome[] = [];
  /** The most that any exit leaves. */
  bytes = 0;
  private args: Value[] = [];
  private end = 0;

  constructor(private readonly c: Compilation) {}

  /** Gives where the first of them will be. */
  private put(...values: Value[]): number {
    const at = FIRST + this.end;
    for (const value of values) this.end += resultBytes(value.type);
    if (this.end > MOST_RESULT_BYTES) {
      this.c.refuse(
        `a result may take at most ${MOST_RESULT_BYTES} bytes. Write it to an array argument`,
        RangeError,
      );
    }
    this.args.push(...values);
    return at;
  }

  /** Of scratch, an error needs only the kind and length, but a result needs the elements. */
  private array({ name, index, length, address, madeAt }: ArrayTerm, whole: boolean): Read {
    const { b } = this.c;
    const kind = builtinClass(name);
    if (madeAt < 0 || !whole) {
      const at = this.put(index, length);
      return (arrays) => arrays[integerAt(at)] ?? new kind(integerAt(at + 8));
    }
    const count = known(index) === -1 ? known(length) : undefined;
    if (count === undefined)
      this.c.refuse(
        'scratch that is chosen at run time cannot be returned. Copy it to an array argument',
      );
    const bytes = count * elementBytes(name);
    const at = this.put();
    for (let done = 0; done < bytes; done += 8) this.put(b.load('int', b.add(address, done)));
    return () => new kind(octets.slice(at, at + bytes).buffer, 0, count);
  }

  private reader(term: Term, whole: boolean): Read {
    switch (term.kind) {
      case 'number': {
        const at = this.put(term.value);
        return term.value.type === 'int' ? () => integerAt(at) : () => doubles[at / 8];
      }
      case 'boolean': {
        const at = this.put(term.value);
        return () => words[at / 4] !== 0;
      }
      case 'bigint': {
        const { constant } = term;
        if (constant !== undefined) return () => constant;
        if (whole) requireExact(this.c, term);
        const at = this.put(term.lo, term.hi) / 8;
        return () => (longs[at + 1] === 0n ? unsigned[at] : (longs[at + 1] << 64n) + unsigned[at]);
      }
      case 'register': {
        const { type, wrapper } = term;
        const at = this.put(term.value) / 4;
        const end = at + BYTES[term.value.type] / 4;
        const read = (): Register => new Register(type, Array.from(words.subarray(at, end)));
        // A class's constructor may call an intrinsic, which would overwrite the other results.
        if (wrapper === undefined) return read;
        return () =>
          Object.freeze(
            Object.assign(Object.create(wrapper.make.prototype) as object, { register: read() }),
          );
      }
      case 'array':
        return this.array(whole ? inMemory(this.c, term) : term, whole);
      case 'group': {
        this.c.count(term.cells.length + 1);
        const items = term.cells.map(
          ({ name, term: item }) => [name, this.reader(item, whole)] as const,
        );
        if (term.isList) return (arrays, args) => items.map(([, read]) => read(arrays, args));
        return (arrays, args) =>
          Object.fromEntries(items.map(([name, read]) => [name, read(arrays, args)]));
      }
      case 'outer': {
        const { value } = term;
        const given = givenIn(term);
        return given ? (_, args) => args[given.index] : () => value;
      }
      default:
        this.c.mistyped(term, 'a number, a register or a list of such values');
    }
  }

  private exit(
    terms: readonly Term[],
    whole: boolean,
    finish: (reads: Read[]) => Read,
  ): Omit<Exit, 'kind'> {
    const outer = [this.args, this.end] as const;
    [this.args, this.end] = [[], 0];
    const outcome = finish(terms.map((term) => this.reader(term, whole)));
    const { args } = this;
    this.bytes = Math.max(this.bytes, this.end);
    [this.args, this.end] = outer;
    return { code: this.outcomes.push(outcome) - 1, args };
  }

  private failure(
    terms: readonly Term[],
    error: (...values: never[]) => unknown,
  ): Omit<Exit, 'kind'> {
    return this.exit(terms, false, (reads) => (arrays, args) => {
      throw error(...(reads.map((read) => read(arrays, args)) as never[]));
    });
  }

  /** Throws what `error` makes of the terms' values, unless the condition holds. */
  require(condition: Value, terms: readonly Term[], error: (...values: never[]) => unknown): void {
    this.c.b.guard(condition, () => this.failure(terms, error));
  }

  throw(terms: readonly Term[], error: (...values: never[]) => unknown): void {
    const { code, args } = this.failure(terms, error);
    this.c.b.exit({ kind: 'exit', code, args });
  }

  return(term: Term): void {
    const { code, args } = this.exit([term], true, ([read]) => read);
    this.c.b.exit({ kind: 'exit', code, args });
  }

  retry(node: ast.Node): Omit<Exit, 'kind'> {
    return { code: this.outcomes.push(node) - 1, args: [] };
  }
}
