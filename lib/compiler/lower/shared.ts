// Functions that are lowered once for a process, and that any program may call.
import { Builder } from '../ir/builder';
import type { Effect, Func, Type, Value } from '../ir/nodes';
import { Program } from '../ir/program';
import type { Import, Mode } from '../ir/program';
import { eliminateDeadCode } from '../ir/dead-code';
import type { Features } from '../target';
import { piecesOf } from './calls';
import type { Emitter } from './emitter';

export interface Shared {
  /** Equal names stand for equal functions. */
  readonly name: string;
  readonly mode: Mode;
  readonly effect: Effect;
}

interface Made extends Import {
  /** Before they were cut into pieces. */
  readonly results: readonly Type[];
}

/** Builds the body, and gives its results. */
type Build = (b: Builder, program: Program, func: Func, params: Value[]) => Value[];

const made = new WeakMap<Features, Map<string, Made>>();

/** A shared function cannot use the context, so all that it takes must fit in registers. */
export function fitsRegisters(args: readonly Value[], target: Features): boolean {
  const pieces = args.flatMap(({ type }) => piecesOf(type, target));
  const integers = pieces.filter((type) => type === 'int').length;
  const { general, vector } = target.argumentRegisters;
  return integers <= general && pieces.length - integers <= vector;
}

function make(
  { name, mode }: Shared,
  args: readonly Value[],
  target: Features,
  build: Build,
): Made {
  const program = new Program(0);
  const func = program.addFunction(name);
  // It outlives the compilation that first asked for it, and that one's options.
  const b = new Builder(true);
  const parameter = (type: Type): Value => {
    const value = b.parameter(type, func.params.length);
    func.params.push(value);
    return value;
  };
  const params = args.map(({ type }) => b.join(piecesOf(type, target).map(parameter)));
  const results = build(b, program, func, params);
  const pieces = results.flatMap((result) => b.pieces(result, target.vectorBytes));
  b.return(pieces);
  func.results = pieces.map(({ type }) => type);
  func.body = b.finish();
  eliminateDeadCode(func);
  return { program, mode, results: results.map(({ type }) => type) };
}

/** Gives its results, or the call itself if it has none. */
export function callShared(
  x: Emitter,
  { imports }: Program,
  shared: Shared,
  args: readonly Value[],
  build: Build,
): Value[] {
  const { b, target } = x;
  const byName = made.get(target) ?? new Map<string, Made>();
  const found = byName.get(shared.name) ?? make(shared, args, target, build);
  made.set(target, byName.set(shared.name, found));
  const { main } = found.program;
  imports.set(main, found);
  const pieces = args.flatMap((arg) => x.inRegisters(arg));
  const call = b.call(main, pieces, shared.effect);
  let index = 0;
  const results = found.results.map((type) =>
    piecesOf(type, target).map(() => b.result(call, index++)),
  );
  return results.length === 0 ? [call] : results.map((parts) => b.join(parts));
}
