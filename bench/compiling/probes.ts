// What compiling costs. Each probe needs a process of its own, in which the package is loaded and
// nothing else has happened: `node probes.js name` prints one figure.
import { _mm512_fmadd_ps, compile, kernel } from 'immintrin';
import type { Work } from '../cookbook/jobs';
import { millisecondsOf } from '../harness';
import { quantise, straightLine, tangents, total } from './programs';

interface Probe {
  readonly title: string;
  readonly unit: string;
  readonly measure: () => number | Promise<number>;
}

const ones = (length: number): Float32Array => new Float32Array(length).fill(1);
const tiny = ones(16);

const firstCall = (): number => millisecondsOf(() => compile(total)(tiny));

function fiftyLines(): number {
  const [out, scales] = [new Int8Array(16), ones(1)];
  return millisecondsOf(() => compile(quantise)(out, scales, tiny, tiny, tiny));
}

const firstTangents = (count: number): number =>
  millisecondsOf(() => {
    compile(tangents(count))(ones(16));
  });

/** The least of many runs, by which time V8 has optimised the work. */
const bestOf = (runs: number, work: () => unknown): number =>
  Math.min(...Array.from({ length: runs }, () => millisecondsOf(work)));

function saxpy(out: Float32Array, xs: Float32Array, ys: Float32Array): void {
  for (let i = 0; i < xs.length; i++) out[i] = 2.5 * xs[i] + ys[i];
}

export const PROBES: Readonly<Record<string, Probe>> = {
  kernel: {
    title: 'the first kernel, built and called',
    unit: ' ms',
    measure: () =>
      millisecondsOf(() =>
        kernel(['__m512', '__m512'], (x, y) => _mm512_fmadd_ps(x, y, x))(ones(16), tiny, tiny),
      ),
  },
  first: { title: 'the first function, compiled and called', unit: ' ms', measure: firstCall },
  fifty: { title: 'one of 50 lines, as the first function', unit: ' ms', measure: fiftyLines },
  second: {
    title: 'one of 50 lines, as the second function',
    unit: ' ms',
    measure: () => {
      firstCall();
      return fiftyLines();
    },
  },
  tenth: {
    title: 'the same, as the tenth',
    unit: ' ms',
    measure: async () => {
      firstCall();
      const cookbook = await import('../../examples/cookbook/index.js');
      const { JOBS } = await import('../cookbook/jobs.js');
      const eight = [...new Map(JOBS.map((job) => [job.name, job])).values()].slice(0, 8);
      for (const job of eight) (cookbook[job.name] as Work)(...job.argumentsFor(16));
      return fiftyLines();
    },
  },
  tangent: {
    title: 'the first function, with one `_mm512_tan_ps`',
    unit: ' ms',
    measure: () => firstTangents(1),
  },
  tangents: { title: 'the same with 16', unit: ' ms', measure: () => firstTangents(16) },
  memory: {
    title: 'the peak memory of that process',
    unit: ' MB',
    measure: () => {
      firstTangents(16);
      return process.resourceUsage().maxRSS / 1024;
    },
  },
  growth: {
    title: 'one of 8,000 statements, over one of 1,000',
    unit: '',
    measure: () => {
      const [long, short] = [8000, 1000].map((count) =>
        bestOf(3, () => {
          compile(straightLine(count))(tiny);
        }),
      );
      return long / short;
    },
  },
  call: {
    title: 'a call with one array of 16 floats',
    unit: ' ns',
    measure: () => {
      const [sum, calls] = [compile(total), 2000];
      const batch = (): void => {
        for (let call = 0; call < calls; call++) sum(tiny);
      };
      return (1e6 * bestOf(100, batch)) / calls;
    },
  },
  bystander: {
    title: 'a plain typed-array loop: its time after compiling, over its time before',
    unit: '',
    measure: () => {
      const [out, xs, ys] = [0, 1, 2].map(() => ones(65_536));
      const loop = (): void => {
        saxpy(out, xs, ys);
      };
      const before = bestOf(1000, loop);
      firstCall();
      return bestOf(1000, loop) / before;
    },
  },
};

if (require.main === module) {
  void Promise.resolve(PROBES[process.argv[2]].measure()).then((value) => {
    console.log(String(value));
  });
}
