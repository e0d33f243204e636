// The CPU and the scalar model, through the addon.
import { constants } from 'node:os';
import { addon } from '../../addon';
import { cpu } from '../../cpu';
import type { Feature } from '../../features';
import { REFUSAL, REFUSED_PARAMETER, Refusal } from '../../intrinsics/frame';
import { argumentName } from '../corpus/values';
import { cpuName } from '../machine';
import { addTrouble, countOf } from './subject';
import type { Batch, Subject, Trouble } from './subject';

/** Three copies of this much stay in the second-level cache. */
const APPETITE = 2 ** 18;

function troubleOf({ layout }: Batch, refusal: number, detail: number): Trouble {
  if (refusal === Refusal.bounds) {
    const message = `${argumentName(layout, detail)} is too short for what the intrinsic reaches`;
    return { kind: 'skip', message };
  }
  // The immediates and the case's own MXCSR have been checked, which leaves _mm_setcsr.
  if (refusal === Refusal.mxcsr) {
    const message = `${argumentName(layout, 0)} must have 16 bits and every exception masked`;
    return { kind: 'skip', message };
  }
  const signal = Object.entries(constants.signals).find(([, number]) => number === detail);
  return { kind: 'crash', message: `the instruction raised ${signal?.[0] ?? `signal ${detail}`}` };
}

function run(batch: Batch, backend: 0 | 1): void {
  const { layout, records } = batch;
  const count = countOf(batch);
  addon.runCases(layout.intrinsic.id, backend, records, count, layout.bufferBytes);
  for (let index = 0, start = 0; index < count; index++, start += layout.stride) {
    const refusal = records[start + 4 * REFUSAL];
    if (refusal === Refusal.none) continue;
    addTrouble(batch, index, troubleOf(batch, refusal, records[start + 4 * REFUSED_PARAMETER]));
  }
}

export const model = {
  name: 'the scalar model',
  appetite: APPETITE,
  obstacle: () => undefined,
  run(batches): void {
    for (const batch of batches) run(batch, 0);
  },
} as const satisfies Subject;

export function hardware(onRun?: (intrinsic: string) => void): Subject {
  return {
    name: `this CPU (${cpuName()})`,
    appetite: APPETITE,
    obstacle({ features }) {
      const missing = features.find((feature) => feature in cpu.missing) as Feature | undefined;
      if (missing === undefined) return undefined;
      if (cpu.missing[missing] === 'disabled') return `${missing} is off by IMMINTRIN_DISABLE`;
      return `${missing} is ${cpu.missing[missing] === 'cap' ? 'capped by IMMINTRIN_TARGET' : 'not usable here'}`;
    },
    run(batches) {
      const runAll = (): void => {
        for (const batch of batches) {
          onRun?.(batch.layout.intrinsic.name);
          run(batch, 1);
        }
      };
      // A guard holds other threads up, so the caller's own code never runs under one.
      if (onRun) runAll();
      else addon.underOneGuard(runAll);
    },
  };
}
