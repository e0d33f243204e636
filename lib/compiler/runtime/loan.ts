// The streams that machine code has while other threads run it: those of a parallel loop's generators,
// and all those of an `async` call. A task takes back only the ones that it uses.
import type { HandleClass, Pin } from '../../random-core/compilable';
import type { Borrower, Stream } from '../../random-core/stream';

export class Loan implements Borrower {
  /** The call is on another thread, and is not waiting for a task. */
  private isAway = false;
  private readonly streams = new Set<Stream>();
  private readonly undos: (() => void)[] = [];
  private readonly pins = new Map<object, Pin>();
  private taken: Stream[] = [];

  constructor(private readonly mayUndo: boolean) {}

  /** Gives its buffer. */
  add(stream: Stream): Uint32Array {
    if (this.mayUndo && !this.streams.has(stream)) this.undos.push(stream.checkpoint());
    const buffer = stream.lend(this);
    this.streams.add(stream);
    return buffer;
  }

  /** Its tasks will see the distribution as it is now. */
  pin({ pin }: HandleClass, handle: object): void {
    if (pin && !this.pins.has(handle)) this.pins.set(handle, pin(handle));
  }

  leave(): void {
    this.isAway = true;
  }

  /** Before a task of a call that has left, and again after it. */
  toggle(): void {
    this.isAway = !this.isAway;
    for (const pin of this.pins.values()) pin.swap();
  }

  release(stream: Stream): void {
    if (this.isAway)
      throw new TypeError('a generator is busy until the async call that has it is settled');
    this.taken.push(stream);
  }

  /** Lends again what has been taken back, and says whether there was any. */
  renew(): boolean {
    const { taken } = this;
    if (taken.length === 0) return false;
    for (const stream of new Set(taken)) stream.lend(this);
    this.taken = [];
    return true;
  }

  end(): void {
    this.isAway = false;
    for (const stream of this.streams) stream.reclaim();
    for (const pin of this.pins.values()) pin.commit();
  }

  /** Ends it with each stream where it was at first. */
  undo(): void {
    this.pins.clear();
    this.end();
    for (const undo of this.undos) undo();
  }
}
