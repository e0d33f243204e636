import type { CpuAddon } from './cpu';

/** What native/addon/ exports. */
export type Addon = CpuAddon;
