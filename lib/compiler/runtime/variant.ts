// A function compiled for one combination of argument kinds.
import type * as ast from 'acorn';
import type { NativeFunction } from '../../../types/addon/kernel';
import { addon } from '../../addon';
import type { TypedArray } from '../../arrays';
import { words } from '../../intrinsics/stage';
import type { ArgumentLayout } from './arguments';
import { NO_EXECUTABLE_MEMORY, hostTarget, modelledIn, obstacleToJit } from './host';
import { runPasses } from '../pipeline';
import { programForCode } from '../backend/program';
import { Lender } from './lender';
import { translate } from '../frontend/source';
import type { Outcome } from '../frontend/source/exits';
import type { Definition, OuterValues } from '../frontend/source/outer';
import { generate } from '../backend/x64';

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

  const resultsAt = program.context.reserve(resultBytes, 64);
  runPasses(program, hostTarget);
  const { code, disassemble } = generate(program, hostTarget, { resultsAt, startsDefault });
  const arrays = layout.arrayCount + tables.length;
  const run = addon.loadFunction(
    programForCode(program),
    code,
    words,
    arrays,
    resultsAt,
    resultBytes,
  );
  if (run === undefined) return plain(NO_EXECUTABLE_MEMORY);
  const lender = agenda && new Lender(definition.source.title, agenda);
  return {
    ...common,
    run,
    lender,
    reason: undefined,
    modelled: modelledIn(program.main.body),
    disassemble,
  };
}
