// A function compiled for one combination of argument kinds.
import type * as ast from 'acorn';
import type { NativeFunction } from '../../../types/addon/kernel';
import type { TypedArray } from '../../arrays';
import type { ArgumentLayout } from './arguments';
import { NO_EXECUTABLE_MEMORY, hostTarget, obstacleToJit } from './host';
import { runPasses } from '../pipeline';
import { Lender } from './lender';
import { load } from './load';
import { translate } from '../frontend/source';
import type { Outcome } from '../frontend/source/exits';
import type { Definition, OuterValues } from '../frontend/source/outer';

export interface Variant {
  readonly layout: ArgumentLayout;
  readonly startsDefault: boolean;
  readonly tables: readonly TypedArray[];
  readonly outcomes: readonly Outcome[];
  /** The places where it takes no number for an integer, and the variants that add one more each. */
  readonly fractional: ReadonlySet<ast.Node>;
  readonly fallbacks: Map<ast.Node, Variant>;
  /** Undefined if the function itself has to run. */
  readonly run: NativeFunction | undefined;
  /** If it uses generators. */
  readonly lender: Lender | undefined;
  readonly reason: string | undefined;
  readonly modelled: readonly string[];
  readonly disassemble: (() => string) | undefined;
}

export type Request = Pick<Variant, 'layout' | 'startsDefault' | 'fractional'>;

export function variantFor(definition: Definition, outer: OuterValues, request: Request): Variant {
  const { layout, startsDefault, fractional } = request;
  // It is translated even where it will not run, so that what is refused on one machine is on all.
  const { program, outcomes, resultBytes, tables, agenda } = translate(
    definition,
    outer,
    layout,
    fractional,
  );
  const common = { layout, startsDefault, fractional, tables, outcomes, fallbacks: new Map() };
  const plain = (reason: string): Variant => ({
    ...common,
    run: undefined,
    lender: undefined,
    reason,
    modelled: [],
    disassemble: undefined,
  });
  if (obstacleToJit !== undefined) return plain(obstacleToJit);

  program.resultBytes = resultBytes;
  runPasses(program, hostTarget);
  const name = definition.source.title;
  const loaded = load(program, { arrays: layout.arrayCount + tables.length, startsDefault, name });
  if (loaded === undefined) return plain(NO_EXECUTABLE_MEMORY);
  return { ...common, ...loaded, lender: agenda && new Lender(name, agenda), reason: undefined };
}
