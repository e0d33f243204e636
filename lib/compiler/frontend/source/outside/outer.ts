// The values that a function names from outside itself. Tools rename them, so they are found by
// value: through the option `uses`, or else through the inspector.
import type * as ast from 'acorn';
import { wrongType } from '../../../../errors';
import type { Uses } from './inputs';
import { scopesOf, scriptSource } from './inspector';
import type { Scopes } from './inspector';
import { parse, sourceText } from '../syntax/parse';
import type { Source } from '../syntax/parse';
import { fromUser } from '../refusals';
import { Surroundings, siblingsOf } from './scripts';
import type { Callers } from './scripts';
import { coverageCounterIn, pathOf } from '../syntax/check';

/** What `compile` was given. */
/** The options of `compile`. */
export interface Settings {
  readonly uses: Uses | undefined;
  readonly reassociate: boolean | undefined;
}

export interface Definition extends Settings {
  readonly f: object;
  readonly source: Source;
  readonly callers: Callers;
}

/** By the function that `compile` returned, so that another can inline it. */
export const definitions = new WeakMap<object, Definition>();

export interface Found {
  readonly value: unknown;
  readonly isGlobal: boolean;
  /** For a variable of the language's own kinds that could be rebound. */
  readonly isVariable?: boolean;
}

/** The globals that may be taken for granted where scopes are not looked at. */
const GLOBALS =
  /^(undefined|NaN|Infinity|Math|Number|BigInt|Boolean|Object|Symbol|Atomics|Buffer|DataView|ArrayBuffer|isNaN|isFinite|console|Map|Set|((Big)?(Int|Uint|Float)\d+(Clamped)?)?Array|(Range|Type|Syntax|Reference|Eval|URI)?Error)$/;
const USES = 'a function like () => [TABLE, helper], with only names in its list';
/** Reading a scope takes time in proportion to its size. Past this, it pays to find out which helpers share it. */
const LARGE_SCOPE = 4000;

const listedNames = new WeakMap<Uses, string[]>();

function parseUses(uses: Uses): string[] {
  let node: ast.AnyNode | null | undefined = parse(uses)?.node.body;
  if (node?.type === 'BlockStatement') {
    const [first, ...rest] = node.body.filter(
      (one) =>
        one.type !== 'ExpressionStatement' || coverageCounterIn(one.expression) === undefined,
    );
    node =
      rest.length === 0 && (first as ast.Statement | undefined)?.type === 'ReturnStatement'
        ? (first as ast.ReturnStatement).argument
        : null;
  }
  if (node?.type === 'SequenceExpression') node = node.expressions.at(-1);
  const paths = node?.type === 'ArrayExpression' ? node.elements : [null];
  // A minifier may have put a constant in the place of its name, and has then done so everywhere.
  const names = paths.map(
    (path) => pathOf(path) ?? (path && path.type !== 'SpreadElement' ? '' : undefined),
  );
  if (names.includes(undefined)) throw wrongType('compile', 'uses', USES, uses);
  return names as string[];
}

/** The names in the list that `uses` returns. It throws if that is all they cannot be. */
export function namesInUses(uses: Uses): string[] {
  const names = listedNames.get(uses) ?? parseUses(uses);
  listedNames.set(uses, names);
  return names;
}

/* eslint-disable @typescript-eslint/no-require-imports -- both import this file's importers */
// At once, since a test runner may have reset its modules by the first call.
const packageExports = require('../../../../index') as object;
export const ownExports = (): object => packageExports;
const vectorClasses = (): object => require('../../../../classes') as object;
/* eslint-enable @typescript-eslint/no-require-imports */

/** A global or one of the package's exports, by its usual name. */
export function byName(path: string): Found | undefined {
  if (GLOBALS.test(path) && path in globalThis)
    return { value: Reflect.get(globalThis, path), isGlobal: true };
  const name = path.slice(path.lastIndexOf('.') + 1);
  const owner = /^[FI][su]?\d+vec\d+$/.test(name)
    ? vectorClasses()
    : (name.startsWith('_') || name === 'parallel') && ownExports();
  return owner && Object.hasOwn(owner, name)
    ? { value: Reflect.get(owner, name), isGlobal: true }
    : undefined;
}

/** The place in the chain of the scope that has the name, or -1. */
const depthOf = ({ chain }: Scopes, name: string): number =>
  chain.findIndex(
    ({ object }) => Object.hasOwn(object, name) || (name in object && !(name in Object.prototype)),
  );

/** Undefined if the function has no such variable, or does not show it. */
export function readVariables(f: object, names: readonly string[]): (Found | undefined)[] {
  const scopes = scopesOf(f);
  return names.map((name) => scopes && readFrom(scopes, name));
}

function readFrom(scopes: Scopes, name: string): Found | undefined {
  const depth = depthOf(scopes, name);
  if (depth < 0) return undefined;
  const isGlobal = depth === scopes.chain.length - 1;
  return { value: Reflect.get(scopes.chain[depth].object, name), isGlobal, isVariable: true };
}

/** By the function that names them: the outer variables that a compiled function has read. */
export type Bindings = Map<object, Map<string, Found>>;

/** The look-ups of one compilation. It holds whole scopes, so it is dropped when that ends. */
export class OuterLookup {
  /** What it has read that `known` lacks. */
  readonly fresh: Bindings = new Map();
  private readonly scopes = new Map<object, Scopes | undefined>();
  private readonly lists = new Map<Uses, readonly unknown[]>();
  private readonly siblings = new Map<Scopes, Map<string, string> | undefined>();
  /** Where a function was found: the function that names it, by what name, and in which of its scopes. */
  private readonly finders = new Map<unknown, { f: object; name: string; depth: number }>();
  private readonly surroundings: Surroundings;

  constructor(
    private readonly known: Bindings,
    callers: Callers,
  ) {
    this.surroundings = new Surroundings(callers);
  }

  /** Where a name or a path is in one of the lists. */
  listed(
    lists: readonly Uses[],
    path: string,
  ): { uses: Uses; list: number; index: number; value: unknown } | undefined {
    for (const uses of lists) {
      const index = namesInUses(uses).indexOf(path);
      if (index < 0) continue;
      const values = this.lists.get(uses) ?? fromUser(uses);
      this.lists.set(uses, values);
      return { uses, list: [...this.lists.keys()].indexOf(uses), index, value: values[index] };
    }
    return undefined;
  }

  /** The scopes of a helper that was declared in a large scope which has been read already. */
  private shared(helper: object): Scopes | undefined {
    const finder = this.finders.get(helper);
    const scopes = finder && this.scopes.get(finder.f);
    if (!finder || scopes?.scriptId === undefined) return undefined;
    if (!this.siblings.has(scopes)) {
      const isLarge = scopes.chain
        .slice(0, -1)
        .some(({ object }) => Object.keys(object).length > LARGE_SCOPE);
      const script = isLarge ? scriptSource(scopes.scriptId) : undefined;
      this.siblings.set(scopes, script === undefined ? undefined : siblingsOf(script, finder.f));
    }
    const siblings = this.siblings.get(scopes);
    if (siblings?.get(finder.name) !== sourceText(helper)) return undefined;
    const own = { ...scopes, chain: scopes.chain.slice(finder.depth) };
    this.siblings.set(own, siblings);
    return own;
  }

  private scopesOf(f: object): Scopes | undefined {
    if (!this.scopes.has(f)) this.scopes.set(f, this.shared(f) ?? scopesOf(f));
    return this.scopes.get(f);
  }

  /** Whether the scopes of this function can be seen. */
  sees(f: object): boolean {
    return this.scopesOf(f) !== undefined;
  }

  isInModule(f: object): boolean {
    return this.scopesOf(f)?.chain.some(({ description }) => description === 'Module') === true;
  }

  private read(f: object, name: string): Found | 'hidden' | undefined {
    const scopes = this.scopesOf(f);
    if (scopes === undefined) return byName(name);
    const found = readFrom(scopes, name);
    const value = found?.value;
    const original = typeof value === 'function' ? (definitions.get(value)?.f ?? value) : undefined;
    const enclosing = this.surroundings.enclosing(f, name, original && sourceText(original));
    if (enclosing === undefined) {
      if (original) this.finders.set(value, { f, name, depth: depthOf(scopes, name) });
      return found;
    }
    const caller = this.surroundings.callerWith(enclosing);
    return caller ? { value: caller, isGlobal: false } : 'hidden';
  }

  /** A variable keeps the value that it had when it was first read. `hidden` is one that cannot be read. */
  variable(f: object, name: string): Found | 'hidden' | undefined {
    const found =
      this.known.get(f)?.get(name) ?? this.fresh.get(f)?.get(name) ?? this.read(f, name);
    if (typeof found === 'object' && !this.known.get(f)?.has(name)) {
      this.fresh.set(f, (this.fresh.get(f) ?? new Map<string, Found>()).set(name, found));
    }
    return found;
  }
}
