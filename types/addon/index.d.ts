import type { CpuAddon } from './cpu';
import type { RngAddon } from './rng';

/** What native/addon/ exports. */
export type Addon = CpuAddon & RngAddon;
