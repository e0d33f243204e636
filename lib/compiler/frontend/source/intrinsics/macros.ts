// C's macros.
import { intrinsicNamed } from '../../../../intrinsics/catalog';
import { MXCSR_FIELDS } from '../../../../intrinsics/fields';
import * as macros from '../../../../intrinsics/macros';
import type { Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { constantNumber } from '../terms/constants';
import { check, integerWithin } from '../outside/exits';
import { termOf } from '../outside/externals';
import { callIntrinsic } from '.';
import { newList } from '../builtins/lists';
import { toWord } from '../syntax/operators';
import { UNDEFINED } from '../terms';
import type { Term } from '../terms';
import { integerTerm, numeric } from '../terms/values';

type Callable = (...args: unknown[]) => unknown;

const call = (c: Compilation, name: string, ...terms: Term[]): Term =>
  callIntrinsic(c, intrinsicNamed(name), terms);

function mxcsrMacro(
  c: Compilation,
  macro: Callable,
  bits: number,
  sets: boolean,
  term: Term,
): Term {
  const { b } = c;
  const current = (): Value => toWord(c, numeric(c, call(c, '_mm_getcsr')));
  if (!sets) return integerTerm(b, b.and(current(), bits));
  if (term.kind !== 'number') c.mistyped(term, 'a number');
  // The macro throws before it does anything, so it can make its own error.
  const value = integerWithin(c, term.value, [0, bits], macro);
  check(c, b.eq(b.and(value, ~bits), 0), [term], macro);
  return call(c, '_mm_setcsr', integerTerm(b, b.or(b.and(current(), ~bits), value)));
}

export function callMacro(c: Compilation, f: object, terms: readonly Term[]): Term {
  const field = MXCSR_FIELDS.get(f);
  if (field) return mxcsrMacro(c, f as Callable, field.bits, field.sets, terms.at(0) ?? UNDEFINED);
  if (f === macros._MM_TRANSPOSE4_PS) {
    const [r0, r1, r2, r3] = [0, 1, 2, 3].map((row) => terms.at(row) ?? UNDEFINED);
    const rows = ['lo', 'hi'].flatMap((half) => {
      const [top, bottom] = [
        call(c, `_mm_unpack${half}_ps`, r0, r1),
        call(c, `_mm_unpack${half}_ps`, r2, r3),
      ];
      return [call(c, '_mm_movelh_ps', top, bottom), call(c, '_mm_movehl_ps', bottom, top)];
    });
    return newList(c, rows);
  }
  const fields = terms.map((term) =>
    constantNumber(c, term, "a macro's argument", 'It makes an immediate'),
  );
  try {
    return termOf(c, (f as Callable)(...fields));
  } catch (error) {
    return c.rethrow(error);
  }
}
