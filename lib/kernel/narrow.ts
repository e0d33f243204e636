// Running an intrinsic that this CPU lacks as several narrower ones that it has.
import type { Intrinsic, LaneType } from '../../types/catalog';
import { findIntrinsic } from '../intrinsics/catalog';
import { backendOf } from '../intrinsics/lookup';
import { sizeOf } from '../intrinsics/sizes';
import { prefixOf } from './composites';
import { isNode } from './graph';
import type { Argument, Graph, Node } from './graph';

const CURRENT_DIRECTION = 4;

/** Besides those that work lane by lane, these treat each 128 bits alike and apart. */
const BY_BLOCK = new RegExp(
  '_(unpack(lo|hi)_|packu?s_|shuffle_(epi8|epi32|ps)|shuffle(lo|hi)_|permute_ps|permutevar_p|' +
    'alignr_epi8|bs[lr]li_|s[lr]li_si|s(ll|rl|ra)_|move[lh]?dup_|fm(addsub|subadd)_|addsub_|' +
    'h(add|sub)s?_)',
);

/** What an operation is called at this width, before AVX-512. */
function olderName({ name }: Intrinsic, args: readonly Argument[], bytes: number): string {
  const older = name
    .replace(/^_mm\d*/, prefixOf(bytes))
    .replace(/_(and|andnot|or|xor)_epi\d+$|_(\w+)_si\d+$/, `_$1$2_si${8 * bytes}`)
    .replace(/(?<=cvtt?)_round|_round(?=_p[sd]$)(?<!^_mm\d*_round)|(?<=cvt.*)lo/, '');
  // With no fraction bits to keep, `roundscale` is `round`.
  return (args[1] as number) < 16 ? older.replace('roundscale', 'round') : older;
}

/** A conversion may leave part of its narrower register unused. */
function usedBytes({ family, lanes }: Intrinsic, bytes: number, lane?: LaneType): number {
  return family.startsWith('cvt') ? (lanes * Number(lane?.slice(1))) / 8 : bytes;
}

function inPieces(
  graph: Graph,
  whole: Intrinsic,
  piece: Intrinsic,
  args: readonly Argument[],
): Node {
  const count = (whole.width ?? 0) / (piece.width ?? 0);
  const sharesCount = /^s(ll|rl|ra)$/.test(whole.family);
  const resultBytes = sizeOf(whole.returns);
  const results = Array.from({ length: count }, (_, index) => {
    const narrowed = piece.parameters.map(({ type }, at) => {
      const argument = args[at];
      if (!isNode(argument) || (sharesCount && at === 1)) return argument;
      const share = usedBytes(whole, argument.bytes, whole.parameters[at].lane) / count;
      return graph.resize(graph.slice(argument, index * share, share), sizeOf(type));
    });
    const share = usedBytes(whole, resultBytes, whole.resultLane) / count;
    return graph.resize(graph.call(piece, narrowed), share);
  });
  return graph.resize(graph.join(results), resultBytes);
}

/** The intrinsic that does a piece of this one on hardware, with the same bits and flags. */
export function pieceOf(whole: Intrinsic, args: readonly Argument[]): Intrinsic | undefined {
  const { name, width = 0, masking, lanewise, scalar, rounding, errorBound, topic } = whole;
  if (backendOf(whole) === 'hardware' || masking !== 'none' || scalar || topic === 'mask') {
    return undefined;
  }
  // A single call of an estimate would run on the model, whose bits are not the hardware's.
  if (errorBound !== undefined || !(lanewise || BY_BLOCK.test(name))) return undefined;
  if (rounding !== undefined && args[rounding] !== CURRENT_DIRECTION) return undefined;
  return [32, 16]
    .filter((bytes) => 8 * bytes <= width)
    .map((bytes) => findIntrinsic(olderName(whole, args, bytes)))
    .find((piece) => piece !== undefined && backendOf(piece) === 'hardware');
}

/** A call of the intrinsic, or of its pieces if that puts it on hardware. */
export function narrowCall(graph: Graph, intrinsic: Intrinsic, args: readonly Argument[]): Node {
  const piece = pieceOf(intrinsic, args);
  return piece ? inPieces(graph, intrinsic, piece, args) : graph.call(intrinsic, args);
}
