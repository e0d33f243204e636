// The example kernels beside plain JavaScript, WebAssembly SIMD and C, all on the same arrays.
// KERNELS and LENGTHS, lists with commas, narrow a run.
import { setFlagsFromString } from 'node:v8';
import * as simd from 'immintrin';
import { makeSaxpy } from '../../examples/kernels/saxpy';
import { figure, millisecondsOf, printTable, race, speedup, timed } from '../harness';
import type { Sampler } from '../harness';
import { compiled } from '../kernels/compiled';
import { ours } from '../kernels/ours';
import { plain } from '../kernels/plain';
import { webAssembly } from '../kernels/wasm';
import { NAMES, arraysFor, bytesFor } from '../kernels/work';
import type { Name, Work } from '../kernels/work';

const lengths = process.env.LENGTHS?.split(',').map(Number) ?? [1024, 65_536, 2 ** 24];
const names = NAMES.filter((name) => process.env.KERNELS?.split(',').includes(name) ?? true);
const memoryBytes = bytesFor(Math.max(4096, ...lengths));

type Arrays = Parameters<Work>;

/** A contender's total, or else the sum of what it stored. */
function outcome(work: Work, arrays: Arrays): number {
  const out = (arrays[0] as Float32Array).fill(0);
  const total = work(...arrays);
  return typeof total === 'number' && total !== 0 ? total : out.reduce((sum, x) => sum + x, 0);
}

function requireAgreement(
  name: Name,
  works: Record<string, Work | undefined>,
  arrays: Arrays,
): void {
  const expected = outcome(plain[name], arrays);
  for (const [contender, work] of Object.entries(works)) {
    if (work === undefined || Math.abs(outcome(work, arrays) / expected - 1) < 1e-4) continue;
    throw new Error(`${contender} gets ${name} wrong`);
  }
}

function samplerOf(work: Work, arrays: Arrays, length: number): Sampler {
  const calls = Math.ceil(2 ** 18 / length);
  const [out, xs, ys] = arrays;
  const batch = (): void => {
    for (let call = 0; call < calls; call++) work(out, xs, ys);
  };
  const once = (): number => {
    const start = performance.now();
    batch();
    return ((performance.now() - start) * 1e6) / (calls * length);
  };
  // Slow work is not repeated within a round, and the slowest not at all.
  const first = once();
  if (first * length > 3e8) return () => first;
  return first * length > 1e7 ? once : timed(calls * length, batch);
}

/**
 * Once any WebAssembly memory has grown, V8 checks every typed array access for a detached buffer. So
 * plain JavaScript is timed before that peer is loaded.
 */
function timePlain(): (number | undefined)[][] {
  const memory = new ArrayBuffer(memoryBytes);
  return names.map((name) =>
    lengths.map(
      (length) => race({ js: samplerOf(plain[name], arraysFor(name, length, memory), length) }).js,
    ),
  );
}

async function showExamples(): Promise<void> {
  // V8 cannot move a running loop to optimised code, so WebAssembly starts out optimised.
  setFlagsFromString('--no-liftoff');
  const [wasm, memory] = await webAssembly(memoryBytes);
  setFlagsFromString('--liftoff');
  const [auto, blocks, c] = [ours({}), ours({ backend: 'blocks' }), compiled()];
  const rows = names.flatMap((name, row) => {
    const works = { auto: auto[name], blocks: blocks[name], wasm: wasm[name], c: c?.[name] };
    requireAgreement(name, works, arraysFor(name, 4096, memory));
    return lengths.map((length, column) => {
      const arrays = arraysFor(name, length, memory);
      const samplers = Object.entries(works).map(
        ([key, work]) => [key, work && samplerOf(work, arrays, length)] as const,
      );
      const times = race(Object.fromEntries(samplers));
      return [
        name,
        length.toLocaleString('en'),
        figure(times.auto),
        ...[plainTimes[row][column], times.wasm, times.c].map((peer) => speedup(times.auto, peer)),
        figure(times.blocks),
        speedup(times.blocks, times.c),
      ];
    });
  });
  printTable([
    ['work', 'elements', 'ns each', 'to JavaScript', 'to Wasm SIMD', 'to C', 'blocks: ns', 'to C'],
    ...rows,
  ]);
}

function twentySteps(): unknown {
  return simd.kernel(['__m512', '__m512'], (x, y) => {
    let value = x;
    for (let step = 0; step < 10; step++) {
      value = simd._mm512_add_ps(simd._mm512_mul_ps(value, y), simd._mm512_set1_ps(step));
    }
    return value;
  });
}

function showCosts(): void {
  const saxpy = makeSaxpy();
  const [out, xs, ys] = [0, 1, 2].map(() => new Float32Array(16).fill(0.1));
  const { call, build } = race({
    call: timed(1000, () => {
      for (let index = 0; index < 1000; index++) saxpy(out, 2.5, xs, ys);
    }),
    build: timed(1e6, twentySteps),
  });
  printTable([
    ['cost', 'time'],
    ['a call of saxpy on one vector', `${figure(call)} ns`],
    ['building a 20-step kernel, once V8 is warm', `${figure(build)} ms`],
    ['the same, as the second kernel', `${figure(secondBuild)} ms`],
  ]);
}

const plainTimes = timePlain();
const oneStep = (): unknown => simd.kernel(['__m128', '__m128'], simd._mm_sub_ps);
oneStep();
const secondBuild = millisecondsOf(twentySteps);
void showExamples().then(showCosts);
