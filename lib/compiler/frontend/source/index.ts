// The front end of `compile`: from a function and one call's arguments to IR, and to a list of what any
// call must bring for that IR to be right.
import { arrayKind, byteLengthOf, byteOffsetOf, bufferOf, lengthOf } from '../../../arrays';
import type { TypedArray } from '../../../arrays';
import { describe } from '../../../errors';
import type { ExitTable } from '../../ir/exits';
import { Program } from '../../ir/program';
import { copyAdopted } from './arena/adopted';
import { arenaIn } from './arena/allocation';
import type { ArenaPlan } from './arena/layout';
import { Compilation, wanted } from './compilation';
import { returnFromCall } from './outside/exits';
import { externalsOf } from './outside/externals';
import { Hints, RESTART } from './hints';
import { ARROWS_THIS, runBody } from './syntax/inlining';
import { PROTOTYPE } from './outside/inputs';
import type { Inputs } from './outside/inputs';
import type { Definition, OuterLookup } from './outside/outer';
import { Generators } from './random/generators';
import type { GeneratorSlot } from './random/generators';
import { callFunction } from './syntax/recursion';
import { blamed, fromUser, isRefusal, joinRefusals } from './refusals';
import { holds } from './syntax/check';
import { Scope, UNDEFINED } from './terms';
import { walkerFor } from './syntax/walker';
import type { Workspace } from './outside/workspace';

export interface Call {
  readonly self: unknown;
  readonly args: readonly unknown[];
}

export interface Translated {
  readonly program: Program;
  readonly exits: ExitTable;
  readonly inputs: Inputs;
  readonly workspace: Pick<
    Workspace,
    'tasks' | 'roots' | 'bytes' | 'index' | 'engineStep' | 'sparedAt'
  >;
  readonly arena: ArenaPlan | undefined;
  readonly generators: readonly GeneratorSlot[];
  /** Lets go of the call's values and of the translation, which outcomes and tasks would keep alive. */
  readonly release: () => void;
}

const MOST_REFUSALS = 32;

/** The getters of typed arrays that the code stands in for. */
export const ARRAY_GETTERS = new Map<PropertyKey, (array: TypedArray) => unknown>([
  ['length', lengthOf],
  ['byteLength', byteLengthOf],
  ['byteOffset', byteOffsetOf],
  ['buffer', bufferOf],
]);

/** Refuses an array that has its own `length`, or anything else in place of what its prototype has. */
function checkArrays(c: Compilation): void {
  const { all, columns, arrayMembers } = c.inputs;
  const arrays = [
    ...all.flatMap(({ expects, name, sample }) => (expects.is === 'array' ? { name, sample } : [])),
    ...columns.flatMap(({ kind, name, samples }) =>
      kind === 'array' ? samples.map((sample) => ({ name, sample })) : [],
    ),
  ];
  for (const { name, sample } of arrays) {
    for (const key of arrayMembers) {
      const getter = arrayKind(sample) === undefined ? undefined : ARRAY_GETTERS.get(key);
      const isOwn = getter
        ? fromUser(() => Reflect.get(sample as object, key) !== getter(sample as TypedArray))
        : key !== PROTOTYPE && Object.hasOwn(sample as object, key);
      if (isOwn)
        c.refuse(
          `${name}, ${describe(sample)}, has a ${String(key)} of its own, which cannot be compiled. Pass a plain view of it, and the ${String(key)} apart`,
        );
    }
  }
}

function build(c: Compilation, { f, source, uses, reassociate }: Definition, call: Call): void {
  const { node } = source;
  const unit = { f, source, reassociate, uses: uses ? [uses] : [] };
  const activation = {
    unit,
    node,
    self: UNDEFINED,
    args: [],
    returns: undefined,
    site: undefined,
    depth: 0,
    path: '',
  };
  c.at(node, new Scope(undefined, activation));
  const externals = externalsOf(c);
  const hasRest = node.params.at(-1)?.type === 'RestElement';
  if (hasRest) c.inputs.add({ from: 'count' }, 'the number of arguments', call.args.length);
  const args = Array.from({ length: hasRest ? call.args.length : node.params.length }, (_, index) =>
    externals.read({ from: 'argument', index }, `argument ${index + 1}`, call.args[index]),
  );
  const usesThis =
    /\b(this|super)\b/.test(source.text) &&
    holds(node, ({ type }) => type === 'ThisExpression' || type === 'Super');
  const own =
    usesThis && node.type !== 'ArrowFunctionExpression'
      ? externals.read({ from: 'this' }, 'this', call.self)
      : ARROWS_THIS;
  const scope = new Scope(undefined, { ...activation, self: own, args });
  copyAdopted(c);
  if (c.hints.recursive.has(node) && !c.hints.inlined.has(node)) {
    c.flow.attempt(() => {
      returnFromCall(c, callFunction(c, { node, unit, parent: undefined }, own, args));
    });
  } else {
    runBody(c, scope);
  }
  c.at(node, scope);
  checkArrays(c);
}

/** Ways of reading the function that may get round a refusal, at a cost. */
function* fallbacks({ inputs }: Compilation): Generator<'emptyLists' | 'outerConstants'> {
  if (inputs.columns.some(({ samples }) => samples.length === 0)) yield 'emptyLists';
  if (inputs.all.some(({ isOuter, origin }) => isOuter && origin.from !== 'constant'))
    yield 'outerConstants';
}

class Translation {
  private readonly hints = new Hints();
  private last!: Compilation;

  constructor(
    private readonly definition: Definition,
    private readonly outer: OuterLookup,
    private readonly call: Call,
  ) {}

  /** Gives the refusal that no hint can get round, if there is one. */
  private attempt(): Error | undefined {
    for (;;) {
      const program = new Program(0);
      program.addFunction(this.definition.source.title);
      this.last = new Compilation(program, this.outer, this.hints, walkerFor);
      const { shapes } = this.hints;
      shapes.startAttempt();
      try {
        try {
          build(this.last, this.definition, this.call);
          if (shapes.areStale) continue;
          return undefined;
        } catch (error) {
          wanted.get(error as object)?.otherwise?.();
          throw error;
        }
      } catch (error) {
        if (isRefusal(error) && !shapes.areStale) return error;
        if (error !== RESTART && !isRefusal(error)) throw error;
      }
    }
  }

  /** Skips each statement that is refused, to find the next. */
  private allRefusals(first: Error): Error {
    const { refused } = this.hints;
    const refusals: Error[] = [];
    for (
      let next: Error | undefined = first;
      next && refusals.length < MOST_REFUSALS;
      next = this.attempt()
    ) {
      refusals.push(next);
      const node = blamed.get(next) as Parameters<typeof refused.add>[0] | undefined;
      if (node === undefined || refused.has(node) || 'isFinal' in next) break;
      refused.add(node);
    }
    return joinRefusals(refusals);
  }

  run(): Compilation {
    const refusal = this.attempt();
    if (refusal === undefined) return this.last;
    const ways = 'isFinal' in refusal ? [] : [...fallbacks(this.last)];
    for (const way of ways) {
      this.hints[way] = true;
      if (this.attempt() === undefined) return this.last;
    }
    for (const way of ways) this.hints[way] = false;
    throw this.allRefusals(refusal);
  }
}

export function translate(definition: Definition, outer: OuterLookup, call: Call): Translated {
  const c = new Translation(definition, outer, call).run();
  const { program, exits, inputs, b } = c;
  const { tasks, roots, bytes, index, engineStep, sparedAt } = c.workspace;
  program.main.body = b.finish();
  program.resultBytes = c.resultBytes;
  program.exchangeBytes = program.context.bytes = inputs.exchangeBytes;
  const release = (): void => {
    for (const input of inputs.all) Object.assign(input, { sample: undefined });
    for (const column of inputs.columns) Object.assign(column, { samples: [] });
    for (const part of [c.flow, b, c])
      for (const key of Object.keys(part)) Reflect.set(part, key, undefined);
  };
  const workspace = { tasks, roots, bytes, index, engineStep, sparedAt };
  const { plan: arena } = arenaIn(c);
  return {
    program,
    exits,
    inputs,
    workspace,
    arena,
    generators: c.state(Generators).slots,
    release,
  };
}
