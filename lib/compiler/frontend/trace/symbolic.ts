// What a body gets in place of registers and per-call values.
import type { ValueType } from '../../../../types/catalog';
import { DESCRIPTION } from '../../../errors';
import type { Value } from '../../ir/nodes';

export interface Origin {
  readonly trace: { readonly open: boolean };
  readonly value: Value;
  /** It can change from one iteration to the next. */
  readonly varies: boolean;
}

const origins = new WeakMap<object, Origin>();

/** Undefined for all that is not a symbolic value. */
export const originOf = (value: unknown): Origin | undefined => origins.get(value as object);

function unknownYet({ type }: Symbolic, action: string, advice: string): TypeError {
  return new TypeError(
    `cannot ${action} a symbolic ${type}: a kernel's body runs once, before there is any data. ${advice}`,
  );
}

export class Symbolic {
  constructor(
    /** The C type's name. */
    readonly type: ValueType,
    origin: Origin,
  ) {
    origins.set(this, origin);
    Object.freeze(this);
  }

  get [DESCRIPTION](): string {
    const origin = originOf(this);
    if (origin?.trace.open !== true)
      return `a symbolic ${this.type} kept past the end of its trace`;
    return `a symbolic ${this.type}${origin.varies ? '' : ' that is known only at each call'}`;
  }

  toString(): string {
    return `symbolic ${this.type}`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.toString();
    throw unknownYet(
      this,
      'branch on, or use a JavaScript operator on,',
      'Compute with intrinsics, and choose with a mask or a blend.',
    );
  }
}

for (const view of ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64', 'f32', 'f64']) {
  Object.defineProperty(Symbolic.prototype, view, {
    get(this: Symbolic): never {
      throw unknownYet(this, `read the lanes (.${view}) of`, 'Return it, and read the output.');
    },
  });
}
