export interface CpuAddon {
  /** `reported` (by CPUID) and `usable` (saved by the system too) have a bit for each of `FEATURES`. */
  readonly cpu: {
    readonly vendor: string;
    readonly brand: string;
    readonly reported: number;
    readonly usable: number;
    /** A bit for each of `NEON_FEATURES`. */
    readonly neon: number;
  };
  /** An empty Node-API call: the floor that benchmarks compare with. */
  readonly nothing: () => void;
}
