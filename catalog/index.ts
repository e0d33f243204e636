import type { Intrinsic } from '../types/catalog';
import { expand } from './expand';
import type { Recipe } from './expand';
import { arithmetic } from './families/arithmetic';
import { bfloat } from './families/bfloat';
import { bits } from './families/bits';
import { compare } from './families/compare';
import { construct } from './families/construct';
import { control } from './families/control';
import { convert } from './families/convert';
import { crypto } from './families/crypto';
import { dot } from './families/dot';
import { floating } from './families/floating';
import { gather } from './families/gather';
import { logic } from './families/logic';
import { mask } from './families/mask';
import { memory } from './families/memory';
import { mmx } from './families/mmx';
import { move } from './families/move';
import { multiword } from './families/multiword';
import { permute } from './families/permute';
import { reduction } from './families/reduction';
import { shift } from './families/shift';
import { text } from './families/text';
import { meaningsOf } from './meaning';

const TOPICS = {
  arithmetic,
  compare,
  construct,
  control,
  convert,
  floating,
  gather,
  logic,
  mask,
  memory,
  move,
  permute,
  reduction,
  shift,
  text,
  bfloat,
  bits,
  crypto,
  dot,
  mmx,
  multiword,
};

export interface Definition extends Intrinsic {
  readonly recipe: Recipe;
}

const entries = Object.entries(TOPICS).flatMap(([topic, families]) =>
  families.flatMap((family) => expand(topic, family)),
);
const meanings = meaningsOf(entries);

/** Every intrinsic, in the order of its id. */
export const catalog: readonly Definition[] = entries.map(({ intrinsic, recipe }, id) => ({
  id,
  ...intrinsic,
  ...meanings[id],
  recipe,
}));
