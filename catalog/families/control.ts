// MXCSR, fences and cache hints. The models are in native/model/control.h.
import type { Family } from '../family';

const effect = (name: string, forms: string, summary: string): Family => ({
  name,
  spelling: name,
  summary,
  forms: `none: ${forms}`,
  signature: 'void()',
  instruction: name,
  model: 'Nothing',
  control: true,
});

// `sse` stands for SSE itself only on single-precision lanes.
const SSE = { forms: 'ps: sse 128' };
const NO_TRACE = 'Registers held by JavaScript are values, and keep theirs.';

export const control: readonly Family[] = [
  {
    ...effect('getcsr', '', "Gives this thread's MXCSR."),
    ...SSE,
    signature: 'uint32()',
    instruction: 'stmxcsr',
    operands: 'r:memory',
    model: 'Getcsr',
    mxcsr: true,
  },
  {
    ...effect('setcsr', '', "Sets this thread's MXCSR, which acts on intrinsics alone."),
    ...SSE,
    signature: 'void(uint32 a)',
    instruction: 'ldmxcsr',
    operands: 'a:memory',
    model: 'Setcsr',
    mxcsr: true,
  },
  { ...effect('sfence', '', 'Orders earlier stores before later ones.'), ...SSE, model: 'Fence' },
  { ...effect('lfence', 'sse2 128', 'Orders earlier loads before later ones.'), model: 'Fence' },
  {
    ...effect('mfence', 'sse2 128', 'Orders earlier loads and stores before later ones.'),
    model: 'Fence',
  },
  effect('zeroall', 'avx 256', `Zeroes the CPU's YMM registers. ${NO_TRACE}`),
  effect('zeroupper', 'avx 256', `Zeroes the upper halves of the CPU's YMM registers. ${NO_TRACE}`),
  {
    ...effect('clflush', 'sse2 128', 'Writes back and evicts the cache line that holds `p`.'),
    signature: 'void(*:epu8 p)',
    memory: { writes: false, elements: 1 },
  },
  {
    ...effect(
      'prefetch',
      '',
      'Asks for the cache line that holds `p`, as the `_MM_HINT_` `i` says.',
    ),
    ...SSE,
    signature: 'void(*:epu8 p, 0..3 i)',
    instruction: undefined,
    call: 'Prefetch(AnyPointer{p}, i)',
    memory: { writes: false, elements: 0 },
  },
];
