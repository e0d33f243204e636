// The code before a vector loop: the tests that it depends on, and what is loaded once for all iterations.
import { affineOf } from '../../analysis/affine';
import type { Builder } from '../../ir/builder';
import { isArrayAddress } from '../../ir/layout';
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Access } from './nodes';
import { Obstacle } from './obstacles';
import type { Reason } from './obstacles';

export const PROVED = 'tested before the vector loop';

/** What a load says of the element that it reads. */
export type Element = Pick<Value, 'type' | 'n' | 'bounds'>;

export class Preheader {
  constructor(
    private readonly b: Builder,
    /** What stands for a value that the loop does not change. */
    readonly of: (old: Value) => Value,
    /** The number of the last iteration. */
    readonly last: Value,
    /** Leaves the whole loop to scalar code. */
    private readonly skip: () => void,
  ) {}

  require(condition: Value, otherwise: Reason = 'never'): void {
    const { b } = this;
    b.when(b.not(condition), this.skip);
    if (b.dead) throw new Obstacle(otherwise);
  }

  /** If the address is counted from the start of one of the call's arrays: how far, and that array's size in bytes. */
  placeOf(address: Value): [offset: Value, bytes: Value] | undefined {
    const { b } = this;
    const array = [...affineOf(address).terms.keys()].find(
      ({ op, n }) => op === 'input' && isArrayAddress(n),
    );
    return array && [b.sub(address, array), b.input('int', array.n + 8)];
  }

  /** Requires that elements at these addresses are inside their array. Gives false if it cannot tell which that is. */
  provesInside(addresses: readonly Value[], bytes: number): boolean {
    const { b } = this;
    const [offset, size] = this.placeOf(addresses[0]) ?? [];
    if (!offset || !size) return false;
    const room = b.sub(size, bytes - 1);
    this.require(b.lt(0, room));
    for (const address of addresses)
      this.require(b.ltu(b.add(offset, b.sub(address, addresses[0])), room));
    return true;
  }

  /** The same for all of an access's iterations, so that it may be made in lanes that would not make it. */
  provesSafe({ start, step, bytes }: Access): boolean {
    const { b, last } = this;
    return (
      known(step) !== undefined &&
      this.provesInside([start, b.add(start, b.mul(step, last))], bytes)
    );
  }

  /** What the old load would give at this address. */
  load({ type, n, bounds }: Element, address: Value): Value {
    const { b } = this;
    const value = b.access(PROVED, () => b.load(type, address, n));
    return bounds ? b.declare(value, bounds) : value;
  }
}
