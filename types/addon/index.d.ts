import type { CasesAddon } from './cases';
import type { ChecksumAddon } from './checksum';
import type { CpuAddon } from './cpu';
import type { IntrinsicsAddon } from './intrinsics';
import type { JobsAddon } from './jobs';
import type { KernelAddon } from './kernel';
import type { PowerAddon } from './power';
import type { RngAddon } from './rng';

/** What native/addon/ exports. */
export type Addon = { readonly version: string; readonly jobs: JobsAddon } & CasesAddon &
  ChecksumAddon &
  CpuAddon &
  IntrinsicsAddon &
  KernelAddon &
  PowerAddon &
  RngAddon;
