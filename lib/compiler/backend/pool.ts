// A program's constant pool, in which equal constants share their bytes.
import type { Layout } from '../ir/layout';

export class Pool {
  private readonly offsets = new Map<string, number>();

  constructor(readonly layout: Layout) {}

  offsetOf(data: Uint8Array): number {
    const key = Buffer.from(data.buffer, data.byteOffset, data.length).toString('latin1');
    let offset = this.offsets.get(key);
    if (offset === undefined) this.offsets.set(key, (offset = this.layout.hold(data)));
    return offset;
  }
}
