// `compile`: the function that users call, which finds or makes the code for its arguments.
import { arrayKind } from '../../arrays';
import { wrongType } from '../../errors';
import { definitions, namesInUses } from '../frontend/source/outside/outer';
import type { Bindings, Definition, Settings } from '../frontend/source/outside/outer';
import { parse } from '../frontend/source/syntax/parse';
import { fromUser, requireStack, shownTo } from '../frontend/source/refusals';
import { callersOf } from '../frontend/source/outside/scripts';
import { checkSyntax } from '../frontend/source/syntax/check';
import { originOf } from '../frontend/trace/symbolic';
import { readDebugOptions } from '../ir/debug';
import { AT_ONCE } from '../manner';
import type { Manner, Runner } from '../manner';
import type { Status } from '../types';
import { textOf } from './marshal-support';
import { SIGNALS } from './outcomes';
import { findRebound, nextLookAfter, warnOfRebinding } from './rebinding';
import { FIRST_TIER, nextTier } from './speculation';
import type { Tier } from './speculation';
import { variantFor } from './variant';
import type { Variant } from './variant';

type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** Past this many, the one that has gone unused the longest is dropped. */
const MOST_VARIANTS = 128;
const MOST_PATHS = 4096;
/** A call is compiled for again if reading its inputs has changed them, but only so often. */
const MOST_TRIES = 3;

const NOT_CALLED: Status = {
  backend: undefined,
  reason: undefined,
  modelled: [],
  disassemble: undefined,
};

// Constants of this module, unlike imports, are built into optimised code.
const { miss: MISS, input: INPUT, derived: DERIVED } = SIGNALS;
const NOW = AT_ONCE;

/** A trie over the kinds of the arguments, to the variant that last ran with such. */
interface Path {
  variant?: Variant;
  readonly next: Map<unknown, Path>;
}

/** In the body of a kernel, a compiled function is a helper like any other. */
const isSymbolic = (arg: unknown): boolean =>
  typeof arg === 'object' &&
  arg !== null &&
  originOf(Object.getOwnPropertyDescriptor(arg, 'register')?.value ?? arg) !== undefined;

class Dispatcher implements Runner {
  private readonly bindings: Bindings = new Map();
  private readonly variants: Variant[] = [];
  private readonly selectors = new Set<number>();
  private paths: Path = { next: new Map() };
  private pathCount = 0;
  private last: Variant | undefined;
  private calls = 0;
  private nextLook = 2;
  private hasDropped = false;
  status = NOT_CALLED;

  /** The function that users call. */
  readonly entry: Callable;

  constructor(private readonly definition: Definition) {
    this.entry = entryTo(this);
  }

  private build(self: unknown, args: readonly unknown[], tier: Tier): Variant {
    requireStack();
    readDebugOptions();
    try {
      return variantFor(this.definition, this.bindings, { self, args }, tier);
    } catch (error) {
      throw shownTo(this.entry, error);
    }
  }

  private run(variant: Variant, self: unknown, args: readonly unknown[], manner: Manner): unknown {
    const before = this.status;
    this.status = variant.status;
    const result =
      manner.mode === 'now'
        ? variant.enter(self, args, manner)
        : variant.detach(self, args, manner);
    if (typeof result !== 'symbol') return result;
    if (result === MISS) this.status = before;
    if (result !== INPUT && result !== DERIVED) return result;
    variant.fallback ??= this.build(
      self,
      args,
      nextTier(variant.tier, result === INPUT ? 'input' : 'derived'),
    );
    return this.run(variant.fallback, self, args, manner);
  }

  private pathOf(args: readonly unknown[]): Path {
    let path = this.paths;
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      let kind: unknown = typeof arg;
      if (kind === 'object') kind = arrayKind(arg) ?? (arg && Object.getPrototypeOf(arg));
      else if (kind === 'function') kind = textOf(arg);
      else if (kind === 'string' && this.selectors.has(index)) kind = arg;
      let next = path.next.get(kind);
      if (next === undefined) {
        path.next.set(kind, (next = { next: new Map() }));
        if (++this.pathCount > MOST_PATHS) this.forgetPaths();
      }
      path = next;
    }
    return path;
  }

  private forgetPaths(): void {
    this.paths = { next: new Map() };
    this.pathCount = 0;
  }

  private add(variant: Variant): void {
    const { variants } = this;
    for (const index of variant.selectors) this.selectors.add(index);
    if (variants.unshift(variant) <= MOST_VARIANTS) return;
    const [unused] = variants.slice(1).sort((a, b) => a.usedAt - b.usedAt);
    variants.splice(variants.indexOf(unused), 1);
    this.forgetPaths();
    if (this.hasDropped) return;
    this.hasDropped = true;
    process.emitWarning(
      `compile: ${this.definition.source.title} has been compiled for more than ${MOST_VARIANTS} kinds of call, so the least used are ` +
        'dropped. Each kind of array or object, each callback, each string that is compared and each property that must be a constant makes one',
      { code: 'IMMINTRIN_MANY_VARIANTS' },
    );
  }

  /** As `run`, and notes that the variant is the one to try first. */
  private attempt(
    variant: Variant,
    path: Path,
    self: unknown,
    args: readonly unknown[],
    manner: Manner,
  ): unknown {
    const [last, { usedAt }] = [path.variant, variant];
    this.last = path.variant = variant;
    variant.usedAt = this.calls;
    const result = this.run(variant, self, args, manner);
    if (result === MISS) [path.variant, variant.usedAt] = [last, usedAt];
    return result;
  }

  private search(self: unknown, args: readonly unknown[], manner: Manner): unknown {
    const { definition, last } = this;
    const path = this.pathOf(args);
    const likely = path.variant;
    let result = likely && likely !== last ? this.attempt(likely, path, self, args, manner) : MISS;
    if (result !== MISS) return result;
    if (args.some(isSymbolic)) return (definition.f as Callable).apply(self, args as unknown[]);
    for (const variant of [...this.variants]) {
      if (variant !== likely && variant !== last)
        result = this.attempt(variant, path, self, args, manner);
      if (result !== MISS) return result;
    }
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const variant = this.build(self, args, FIRST_TIER);
      this.add(variant);
      result = this.attempt(variant, path, self, args, manner);
      if (result !== MISS) return result;
      this.variants.splice(this.variants.indexOf(variant), 1);
    }
    throw new TypeError(
      `${definition.source.title}: an argument changed while the call was being prepared`,
    );
  }

  private lookAtVariables(): void {
    this.nextLook = nextLookAfter(this.calls);
    let name: string | undefined;
    try {
      requireStack();
      name =
        this.status.backend === 'jit' ? findRebound(this.bindings, this.definition) : undefined;
    } catch {
      // The stack may be nearly used up. There will be another time.
    }
    if (name === undefined) return;
    this.nextLook = 0;
    warnOfRebinding(this.definition.source.title, name);
  }

  adopt(derived: object): void {
    definitions.set(derived, this.definition);
  }

  call(self: unknown, args: readonly unknown[], manner: Manner): unknown {
    if (++this.calls === this.nextLook) this.lookAtVariables();
    const { last } = this;
    if (last !== undefined) {
      const { usedAt } = last;
      last.usedAt = this.calls;
      const result = this.run(last, self, args, manner);
      if (result !== MISS) return result;
      last.usedAt = usedAt;
    }
    return this.search(self, args, manner);
  }
}

/** A method, so that it has a `this` and is no constructor. */
const entryTo = (dispatcher: Pick<Dispatcher, 'call'>): Callable =>
  // eslint-disable-next-line @typescript-eslint/unbound-method -- as above
  ({
    compiled(this: unknown, ...args: unknown[]): unknown {
      return dispatcher.call(this, args, NOW);
    },
  }).compiled;

function define(
  given: object,
  { uses, reassociate }: Settings,
  caller: (...args: never[]) => unknown,
): Definition {
  const inner = definitions.get(given);
  const f = inner?.f ?? given;
  const source = parse(f);
  fromUser(() => {
    if (source === undefined || source.classNode) {
      throw wrongType(
        'compile',
        'f',
        'a function with its source, not a class or a native or bound function',
        f,
      );
    }
    if (uses) namesInUses(uses);
  });
  checkSyntax(source as Definition['source']);
  return {
    f,
    source: source as Definition['source'],
    uses: uses ?? inner?.uses,
    reassociate: reassociate ?? inner?.reassociate,
    callers: inner?.callers ?? callersOf(caller),
  };
}

/**
 * Gives the function to call, one that tells how its last call ran, and what runs it in other ways.
 * `caller` is the public `compile`.
 */
export function prepare(
  given: object,
  settings: Settings,
  caller: (...args: never[]) => unknown,
): [Callable, () => Status, Runner] {
  let definition: Definition;
  requireStack();
  try {
    definition = define(given, settings, caller);
  } catch (error) {
    throw shownTo(caller, error);
  }
  const dispatcher = new Dispatcher(definition);
  definitions.set(dispatcher.entry, definition);
  return [dispatcher.entry, () => dispatcher.status, dispatcher];
}
