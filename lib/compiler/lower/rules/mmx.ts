// MMX in the low half of an SSE register, for what does not work lane by lane.
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { all, concatenate, logic, resize } from '../vectors';

/** `make` works on 128 bits, and the low half of what it gives is the result. */
const inSse =
  (make: (x: Lowering, sources: Value[], call: Call) => Value): Rule =>
  (x, sources, call) =>
    x.b.view(
      'v64',
      make(
        x,
        sources.map((source) => x.b.view('v128', source)),
        call,
      ),
    );

/** These take neighbours from `a` and then from `b`, which one register can hold together. */
const onBoth = inSse((x, sources, { intrinsic, lane }) => {
  const both = concatenate(x, sources, 8);
  const bits = intrinsic.family === 'packus' ? 16 : 8 * lane;
  return x.op(`${intrinsic.family}_epi${bits}`, both, both);
});

/** Zeros in the upper lanes convert without raising a flag. */
const convert =
  (stem: string): Rule =>
  (x, [a], { intrinsic: { parameters, resultLane, returns } }) => {
    const from = parameters[0].lane;
    if (returns === '__m128d') return x.op('cvtepi32_pd', x.b.view('v128', a));
    if (resultLane !== 'i32') return undefined;
    const floats = from === 'f64' ? a : resize(x, x.b.view('v64', a), 16);
    return x.b.view('v64', x.op(`${stem}${from === 'f64' ? 'pd' : 'ps'}_epi32`, floats));
  };

export const MMX: Rules = {
  'Horizontal Add': onBoth,
  'Horizontal Adds': onBoth,
  'Horizontal Sub': onBoth,
  'Horizontal Subs': onBoth,
  Pack: onBoth,
  Unpack: inSse((x, [a, c], { intrinsic, lane }) => {
    const both = x.op(`unpacklo_epi${8 * lane}`, a, c);
    return intrinsic.family === 'unpacklo' ? both : x.op('bsrli_si', both, 8);
  }),
  PermuteFours: inSse((x, [a], { immediate }) => x.op('shufflelo_epi16', a, immediate)),
  ShuffleBytes: inSse((x, [a, indices]) =>
    x.op('shuffle_epi8', a, logic(x, 'and', indices, all(x, a, 1, 0x87))),
  ),
  AlignrBytes: inSse((x, [a, c], { immediate }) =>
    x.op('bsrli_si', concatenate(x, [c, a], 8), immediate),
  ),
  'ToMask TopBit': (x, [a]) => x.b.zext(x.op('movemask_epi8', x.b.view('v128', a)), 8),
  Convert: convert('cvt'),
  Truncate: convert('cvtt'),
};
