// Which integers are only ever masks, so that they are best kept where comparisons leave them.
import { sizeOf } from '../../intrinsics/sizes';
import type { Op, Value } from '../ir/nodes';
import { ANY } from '../ir/ranges';

export interface Format {
  /** In bytes. */
  readonly lane: number;
  readonly lanes: number;
}

export const LOGIC = new Set<Op>(['and', 'or', 'xor']);
const DEEPEST = 6;

export class MaskFormats {
  private readonly formats = new Map<Value, Format | undefined>();

  /** For a value before lowering: the comparison that it comes from, if it is only ever a mask. */
  formatOf(value: Value, depth = 0): Format | undefined {
    const { op, type, args, intrinsic, incoming } = value;
    if (type !== 'int' || depth > DEEPEST) return undefined;
    if (this.formats.has(value)) return this.formats.get(value);
    this.formats.set(value, undefined);
    let format: Format | undefined;
    if (intrinsic?.returns.startsWith('__mmask') && intrinsic.topic === 'compare') {
      const { lanes, width = 128, scalar } = intrinsic;
      format = scalar ? undefined : { lane: width / 8 / lanes, lanes };
    } else if (LOGIC.has(op) || intrinsic?.topic === 'mask' || incoming) {
      const found = (incoming ?? args).map((arg) => this.formatOf(arg, depth + 1));
      // A loop may start from any mask. What matters is what each iteration makes of it.
      const counted = (arg: Value, at: number): boolean =>
        found[at] !== undefined ||
        arg.op === 'const' ||
        arg.op === 'phi' ||
        arg.depth < value.depth;
      if ((incoming ?? args).every(counted)) format = found.findLast((one) => one !== undefined);
      if (intrinsic?.meaning === 'ToMask TopBit') {
        const lane = sizeOf(intrinsic.lane ?? 'i8');
        format = intrinsic.family === 'movepi' ? { lane, lanes: intrinsic.lanes } : undefined;
      }
    }
    if (incoming && format && format.lanes < 64) {
      const { lo, hi } = value.bounds ?? ANY;
      if (lo < 0 || hi >= 2 ** format.lanes) format = undefined;
    }
    this.formats.set(value, format);
    return format;
  }
}
