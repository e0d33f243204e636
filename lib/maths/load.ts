// The ways into this folder, which is loaded when a maths function is first used.
import type * as Entries from './entries';
import type * as Expansion from './expand';
import type * as Single from './single';

let single: typeof Single | undefined;

/* eslint-disable @typescript-eslint/no-require-imports -- as above */
export const mathsEntries = (): typeof Entries => require('./entries') as typeof Entries;
export const mathsExpansion = (): typeof Expansion => require('./expand') as typeof Expansion;
export const mathsSingle = (): typeof Single => (single ??= require('./single') as typeof Single);
/* eslint-enable @typescript-eslint/no-require-imports */
