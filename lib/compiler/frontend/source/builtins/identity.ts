// JavaScript's own functions, known by identity: `Math.log` is the one that its realm's `Math` has,
// whatever it is called and whatever else is called `log`.
import { runInThisContext } from 'node:vm';
import { isNative, sourceText } from '../syntax/parse';

const OWNERS = (
  'Math Number BigInt Atomics Object Array ArrayBuffer TypedArray String Symbol Reflect JSON Date console ' +
  'Array.prototype TypedArray.prototype DataView.prototype ArrayBuffer.prototype String.prototype ' +
  'Function.prototype Object.prototype Number.prototype Map.prototype Set.prototype'
).split(' ');

/** Node has its own, in JavaScript. */
const BUFFER_METHODS =
  /^((read|write)(Big)?(U?[Ii]nt|Float|Double)\w*|subarray|slice|fill|copy|indexOf|includes)$/;

const main = runInThisContext('globalThis') as object;
const names = new WeakMap<object, string | undefined>();

function lookUp(realm: object, path: string): unknown {
  const step = (owner: unknown, key: string): unknown =>
    key === 'TypedArray'
      ? Object.getPrototypeOf(Reflect.get(realm, 'Int8Array'))
      : Reflect.get(Object(owner), key);
  return path.split('.').reduce(step, realm);
}

/** The global objects that the function may belong to. */
function* realmsOf(f: object): Generator<object> {
  yield globalThis;
  yield main;
  try {
    const Make = Reflect.get(f, 'constructor') as (text: string) => () => object;
    if (isNative(Make)) yield Make('return this')();
  } catch {
    // A realm may forbid making code from strings.
  }
}

function inRealm(realm: object, f: object, name: string): string | undefined {
  if (Object.getOwnPropertyDescriptor(realm, name) && Reflect.get(realm, name) === f) return name;
  const owner = OWNERS.find((path) => {
    const holder = lookUp(realm, path);
    return holder !== undefined && Object.getOwnPropertyDescriptor(holder, name)?.value === f;
  });
  return owner && `${owner}.${name}`;
}

function find(f: object): string | undefined {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(console))) {
    if (value === f) return `console.${name}`;
  }
  if (f === Buffer) return 'Buffer';
  if (!isNative(f)) {
    const owner = Buffer.prototype as object;
    const isIt = (key: string): boolean => Object.getOwnPropertyDescriptor(owner, key)?.value === f;
    const name = Object.getOwnPropertyNames(owner).find(
      (key) => BUFFER_METHODS.test(key) && isIt(key),
    );
    if (name) return `Buffer.prototype.${name.replace('Uint', 'UInt')}`;
    const own = Object.keys(Buffer).find((key) => Reflect.get(Buffer, key) === f);
    return own && `Buffer.${own}`;
  }
  // The text has the name that the engine gave it, which nothing can change. A proxy's has none.
  const name = /^function\s*([\w$]+)/.exec(sourceText(f))?.[1];
  if (name === undefined) return undefined;
  for (const realm of realmsOf(f)) {
    const found = inRealm(realm, f, name);
    if (found) return found;
  }
  return undefined;
}

/** Such as `Math.abs` or `TypedArray.prototype.fill`. Undefined for anything that is not such a function. */
export function builtinName(f: unknown): string | undefined {
  if (typeof f !== 'function') return undefined;
  if (!names.has(f)) names.set(f, find(f));
  return names.get(f);
}

const NAMESPACES = ['Math', 'Atomics', 'console', 'JSON', 'Reflect'];

/** Whether its properties are the language's own, and so are taken for constants. */
export function isBuiltinObject(value: object): boolean {
  if (typeof value === 'function') return builtinName(value) !== undefined;
  return NAMESPACES.some(
    (name) => value === lookUp(globalThis, name) || value === lookUp(main, name),
  );
}

const TYPED_ARRAY = /^(Big(Int|Uint)64|(Int|Uint)(8|16|32)|Uint8Clamped|Float(16|32|64))Array$/;

/** The name of a class of typed arrays that is the language's own. */
export function arrayClassName(f: unknown): string | undefined {
  const name = builtinName(f);
  return name !== undefined && TYPED_ARRAY.test(name) ? name : undefined;
}

/** A property as the prototype chain has it, without running a getter. */
export function descriptorOf(
  object: object | null,
  key: PropertyKey,
): PropertyDescriptor | undefined {
  for (let owner = object; owner; owner = Object.getPrototypeOf(owner) as object | null) {
    const found = Object.getOwnPropertyDescriptor(owner, key);
    if (found) return found;
  }
  return undefined;
}
