// Typed arrays that are awkward to be given: dead ones, and subclasses.

/** Each makes an array of a kind that has lost its memory, in one of the ways that there are. */
const DEATHS = {
  transferred(Kind) {
    const array = new Kind(64);
    structuredClone(array.buffer, { transfer: [array.buffer] });
    return array;
  },
  'left behind by a WebAssembly.Memory'(Kind) {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const array = new Kind(memory.buffer, 0, 64);
    memory.grow(1);
    return array;
  },
  'cut off by a shrinking buffer'(Kind) {
    const array = new Kind(new ArrayBuffer(1024, { maxByteLength: 1024 }), 0, 64);
    array.buffer.resize(8);
    return array;
  },
  'starting past the end of its buffer'(Kind) {
    const array = new Kind(new ArrayBuffer(1024, { maxByteLength: 1024 }), 512);
    array.buffer.resize(8);
    return array;
  },
};

/** A copy of `array` in a subclass that throws if its constructor or any member is used again. */
function subclassed(array) {
  let made = false;
  class Vec extends array.constructor {
    constructor(length) {
      if (made) throw new Error("the subclass's constructor was called");
      super(length);
    }
  }
  const copy = new Vec(array.length);
  copy.set(array);
  made = true;
  const members = Reflect.ownKeys(Object.getPrototypeOf(Int8Array.prototype));
  for (const key of [...members, 'BYTES_PER_ELEMENT']) {
    Object.defineProperty(Vec.prototype, key, {
      get() {
        throw new Error(`the subclass's ${String(key)} was used`);
      },
    });
  }
  return copy;
}

module.exports = { DEATHS, subclassed };
