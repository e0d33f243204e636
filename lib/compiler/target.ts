// What code is generated for. It is passed in, so any machine can compile for any target.
import { TARGET_FEATURES } from '../features';
import type { Feature } from '../features';

export class Target {
  private readonly features: ReadonlySet<string>;
  /** Thirty-two vector registers, mask registers, and the EVEX encoding. */
  readonly avx512: boolean;
  readonly avx: boolean;
  /** The size of the widest register, and of the widest that takes integer instructions. */
  readonly vectorBytes: number;
  readonly integerBytes: number;

  constructor(features: readonly Feature[]) {
    this.avx512 = TARGET_FEATURES.avx512.every((feature) => features.includes(feature));
    // Generated code takes all five parts of AVX-512 for granted, or uses none.
    this.features = new Set(features.filter((name) => this.avx512 || !name.startsWith('avx512')));
    this.avx = this.has('avx');
    this.vectorBytes = this.avx512 ? 64 : this.avx ? 32 : 16;
    this.integerBytes = this.has('avx2') ? this.vectorBytes : 16;
  }

  has(feature: Feature): boolean {
    return this.features.has(feature);
  }

  hasAll(features: readonly string[]): boolean {
    return features.every((feature) => this.features.has(feature));
  }
}
