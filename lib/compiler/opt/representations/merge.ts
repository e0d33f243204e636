// The forms of a value, and their merging at the end of a block.
import type { Builder } from '../../ir/builder';
import type { Block, Type, Value } from '../../ir/nodes';
import { signed } from './bigints';
import type { Big } from './bigints';
import { ofDouble, ofInteger } from './numeric';
import type { Numeric } from './numeric';

/** What stands for a number, for a bigint, and for any other value. */
export type Form = Numeric | Big | Value;

/**
 * `column` has what each jump brought: for a number, an integer or a double. `block` is undefined if it
 * had one jump and has been dropped.
 */
export function mergeForms(b: Builder, block: Block | undefined, type: Type, column: Form[]): Form {
  if (type === 'bigint') {
    const bigs = column as Big[];
    if (block === undefined) return bigs[0];
    const merge = (part: 'lo' | 'hi' | 'exact'): Value =>
      b.merge(
        block,
        bigs.map((big) => big[part]),
      );
    if (bigs.every((big) => big.isSigned)) return signed(b, merge('lo'));
    return { lo: merge('lo'), hi: merge('hi'), exact: merge('exact') };
  }
  let values = column as Value[];
  if (block && type === 'number' && values.some((value) => value.type === 'f64')) {
    values = values.map((value, edge) => {
      if (value.type === 'f64') return value;
      if (value.op === 'const') return b.float(value.n);
      return b.beforeJump(block.jumps[edge], 'tofloat', 'f64', value);
    });
  }
  const merged = block ? b.merge(block, values) : values[0];
  if (type !== 'number') return merged;
  return merged.type === 'int' ? ofInteger(b, merged) : ofDouble(merged);
}
