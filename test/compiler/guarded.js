// Arrays with an unmapped page right after them, or right before: a WebAssembly memory has both.
const PAGE = 65536;
const memories = [];

/** An array in memory number `slot`, at its end or else at its start. What it holds is left over. */
function guarded(slot, kind, length, atEnd = true) {
  const { buffer } = (memories[slot] ??= new WebAssembly.Memory({ initial: 1, maximum: 1 }));
  return new kind(buffer, atEnd ? PAGE - length * kind.BYTES_PER_ELEMENT : 0, length);
}

module.exports = { guarded };
