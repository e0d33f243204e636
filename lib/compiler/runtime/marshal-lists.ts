// The part of a variant's script that copies lists into columns, and changed numbers back.
// Column `n` has its objects or rows in `items<n>`, and its copy in `a<index>`.
import { arrayKind } from '../../arrays';
import { HOLE } from '../frontend/source/outside/inputs';
import type { Column, Input, Inputs } from '../frontend/source/outside/inputs';
import type { Script } from './script';

const MOST_ITEMS = 2 ** 31;
/** `Object.is` would box each double. */
const CHANGED = 'old === x ? x === 0 && 1 / old !== 1 / x : old === old || x === x';

/** How many items it has, and a loop that runs `body` with the place of each and its number, `k`. */
function iterate(
  script: Script,
  { origin }: Column,
  body: (place: string) => string,
): [count: string, loop: string] {
  if (origin.from === 'list') {
    const count = `v${origin.length.id}`;
    return [count, `for (let k = 0; k < ${count}; k++) { ${body(`v${origin.list.id}[k]`)} }`];
  }
  const items = `items${origin.parent.id}`;
  if (origin.from === 'property') {
    return [
      `${items}.length`,
      `for (let k = 0; k < ${items}.length; k++) { ${body(script.member(`${items}[k]`, origin.key))} }`,
    ];
  }
  const starts = `a${origin.parent.index}`;
  const row = `for (let j = 0, end = ${starts}[i + 1]; k < end; j++, k++) { ${body('row[j]')} }`;
  return [
    `${starts}[${items}.length]`,
    `for (let i = 0, k = 0; i < ${items}.length; i++) { const row = ${items}[i]; ${row} }`,
  ];
}

/** What each item `x` must be, and what is then done with it. */
function stepsFor(
  script: Script,
  column: Column,
  checkArray: (value: string, sample: unknown) => string,
): [string, string] {
  const { id, index, kind, samples, holey } = column;
  const [sample] = samples;
  const keep = `items${id}[k] = x;`;
  const isLike = (): string =>
    `getPrototypeOf(x) === ${script.constant(Object.getPrototypeOf(sample))}`;
  switch (kind) {
    case 'number':
      if (!holey) return [`typeof x === 'number'`, `a${index}[k] = x;`];
      return [
        `typeof x === 'number' || x === undefined`,
        `if (x === undefined) (holes${id}[2 * k] = 0), (holes${id}[2 * k + 1] = ${HOLE}); else a${index}[k] = x;`,
      ];
    case 'boolean':
      return [`typeof x === 'boolean'`, `a${index}[k] = x ? 1 : 0;`];
    case 'array':
      return [
        `arrayKind(x) === ${script.constant(arrayKind(sample))} && (lengthOf(x) > 0 || !isDead(x)) && ${checkArray('x', sample)}`,
        keep,
      ];
    case 'object':
      return [`typeof x === 'object' && x !== null && ${isLike()}`, keep];
    case 'list':
      return [
        // Once V8 has checked the map for the length, it knows the prototype without a call.
        `isArray(x) && (length = x.length >>> 0, ${isLike()})`,
        `${keep} total += length; if (total >= ${MOST_ITEMS}) return MISS; a${index}[k + 1] = total;`,
      ];
    default:
      return [kind === 'value' ? `is(x, ${script.constant(sample)})` : 'false', ''];
  }
}

export function copyColumn(
  script: Script,
  column: Column,
  checkArray: (value: string, sample: unknown) => string,
): void {
  const { id, index, kind, holey } = column;
  const [test, action] = stepsFor(script, column, checkArray);
  const [count, loop] = iterate(
    script,
    column,
    (place) => `const x = ${place}; if (!(${test})) return MISS; ${action}`,
  );
  const hasItems = kind === 'array' || kind === 'object' || kind === 'list';
  script.add(`const items${id} = ${hasItems ? `new Array(${count})` : '[]'};`);
  if (kind === 'array') script.add(`const a${index} = items${id};`);
  else if (kind === 'list')
    script.add(
      `const a${index} = call.roomFor(${index}, ${script.constant(Uint32Array)}, ${count} + 1);`,
    );
  else if (index >= 0)
    script.add(
      `const a${index} = call.roomFor(${index}, ${script.constant(Float64Array)}, ${count});`,
    );
  if (holey) script.add(`const holes${id} = new Int32Array(a${index}.buffer);`);
  script.add(`{ let total = 0, length; ${loop} }`);
}

/** Keeps the column as it is now, in `before<n>`. */
export function rememberColumn(script: Script, { id, index }: Column): void {
  script.add(
    `const before${id} = new Int32Array(a${index}.buffer.slice(0)), after${id} = new Int32Array(a${index}.buffer);`,
  );
}

/** With `onlyChanges`, just the items that differ from those remembered. */
export function writeColumnBack(script: Script, column: Column, onlyChanges = false): void {
  const { id, index, kind, holey } = column;
  const number = kind === 'boolean' ? `a${index}[k] !== 0` : `a${index}[k]`;
  const value = holey ? `holes${id}[2 * k + 1] === ${HOLE} ? undefined : ${number}` : number;
  const isSame = ['2 * k', '2 * k + 1'].map((at) => `before${id}[${at}] === after${id}[${at}]`);
  const skip = onlyChanges ? `if (${isSame.join(' && ')}) continue; ` : '';
  script.add(
    iterate(
      script,
      column,
      (place) => `${skip}const x = ${value}, old = ${place}; if (${CHANGED}) ${place} = x;`,
    )[1],
  );
}

const isObject = ({ expects, origin, sample }: Input): boolean =>
  expects.is === 'object' ||
  expects.is === 'list' ||
  (origin.from === 'constant' && Object(sample) === sample);

/** What is written must not be reached by two paths that the code takes for different objects. */
export function checkAliases(script: Script, { all, columns }: Inputs): void {
  const objects = all.filter(isObject);
  const lists = objects.filter(({ sample }) => Array.isArray(sample));
  const copied = columns.flatMap(({ origin, written }) =>
    written && origin.from === 'list' ? origin.list : [],
  );
  for (const object of objects) {
    if (object.writes.size === 0 && !copied.includes(object)) continue;
    const sees = (other: Input): boolean =>
      lists.includes(object)
        ? lists.includes(other)
        : [...object.writes].some((key) => other.reads.has(key));
    for (const other of objects)
      if (other.sample !== object.sample && sees(other))
        script.expect(`v${object.id} !== v${other.id}`);
  }
  const keyOf = ({ origin }: Column): PropertyKey | undefined =>
    origin.from === 'property' ? origin.key : undefined;
  const checks = new Map<string, string>();
  for (const column of columns) {
    if (column.compared) checks.set(`items${column.id}`, column.name);
    const key = keyOf(column);
    const peers = columns.filter((other) => keyOf(other) === key);
    const singles = key === undefined ? lists : objects.filter(({ reads }) => reads.has(key));
    const isWritten =
      column.written ||
      singles.some(({ writes }) => (key === undefined ? writes.size > 0 : writes.has(key)));
    const groups = peers.flatMap(({ origin }) =>
      origin.from === 'list' ? [] : `items${origin.parent.id}`,
    );
    if (isWritten && groups.length > 0)
      checks.set(
        [...groups, `[${singles.map(({ id }) => `v${id}`).join(', ')}]`].join(', '),
        column.name,
      );
  }
  for (const [groups, name] of checks)
    script.add(`requireDistinct(${script.constant(name)}, ${groups});`);
}
