// The front end of `compile`: from a function and the kinds of its arguments to IR.
import type * as ast from 'acorn';
import type { TypedArray } from '../../../arrays';
import type { ArgumentLayout } from '../../runtime/arguments';
import { Program } from '../../ir/program';
import { typeFor } from '../../ir/nodes';
import { BOOLEAN, SAFE_INTEGERS } from '../../ir/ranges';
import type { Agenda } from '../../runtime/lender';
import { runBody } from './calls';
import { Compilation } from './compilation';
import { arrayTerm } from './constants';
import type { Outcome } from './exits';
import type { Definition, OuterValues } from './outer';
import { GivenHandle } from './random/generators';
import { Scope } from './scope';
import { UNDEFINED, booleanOf, numberOf } from './terms';
import type { Term } from './terms';

export interface Translated {
  readonly program: Program;
  readonly outcomes: readonly Outcome[];
  readonly resultBytes: number;
  /** The outer arrays, which follow the arguments' among the arrays of a call. */
  readonly tables: readonly TypedArray[];
  readonly agenda: Agenda | undefined;
}

function argumentTerm(
  c: Compilation,
  { kind, offset }: ArgumentLayout['places'][number],
  index: number,
): Term {
  const { b } = c;
  switch (kind.name) {
    case 'undefined':
      return UNDEFINED;
    case 'null':
      return { kind: 'outer', value: null };
    case 'handle':
      return { kind: 'outer', value: new GivenHandle(index, kind.handles, kind.prototype) };
    case 'integer':
      return numberOf(b.input('int', offset, SAFE_INTEGERS));
    case 'fraction':
      return numberOf(b.input('f64', offset));
    case 'boolean':
      return booleanOf(b.input('int', offset, BOOLEAN));
    case 'bigint':
      return {
        kind: 'bigint',
        lo: b.input('int', offset),
        hi: b.input('int', offset + 8, { lo: -1n, hi: 0n }),
        exact: b.int(1),
      };
    case 'array':
      return arrayTerm(c, kind.array);
    case 'register':
      return {
        kind: 'register',
        type: kind.type,
        value: b.input(typeFor(kind.type), offset),
        wrapper: kind.wrapper,
      };
  }
}

export function translate(
  definition: Definition,
  outer: OuterValues,
  layout: ArgumentLayout,
  fractional: ReadonlySet<ast.Node>,
  holdsLanes = true,
): Translated {
  const { f, source, uses } = definition;
  const program = new Program(layout.bytes);
  const main = program.addFunction(source.title);
  const c = new Compilation(main.frame, outer, fractional, holdsLanes);
  const unit = { f, source, uses: uses ? [uses] : [] };
  const scope = new Scope(undefined, {
    unit,
    returns: undefined,
    site: undefined,
    depth: 0,
    path: '',
  });
  c.at(source.node, scope);
  const terms = layout.places.map((place, index) => argumentTerm(c, place, index));
  runBody(c, source.node, scope, terms);
  if (c.writesLanes) return translate(definition, outer, layout, fractional, false);
  const { b, exits } = c;
  main.body = b.finish();
  const tables = [...c.tables.keys()] as TypedArray[];
  return {
    program,
    outcomes: exits.outcomes,
    resultBytes: exits.bytes,
    tables,
    agenda: c.generators.agenda,
  };
}
