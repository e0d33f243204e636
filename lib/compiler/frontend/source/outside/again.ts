// What an earlier attempt has read from outside, as this attempt has it.
import type { Compilation } from '../compilation';
import { ITEMS, childOf, spanOfList } from './columns';
import { externalsOf } from './externals';
import type { Column, Input } from './inputs';

/** Of an object or a list. */
export function inputAgain(c: Compilation, { origin, name, sample }: Input): Input {
  const externals = externalsOf(c);
  const known = externals.inputOf(sample);
  if (known) return known;
  if (origin.from === 'constant') externals.constant(sample, name);
  else if (origin.from === 'uses') externals.read(origin, name, sample);
  else if (origin.from === 'property') {
    const input = inputAgain(c, origin.parent);
    externals.get(input, origin.key, { kind: 'input', input });
  }
  return (
    externals.inputOf(sample) ??
    c.refuse(`${name} cannot be kept in a list that changes at run time. Keep an index`)
  );
}

export function columnAgain(c: Compilation, { origin }: Column): Column {
  if (origin.from === 'list') return spanOfList(c, inputAgain(c, origin.list)).column;
  return childOf(c, columnAgain(c, origin.parent), origin.from === 'rows' ? ITEMS : origin.key);
}
