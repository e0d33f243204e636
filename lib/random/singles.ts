// Single values of a recipe. Its parameters are checked only when they change.
import type { Scalars } from '../random-core/scalars';
import type { Preview } from '../random-core/stream';
import { lawParameters, parametersOf } from './plans';
import { RECIPES } from './recipes';
import type { Recipe, RecipeName } from './recipes';
import { isReal, isScale } from './rules';

/** Gives undefined if an argument is an object, which may be the array to fill. */
export type Single = (
  source: Scalars,
  a: unknown,
  b: unknown,
  c: unknown,
  d: unknown,
) => number | undefined;

interface Last {
  readonly args: readonly unknown[];
  readonly preview: Preview<Float64Array>;
}

export function singleOf(name: RecipeName): Single {
  const recipe: Recipe = RECIPES[name];
  const { law, shifts, parameters } = recipe;
  const key = Object.keys(RECIPES).indexOf(name);
  const lasts = new WeakMap<Scalars, Last>();
  const { is } = Object;
  return (source, a, b, c, d) => {
    if (shifts && isReal(a) && isScale(b)) return source.located(law, a, b);
    let last = lasts.get(source);
    if (!(
      last &&
      is(a, last.args[0]) &&
      is(b, last.args[1]) &&
      is(c, last.args[2]) &&
      is(d, last.args[3])
    )) {
      const args = [a, b, c, d];
      if (args.some((arg) => typeof arg === 'object')) return undefined;
      const values = parametersOf(`Random.${name}`, recipe, args, parameters.length);
      last = { args, preview: source.tuned(key, law, ...lawParameters(recipe, values)) };
      lasts.set(source, last);
    }
    return source.from(last.preview);
  };
}
