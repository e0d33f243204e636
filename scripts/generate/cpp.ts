// Spelling the catalog's types in C++.
import type { Definition } from '../../catalog';
import type { Parameter } from '../../types/catalog';

export const BANNER = '// Generated from catalog/ by scripts/generate/. Do not edit.\n';

export function cppType(type: Parameter['type']): string {
  if (type === 'pointer') return 'uint8_t*';
  if (type === 'immediate') return 'uint32_t';
  // clang cannot pass every register of bfloats to inline assembly.
  if (type.endsWith('bh')) return type.replace('bh', 'i');
  return type.includes('int') ? `${type}_t` : type;
}

export const loopName = ({ name }: Definition): string => `loop${name}`;

/** Loops live in a namespace named for their features, so that a binary can be audited by symbol. */
export const namespaceOf = ({ features }: Definition): string =>
  features.join('_').replace('.', '');

/** What runs once before a loop, and what runs each time round to set `r` from the parameters. */
export interface Body {
  readonly before: readonly string[];
  readonly inside: readonly string[];
}
