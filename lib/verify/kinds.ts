// The kinds of case that a guest has besides the plain ones. docs/instructions.md describes them.
import type { CaseKind } from './types';

export const CASE_KINDS: readonly CaseKind[] = [
  'page-edges',
  'fma-forms',
  'small-registers',
  'ignored-bits',
  'w-bit',
  'immediates',
  'other-opcodes',
  'address-prefixes',
  'faults',
  'x87',
];
