// The values that a function names from outside itself. Tools rename them, so they are found by
// value: through the inspector, or else through the option `uses`.
import type * as ast from 'acorn';
import { wrongType } from '../../../errors';
import { scopesOf } from './inspector';
import type { Scopes } from './inspector';
import { parse } from './parse';
import type { Source } from './parse';
import { isCoverageCounter } from './syntax';

export type Uses = () => readonly unknown[];

/** What `compile` was given. */
export interface Definition {
  readonly f: object;
  readonly source: Source;
  readonly uses: Uses | undefined;
}

/** By the function that `compile` returned, so that another can inline it. */
export const definitions = new WeakMap<object, Definition>();

export interface Found {
  readonly value: unknown;
}

/** The globals that may be taken for granted where scopes cannot be seen. */
const GLOBALS = /^(undefined|NaN|Infinity|Math|Number|BigInt|Array|\w+Array|\w*Error)$/;
const USES = 'a function like () => [TABLE, helper], with only names in its list';

/** `lib_1.TABLE` for a name as a tool has left it, and undefined for any other expression. */
function pathOf(node: ast.AnyNode | null): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type === 'SequenceExpression')
    return pathOf(node.expressions[node.expressions.length - 1]);
  if (node?.type !== 'MemberExpression') return undefined;
  const { computed, property } = node;
  const key = property.type === 'Literal' ? property.value : !computed && pathOf(property);
  const object = pathOf(node.object);
  return object === undefined || !(key === 0 || key) ? undefined : `${object}.${String(key)}`;
}

/** The names in the list that `uses` returns. It throws if that is all they cannot be. */
export function namesInUses(uses: unknown): string[] {
  let node: ast.AnyNode | null | undefined =
    typeof uses === 'function' ? parse(uses)?.node.body : null;
  if (node?.type === 'BlockStatement') {
    const [first, ...rest] = node.body.filter(
      (one) => one.type !== 'ExpressionStatement' || !isCoverageCounter(one.expression),
    );
    node = rest.length === 0 && first.type === 'ReturnStatement' ? first.argument : null;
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

function ownExport(name: string): Found | undefined {
  /* eslint-disable @typescript-eslint/no-require-imports -- both import this file's importers */
  const exports = /^[FI][su]?\d+vec\d+$/.test(name)
    ? (require('../../../classes') as object)
    : name.startsWith('_') && (require('../../../index') as object);
  /* eslint-enable @typescript-eslint/no-require-imports */
  return exports && name in exports ? { value: Reflect.get(exports, name) } : undefined;
}

/** Everything that one compiled function has read from outside. It reads each thing once. */
export class OuterValues {
  private readonly scopes = new Map<object, Scopes | undefined>();
  private readonly tables = new Map<Uses, Map<string, unknown>>();
  private readonly properties = new Map<object, Map<string, unknown>>();

  property(object: object, key: string): unknown {
    const read = this.properties.get(object) ?? new Map<string, unknown>();
    this.properties.set(object, read);
    if (!read.has(key)) read.set(key, Reflect.get(object, key));
    return read.get(key);
  }

  private listed(uses: Uses, path: string): Found | undefined {
    let table = this.tables.get(uses);
    if (table === undefined) {
      const values = uses();
      table = new Map(namesInUses(uses).map((name, index) => [name, values[index]]));
      this.tables.set(uses, table);
    }
    return table.has(path) ? { value: table.get(path) } : undefined;
  }

  /** Whether the scopes of this function can be seen. */
  sees(f: object): boolean {
    if (!this.scopes.has(f)) this.scopes.set(f, scopesOf(f));
    return this.scopes.get(f) !== undefined;
  }

  /** `path` is a name, or else a property of something that has not been found. */
  find(f: object, lists: readonly Uses[], path: string): Found | undefined {
    const scope = this.sees(f)
      ? this.scopes
          .get(f)
          ?.find(
            (variables) =>
              path in variables && (Object.hasOwn(variables, path) || !(path in Object.prototype)),
          )
      : undefined;
    if (scope) return { value: this.property(scope, path) };
    for (const uses of lists) {
      const found = this.listed(uses, path);
      if (found) return found;
    }
    if (GLOBALS.test(path) && path in globalThis) return { value: Reflect.get(globalThis, path) };
    return this.sees(f) ? undefined : ownExport(path.slice(path.lastIndexOf('.') + 1));
  }
}
