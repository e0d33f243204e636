// A function compiled for one combination of kinds of input.
import { DEFAULT_MXCSR, MXCSR, WATCHED } from '../../intrinsics/frame';
import { words } from '../../intrinsics/stage';
import { explanationOf } from '../explanation';
import { translate } from '../frontend/source';
import type { Call, Translated } from '../frontend/source';
import { OuterLookup } from '../frontend/source/outside/outer';
import type { Bindings, Definition } from '../frontend/source/outside/outer';
import type { Remark } from '../ir/remarks';
import { runPasses } from '../pipeline';
import type { Finding, Status } from '../types';
import { checkParallelLoops, hasPower } from './engine-steps';
import { NO_EXECUTABLE_MEMORY, hostTarget, noteUseOfMxcsr, obstacleToJit } from './host';
import { load } from './load';
import { MXCSR_FLAGS, entryToCode, entryToFunction, listsOf } from './marshal';
import type { Entries } from './marshal';
import { adoptEnginePower } from './power';
import { speculationFor } from './speculation';
import type { Tier } from './speculation';

export interface Variant extends Entries {
  readonly status: Status;
  readonly tier: Tier;
  /** The arguments that are strings which select it. */
  readonly selectors: readonly number[];
  /** For the calls that fail its speculations. */
  fallback: Variant | undefined;
  /** When it last ran, as a count of the function's calls. */
  usedAt: number;
}

let hasWarned = false;

function warnOfNoCode(title: string, reason: string): void {
  if (hasWarned || process.env.IMMINTRIN_TARGET?.trim().toLowerCase() === 'scalar') return;
  hasWarned = true;
  process.emitWarning(
    `compile: ${title} runs as JavaScript, with one call for each intrinsic, since ${reason}. IMMINTRIN_COMPILE=off hides this`,
    { code: 'IMMINTRIN_NO_JIT' },
  );
}

/** A function of its own, so that its closure keeps nothing else alive. */
const explainer = (remarks: readonly Remark[], title: string) => (): Finding[] =>
  explanationOf(remarks, title);

function generate(
  { f, source: { title } }: Definition,
  translated: Translated,
  tier: Tier,
): Pick<Variant, keyof Entries | 'status'> {
  const { program, exits, inputs } = translated;
  noteUseOfMxcsr(program);
  const startsDefault = (words[MXCSR] & ~MXCSR_FLAGS) === DEFAULT_MXCSR && words[WATCHED] === 0;
  const target = (startsDefault ? hostTarget.relaxed : undefined) ?? hostTarget;
  const lists = listsOf(translated);
  const speculation = speculationFor(tier, inputs.all);
  if (obstacleToJit === undefined) runPasses(program, target, { exits, speculation });
  checkParallelLoops(program);
  if (hasPower(program)) adoptEnginePower();
  const loaded =
    obstacleToJit === undefined
      ? load(program, { arrays: inputs.arrayCount, lists, startsDefault, name: title })
      : undefined;
  if (loaded) {
    const { run, modelled, disassemble } = loaded;
    return {
      ...entryToCode(translated, run, startsDefault, title),
      status: {
        backend: 'jit',
        reason: undefined,
        modelled,
        disassemble,
        explain: explainer(program.remarks, title),
      },
    };
  }
  const reason = obstacleToJit ?? NO_EXECUTABLE_MEMORY;
  warnOfNoCode(title, reason);
  return {
    ...entryToFunction(translated, f, title),
    status: { backend: 'javascript', reason, modelled: [], disassemble: undefined },
  };
}

/** Nothing is left behind if it fails. Otherwise `bindings` gains the outer variables that it has read. */
export function variantFor(
  definition: Definition,
  bindings: Bindings,
  call: Call,
  tier: Tier,
): Variant {
  const outer = new OuterLookup(bindings, definition.callers);
  // It is translated even where it will not run, so that what is refused on one machine is on all.
  const translated = translate(definition, outer, call);
  const { all } = translated.inputs;
  const own = { ...tier, levels: new Map(tier.levels) };
  const made = generate(definition, translated, own);
  const selectors = all.flatMap(({ origin, pinned }) =>
    pinned && origin.from === 'argument' ? origin.index : [],
  );
  const passedIn = new Set(
    all.flatMap(({ expects, sample }) => (expects.is === 'function' ? [sample] : [])),
  );
  for (const [f, variables] of outer.fresh) {
    if (!passedIn.has(f)) bindings.set(f, new Map([...(bindings.get(f) ?? []), ...variables]));
  }
  translated.release();
  return { ...made, tier: own, selectors, fallback: undefined, usedAt: 0 };
}
