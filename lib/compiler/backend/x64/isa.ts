// The extensions that decide which registers and encodings there are.
import type { Features } from '../../target';

export interface Isa extends Pick<Features, 'has' | 'vectorBytes'> {
  /** Thirty-two vector registers, mask registers, and the EVEX encoding. */
  readonly avx512: boolean;
  readonly avx: boolean;
}
