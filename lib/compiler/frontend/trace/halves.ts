// Which integer registers of a body hold half floats, and so may stream over a `Float16Array`.
import type { Intrinsic } from '../../../../types/catalog';
import { Symbolic } from './symbolic';

const isIntegerRegister = (value: unknown): boolean =>
  value instanceof Symbolic && /^__m\d+i$/.test(value.type);

/**
 * Half floats have no register type of their own, and are shuffled and blended as integers. So all
 * the integer registers that intrinsics connect to a half-float conversion count as holding them.
 */
export class Halves {
  /** A union-find forest. The instance itself is in the set of those that hold half floats. */
  private readonly parents = new Map<unknown, unknown>();

  note({ parameters, resultLane }: Intrinsic, values: readonly unknown[], result: Symbolic): void {
    const converts = resultLane === 'f16' || parameters.some(({ lane }) => lane === 'f16');
    const members = [...values, result].filter(isIntegerRegister);
    const [root, ...others] = [...members, ...(converts ? [this] : [])].map((at) =>
      this.rootOf(at),
    );
    for (const other of others) if (other !== root) this.parents.set(other, root);
  }

  has(value: unknown): boolean {
    return this.rootOf(value) === this.rootOf(this);
  }

  private rootOf(value: unknown): unknown {
    let root = value;
    while (this.parents.has(root)) root = this.parents.get(root);
    if (root !== value) this.parents.set(value, root);
    return root;
  }
}
