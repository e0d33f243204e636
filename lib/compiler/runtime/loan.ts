// The streams that machine code has while other threads run it: those of a parallel loop's generators,
// and all those of an `async` call. A task takes back only the ones that it uses.
import type { Borrower, Stream } from '../../random-core/stream';

export class Loan implements Borrower {
  /** The call is on another thread, and is not waiting for a task. */
  isAway = false;
  private readonly streams = new Set<Stream>();
  private readonly undos: (() => void)[] = [];
  private taken: Stream[] = [];

  constructor(private readonly mayUndo: boolean) {}

  /** Gives its buffer. */
  add(stream: Stream): Uint32Array {
    if (this.mayUndo && !this.streams.has(stream)) this.undos.push(stream.checkpoint());
    this.streams.add(stream);
    return stream.lend(this);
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
  }

  /** Ends it with each stream where it was at first. */
  undo(): void {
    this.end();
    for (const undo of this.undos) undo();
  }
}
