// Gathers and scatters. The models are in native/model/memory.h.
import type { Family, Form } from '../family';

const ELEMENTS = 'epi32 epi64 ps pd';
const SCALE = '1|2|4|8 scale';
const WHERE = '`base_addr` plus `vindex * scale` bytes';

export const gather: readonly Family[] = ([32, 64] as const).flatMap((bits): Family[] => {
  const vindex = `n:epi${bits} vindex`;
  const instruction = (verb: string) => (form: Form) =>
    `${form.lane.float ? '' : 'p'}${verb}${bits === 32 ? 'd' : 'q'}{t}`;
  const load: Family = {
    name: `i${bits}gather`,
    summary: `Loads each lane from ${WHERE}.`,
    forms: `${ELEMENTS}: f 512`,
    signature: `n(${vindex}, * base_addr, ${SCALE})`,
    masks: ['mask'],
    instruction: instruction('gather'),
    operands: 'r, base_addr',
    model: `Gather<{U}, int${bits}_t>`,
    sources: 'base_addr, vindex',
  };
  const store: Family = {
    name: `i${bits}scatter`,
    summary: `Stores each lane, the lowest first, at ${WHERE}.`,
    forms: `${ELEMENTS}: f`,
    signature: `void(* base_addr, ${vindex}, n a, ${SCALE})`,
    masks: ['mask'],
    instruction: instruction('scatter'),
    operands: 'base_addr, a',
    model: `Scatter<{U}, int${bits}_t>`,
  };
  const avx2 = { ...load, forms: `${ELEMENTS}: avx2` };
  const families = [
    load,
    store,
    { ...load, forms: `${ELEMENTS}: f 128 256 masked`, maskWord: 'mmask' },
    { ...avx2, signature: `n(* base_addr, ${vindex}, ${SCALE})` },
    {
      ...avx2,
      spelling: `mask_i${bits}gather_{suffix}`,
      summary: `Loads the lanes whose top bit is set in \`mask\` from ${WHERE}; the others come from \`src\`.`,
      signature: `n(n src, * base_addr, ${vindex}, n mask, ${SCALE})`,
      operands: '=src, base_addr, mask',
      model: `BySigns<{U}, Gather<{U}, int${bits}_t>>`,
      sources: 'base_addr, vindex, mask',
      upper: 'src',
    },
  ];
  if (bits === 64) return families;

  // These take their 8 indices from the low half of a 512-bit register.
  const low = { forms: 'epi64 pd: f 512', lanes: () => 8 };
  return [
    ...families,
    {
      ...load,
      ...low,
      name: 'i32logather',
      signature: `v(v:epi32 vindex, * base_addr, ${SCALE})`,
      operands: 'r, base_addr:ymm',
    },
    {
      ...store,
      ...low,
      name: 'i32loscatter',
      signature: `void(* base_addr, v:epi32 vindex, v a, ${SCALE})`,
      operands: 'base_addr:ymm, a',
    },
  ];
});
