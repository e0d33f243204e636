// This package's own functions, known by identity.
import type { Intrinsic } from '../../../../../types/catalog';
import { intrinsicWithId } from '../../../../intrinsics/catalog';
import { MXCSR_FIELDS } from '../../../../intrinsics/fields';
import { functions } from '../../../../intrinsics/functions';
import type { IntrinsicFunction } from '../../../../intrinsics/functions';
import * as macros from '../../../../intrinsics/macros';

export function intrinsicOf(f: object): Intrinsic | undefined {
  const id = functions.indexOf(f as IntrinsicFunction);
  return id < 0 ? undefined : intrinsicWithId(id);
}

export const isMacro = (f: object): boolean =>
  MXCSR_FIELDS.has(f) || Object.values<unknown>(macros).includes(f);
