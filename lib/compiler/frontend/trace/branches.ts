// Finding a body's JavaScript branches on symbolic values. JavaScript has no hook for `if (value)`
// or `===`, but a value that only they look at is left unused.
import type { Intrinsic } from '../../../../types/catalog';
import { isVector } from '../../../intrinsics/vectors';
import { originOf } from './symbolic';
import type { Symbolic } from './symbolic';

const MOST_NAMED = 5;

/** Its result is what C code puts in an `if`. */
const isCondition = ({ encoding, family }: Intrinsic): boolean =>
  encoding?.flags !== undefined || ['movemask', 'comi', 'test_all_ones'].includes(family);

/** These make a mask of masks, even in a vector register. */
const passesMasks = ({ topic, family }: Intrinsic): boolean =>
  topic === 'logic' || family === 'movm' || family === 'cast';

export class Branches {
  /** Masks, scalars and per-call values: all that a body might take for true or false. */
  private readonly suspects = new Set<unknown>();
  /** The suspects that no intrinsic has taken yet. */
  private readonly unused = new Map<unknown, { name: string; isCondition: boolean }>();

  constructor(private readonly caller: string) {}

  noteParameter(value: Symbolic, index: number): void {
    this.watch(value, `the per-call ${value.type} parameters[${index}]`, false);
  }

  noteResult(intrinsic: Intrinsic, values: readonly unknown[], result: Symbolic): void {
    const operands = values.filter(originOf);
    if (
      !isVector(result.type) ||
      intrinsic.topic === 'compare' ||
      (passesMasks(intrinsic) && operands.every((value) => this.suspects.has(value)))
    ) {
      this.watch(result, `the result of ${intrinsic.name}`, isCondition(intrinsic));
    }
  }

  noteUse(value: unknown): void {
    this.unused.delete(value);
  }

  /** Throws for an unused condition. Anything else may only be dead code, and gets a warning. */
  report(): void {
    const unused = [...this.unused.values()];
    const why =
      'a body cannot branch on a symbolic value: it runs once, before there is any data. ' +
      'Choose with a mask or a blend';
    for (const { name } of unused.filter((value) => value.isCondition)) {
      throw new TypeError(`${this.caller}: no intrinsic uses ${name}, and ${why}.`);
    }
    if (unused.length === 0) return;
    const names = [...new Set(unused.map(({ name }) => name))];
    const more = names.length > MOST_NAMED ? [`${names.length - MOST_NAMED} more`] : [];
    process.emitWarning(
      `${this.caller}: no intrinsic uses ${[...names.slice(0, MOST_NAMED), ...more].join(' or ')}. ` +
        `To JavaScript's if, ?: and && such a value is always true, because ${why}, such as ` +
        `_mm512_mask_blend_ps, or make one ${this.caller} for each case. Remove a value that is not needed.`,
      { code: 'IMMINTRIN_UNUSED_VALUE' },
    );
  }

  private watch(value: Symbolic, name: string, condition: boolean): void {
    this.suspects.add(value);
    this.unused.set(value, { name, isCondition: condition });
  }
}
