// The `blocks` back end, for where there is no JIT: each step's own loop over a block of iterations.
import { backendOf } from '../../../intrinsics/lookup';
import { Program } from '../../ir/program';
import { withoutMaths } from '../../lower/maths';
import { encodeProgram } from '../program';
import type { Place, Schedule, Step } from '../program';
import type { Iteration } from '../../ir/iteration';
import { schedule } from './schedule';
import { shortcutOf } from './shortcuts';
import { tasksOf } from './tasks';

export interface Blocks {
  readonly program: Uint32Array;
  readonly modelled: readonly string[];
  readonly disassemble: () => string;
}

/** A function of its own, so that the closure does not keep the trace alive. */
function listing(
  { setup, wide, serial, blockIterations }: Schedule,
  outputs: number,
): () => string {
  const nameOf = (place: Place | number): string => {
    if (typeof place === 'number') return String(place);
    if (place.space === 'frame') return `frame[${place.offset}]`;
    const offset = place.offset === 0 ? '' : `+${place.offset}`;
    if (place.space === 'scratch') return `t${place.slot}${offset}`;
    return `${place.stream < outputs ? `out${place.stream}` : `in${place.stream - outputs}`}${offset}`;
  };
  const line = ({ action, result, args }: Step): string => {
    const name = action.kind === 'call' ? action.intrinsic.name : `${action.kind}${action.bytes}`;
    const note =
      action.kind === 'call' && backendOf(action.intrinsic) === 'scalar' ? ' ; scalar' : '';
    return `  ${nameOf(result)} = ${name}(${args.map(nameOf).join(', ')})${note}`;
  };
  const section = (title: string, steps: readonly Step[]): string[] =>
    steps.length === 0 ? [] : [`${title}:`, ...steps.map(line)];
  return () =>
    [
      ...section('once a call', setup),
      ...section(`each block of ${blockIterations} vectors`, wide),
      ...section('each vector', serial),
    ].join('\n');
}

export function forBlocks(traced: Iteration): Blocks {
  const iteration = withoutMaths(traced);
  const program = new Program(iteration.exchangeBytes);
  const frame = program.context;
  const steps = schedule(tasksOf(iteration, frame), iteration.streams, frame);
  const modelled = [...steps.wide, ...steps.serial].flatMap(({ action }) => {
    if (action.kind !== 'call' || backendOf(action.intrinsic) === 'hardware') return [];
    return shortcutOf(action.intrinsic) === 0 ? [action.intrinsic.name] : [];
  });
  return {
    program: encodeProgram(program, iteration.streams, steps),
    modelled: Object.freeze([...new Set(modelled)]),
    disassemble: listing(steps, iteration.streams.outputs),
  };
}
