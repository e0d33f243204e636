// Blocking messages between two processes, over a pair of named pipes. A message is followed by the
// bytes of every buffer that the call under way can reach.
const { readSync, writeSync } = require('node:fs');

class Channel {
  constructor(input, output) {
    Object.assign(this, { input, output, length: new Uint32Array(1) });
  }

  write(buffer) {
    const bytes = new Uint8Array(buffer);
    for (let done = 0; done < bytes.length;)
      done += writeSync(this.output, bytes, done, bytes.length - done);
  }

  read(buffer) {
    const bytes = new Uint8Array(buffer);
    for (let done = 0; done < bytes.length;) {
      const count = readSync(this.input, bytes, done, bytes.length - done);
      if (count === 0) throw new Error('the other process has ended');
      done += count;
    }
    return buffer;
  }

  send(message, buffers = []) {
    const text = new TextEncoder().encode(JSON.stringify(message));
    this.length[0] = text.length;
    for (const buffer of [this.length.buffer, text.buffer, ...buffers]) this.write(buffer);
  }

  receive() {
    this.read(this.length.buffer);
    return JSON.parse(Buffer.from(this.read(new ArrayBuffer(this.length[0]))).toString());
  }
}

/** JSON has no NaN and no -0. */
const toWords = (numbers) => [...new Int32Array(Float64Array.from(numbers).buffer)];
const fromWords = (words) => [...new Float64Array(Int32Array.from(words).buffer)];

module.exports = { Channel, fromWords, toWords };
