import { _mm_add_ps } from 'immintrin';
import {
  F32vec4,
  F64vec2,
  I16vec8,
  Is16vec8,
  Is64vec2,
  Iu16vec8,
  Iu8vec16,
} from 'immintrin/classes';

const floats: F32vec4 = new F32vec4(4, 3, 2, 1).mul(2).sqrt();
const signed = new Is16vec8(1);
const unsigned = new Iu16vec8(signed);
export const again: F32vec4 = new F32vec4(_mm_add_ps(floats.register, floats.register));
export const same: Is16vec8 = signed.add(signed).add(1).shr(2).satAdd(signed);
export const mixed: I16vec8 = signed.add(unsigned);
export const packed: Iu8vec16 = signed.packuSat(signed);
export const wide: bigint = new Is64vec2(1n, 2).lane(0);

// @ts-expect-error mixing signs loses the sign
export const kept: Is16vec8 = signed.add(unsigned);
// @ts-expect-error a class without a sign cannot shift right
mixed.shr(1);
// @ts-expect-error the minimum depends on the sign
signed.min(unsigned);
// @ts-expect-error another shape
floats.add(new F64vec2(1));
// @ts-expect-error four lanes or one
new F32vec4(1, 2);
// @ts-expect-error another kind of array
F32vec4.load(new Float64Array(4));
