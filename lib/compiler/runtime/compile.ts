// `compile`: the function that users call, which finds or makes the code for its arguments.
import type { NativeFunction } from '../../../types/addon/kernel';
import * as builtins from '../../arrays';
import type { TypedArray } from '../../arrays';
import { refuseDead, wrongType } from '../../errors';
import * as frame from '../../intrinsics/frame';
import { words as stageWords } from '../../intrinsics/stage';
import { layoutFor } from './arguments';
import { OuterValues, definitions, namesInUses } from '../frontend/source/outer';
import type { Definition, Uses } from '../frontend/source/outer';
import { parse, shownTo } from '../frontend/source/parse';
import { checkSyntax } from '../frontend/source/syntax';
import { originOf } from '../frontend/trace/symbolic';
import { STACK_OVERFLOW } from '../ir/program';
import type { Status } from '../types';
import { variantFor } from './variant';
import type { Request, Variant } from './variant';

type Callable = (...args: unknown[]) => unknown;
type Host = Parameters<NativeFunction>[0];

const MXCSR_FLAGS = 0x3f;

// Constants of this module, unlike imports, are built into optimised code.
const { DEFAULT_MXCSR, ID, MXCSR } = frame;
const { lengthOf } = builtins;
const words = stageWords;

/** The host of a function that has no other task. */
const power: Host = (_, base, exponent) => base ** exponent;
const startsDefault = (): boolean => (words[MXCSR] & ~MXCSR_FLAGS) === DEFAULT_MXCSR;

const failureOf = (code: number): Error =>
  code === STACK_OVERFLOW
    ? new RangeError('Maximum call stack size exceeded')
    : new TypeError('an array was detached or resized while a compiled function was using it');

/** Spreading costs a fifth of a short call. */
function runOn(run: NativeFunction, host: Host, arrays: readonly TypedArray[]): void {
  if (arrays.length === 1) run(host, arrays[0]);
  else if (arrays.length === 2) run(host, arrays[0], arrays[1]);
  else if (arrays.length === 3) run(host, arrays[0], arrays[1], arrays[2]);
  else run(host, ...arrays);
}

class Dispatcher {
  private readonly outer = new OuterValues();
  private readonly variants: Variant[] = [];
  /** How many arguments the function can see, unless it has a rest parameter. */
  private readonly arity: number | undefined;
  last: Variant | undefined;

  /** The function that users call. */
  readonly entry: Callable = (...args) => this.call(args);

  constructor(private readonly definition: Definition) {
    const { params } = definition.source.node;
    this.arity = params.at(-1)?.type === 'RestElement' ? undefined : params.length;
  }

  private build(request: Request): Variant {
    try {
      return variantFor(this.definition, this.outer, request);
    } catch (error) {
      throw shownTo(this.entry, error);
    }
  }

  /** If the variant fits, its arguments are then in place. */
  private fits(variant: Variant, args: readonly unknown[], arrays: unknown[]): boolean {
    const { layout } = variant;
    if (this.arity === undefined && args.length !== layout.places.length) return false;
    return layout.write(args, arrays) && variant.startsDefault === startsDefault();
  }

  private run(variant: Variant, args: readonly unknown[], arrays: TypedArray[]): unknown {
    const { run, tables, outcomes, layout, lender } = (this.last = variant);
    if (run === undefined) return (this.definition.f as Callable)(...args);
    for (let index = 0; index < tables.length; index++) {
      const table = (arrays[layout.arrayCount + index] = tables[index]);
      if (lengthOf(table) === 0) refuseDead(this.definition.source.title, 'an outer array', table);
    }
    if (lender === undefined) {
      runOn(run, power, arrays);
    } else {
      lender.open(args, arrays);
      try {
        runOn(run, lender.host, arrays);
      } finally {
        lender.close();
      }
    }
    if (words[ID] < 0) throw failureOf(words[ID]);
    const outcome = outcomes[words[ID]];
    if (typeof outcome === 'function') return outcome(arrays, args);
    const fractional = new Set([...variant.fractional, outcome]);
    const fallback = variant.fallbacks.get(outcome) ?? this.build({ ...variant, fractional });
    variant.fallbacks.set(outcome, fallback);
    return this.runNew(fallback, args);
  }

  private runNew(variant: Variant, args: readonly unknown[]): unknown {
    const arrays: TypedArray[] = [];
    if (this.fits(variant, args, arrays)) return this.run(variant, args, arrays);
    throw new TypeError(
      `${this.definition.source.title}: an argument changed while the call was being prepared`,
    );
  }

  private call(args: readonly unknown[]): unknown {
    const { variants, definition } = this;
    for (let index = 0; index < variants.length; index++) {
      const arrays: TypedArray[] = [];
      if (this.fits(variants[index], args, arrays)) return this.run(variants[index], args, arrays);
    }
    // In the body of a kernel it is a helper like any other.
    const isSymbolic = (arg: unknown): boolean =>
      originOf((arg as { register?: unknown } | undefined)?.register ?? arg) !== undefined;
    if (args.some(isSymbolic)) return (definition.f as Callable)(...args);
    const seen = Array.from({ length: this.arity ?? args.length }, (_, index) => args[index]);
    const layout = layoutFor(definition.source.title, seen);
    const variant = this.build({
      layout,
      startsDefault: startsDefault(),
      fractional: new Set(),
    });
    variants.push(variant);
    return this.runNew(variant, args);
  }
}

function define(given: object, uses: Uses | undefined): Definition {
  const inner = definitions.get(given);
  const f = inner?.f ?? given;
  const source = parse(f);
  if (source === undefined) {
    throw wrongType(
      'compile',
      'f',
      'a function with its source, not a class or a native or bound function',
      f,
    );
  }
  checkSyntax(source);
  if (uses) namesInUses(uses);
  return { f, source, uses: uses ?? inner?.uses };
}

/** Gives the function to call, and one that tells how its last call ran. */
export function prepare(given: object, uses: Uses | undefined): [Callable, () => Status] {
  let definition: Definition;
  try {
    definition = define(given, uses);
  } catch (error) {
    throw shownTo(prepare, error);
  }
  const dispatcher = new Dispatcher(definition);
  definitions.set(dispatcher.entry, definition);
  const status = (): Status => {
    const { run, reason, modelled = [], disassemble } = dispatcher.last ?? {};
    return {
      backend: dispatcher.last && (run ? 'jit' : 'javascript'),
      reason,
      modelled,
      disassemble,
    };
  };
  return [dispatcher.entry, status];
}
