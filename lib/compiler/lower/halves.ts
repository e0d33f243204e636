// An intrinsic that treats the halves of its registers alike, as two narrower ones.
import type { Half } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import { relativeOf } from '../ir/relatives';
import type { Call, Lowering } from './lowering';
import type { Value } from '../ir/nodes';
import { concatenate, part, resize } from './vectors';

export function inHalves(x: Lowering, { intrinsic, args, bytes }: Call, half: Half): Value {
  const piece = relativeOf(intrinsic, half);
  const results = [0, 1].map((side) => {
    const narrowed = half.args.map((from, index) => {
      const share = half.shares[index];
      const size = sizeOf(piece.parameters[index].type);
      return share === 0 ? args[from] : part(x, args[from], side * share, share, size);
    });
    return x.apply(piece, narrowed);
  });
  // A result that does not fill its register has zeros after it, and so has the pair.
  return resize(x, concatenate(x, results, half.result), bytes);
}
