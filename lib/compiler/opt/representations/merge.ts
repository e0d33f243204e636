// The forms of a value, and their merging at the end of a block.
import type { Builder } from '../../ir/builder';
import type { Block, Type, Value } from '../../ir/nodes';
import { isSigned, signed } from './bigints';
import type { Big } from './bigints';
import type { Context } from './context';
import { ofDouble, ofInteger } from './numeric';
import type { Numeric } from './numeric';
import { integerFor } from './phis';

/** What stands for a number, for a bigint, and for any other value. */
export type Form = Numeric | Big | Value;

/**
 * `column` has what each jump brought: for a number, an integer or a double. `block` is undefined if it
 * had one jump and has been dropped.
 */
function mergeForms(b: Builder, block: Block | undefined, type: Type, column: Form[]): Form {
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

/** A block that is being built. `phis` are the old values that its results stand for. */
export class Join {
  private readonly block: Block;
  private readonly rows: Form[][] = [];

  constructor(
    private readonly x: Context,
    private readonly phis: readonly Value[],
  ) {
    this.block = x.b.openBlock();
  }

  jump(forms: readonly Form[]): void {
    const { x, block } = this;
    const row = forms.map((form, at): Form => {
      const phi = this.phis[at];
      if (phi.type === 'bigint') return { ...(form as Big), isSigned: isSigned(x.b, form as Big) };
      if (phi.type !== 'number') return form;
      const has = (flag: number): boolean => x.demands.has(phi, flag);
      return integerFor(x, form as Numeric, has) ?? (form as Numeric).double();
    });
    this.rows[block.jumps.length] = row;
    x.b.jump(
      block,
      row.flatMap((form) => ('exact' in form ? [form.lo, form.hi, form.exact] : (form as Value))),
    );
  }

  /** Gives its results, or none if its end cannot be reached. */
  close(): Form[] {
    const { b } = this.x;
    const rows = this.rows.slice(0, this.block.jumps.length);
    const block = b.closeBlock() ? this.block : undefined;
    if (b.dead) return [];
    return this.phis.map(({ type }, at) =>
      mergeForms(
        b,
        block,
        type,
        rows.map((row) => row[at]),
      ),
    );
  }
}
