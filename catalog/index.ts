import type { Intrinsic } from '../types/catalog';
import { expand } from './expand';
import type { Recipe } from './expand';
import { arithmetic } from './families/arithmetic';
import { compare } from './families/compare';
import { construct } from './families/construct';
import { control } from './families/control';
import { convert } from './families/convert';
import { floating } from './families/floating';
import { gather } from './families/gather';
import { logic } from './families/logic';
import { mask } from './families/mask';
import { memory } from './families/memory';
import { move } from './families/move';
import { permute } from './families/permute';
import { reduction } from './families/reduction';
import { shift } from './families/shift';
import { text } from './families/text';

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
};

export interface Definition extends Intrinsic {
  readonly recipe: Recipe;
}

/** Every intrinsic, in the order of its id. */
export const catalog: readonly Definition[] = Object.entries(TOPICS)
  .flatMap(([topic, families]) => families.flatMap((family) => expand(topic, family)))
  .map(({ intrinsic, recipe }, id) => ({ id, ...intrinsic, recipe }));
