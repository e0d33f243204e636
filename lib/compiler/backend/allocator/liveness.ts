// Live ranges. Statements are numbered in order, and each virtual register gets the sorted positions
// of its uses. One that a loop reads from outside gets another at the loop's end.
//
//   1  a = load(p)                    a: from 1, used at 4 and 6
//   2  repeat (i) from (0)      =>    i: from 3, used at 4
//   4    j = add(i, a)                j: from 4, used at 5
//   5    again (j)
import { FILES } from './code';
import type * as code from './code';
import type { Node, Passing, Selected, Virtual } from './code';

type Label = code.Label<unknown>;
type Operation = code.Operation<unknown>;
type Repeat = code.Repeat<unknown>;
type Span = code.Span<unknown>;

/** How many iterations a loop is guessed to run. */
const LOOP_WEIGHT = 8;

/** Going backward, drops operations whose result nothing reads, and passes hints to their sources. */
function sweep<T>(body: readonly Node<T>[]): Node<T>[] {
  const kept: Node<T>[] = [];
  const hint = (args: readonly Virtual[], phis: readonly Virtual[]): void => {
    for (let at = 0; at < args.length; at++) args[at].hint ??= phis[at];
  };
  for (let index = body.length - 1; index >= 0; index--) {
    const node = body[index];
    if (node.kind === 'operation') {
      const { result, inputs, needs, alternatives } = node;
      if (result?.readers === 0 && !needs.kept) {
        for (const input of inputs) input.readers--;
        continue;
      }
      const { tied } = alternatives[0];
      if (tied && result?.hint) tied.hint ??= result.hint;
    } else if (node.kind === 'goto') {
      hint(node.args, node.target.results);
    } else if ('fixed' in node) {
      hint(node.args, node.fixed);
    } else if (node.kind === 'switch') {
      for (const arm of node.arms) arm.body = sweep(arm.body);
    } else {
      if (node.kind === 'repeat') hint(node.next ?? [], node.params);
      node.body = sweep(node.body);
      if (node.kind === 'repeat') hint(node.inits, node.params);
    }
    kept.push(node);
  }
  return kept.reverse();
}

class Numbering {
  private position = 0;
  private cold = 0;
  private readonly loops: { loop: Repeat; start: number }[] = [];
  private readonly defined: Virtual[] = [];
  /** Each span, with the labels outside it that it jumps to. */
  readonly exits = new Map<Span, Label[]>();

  private use(value: Virtual, weight = this.cold > 0 ? 0 : 1): void {
    value.uses.push(this.position);
    const innermost = this.loops.at(-1);
    if (innermost === undefined || value.start >= innermost.start) return;
    const { invariants } = innermost.loop;
    invariants.set(value, (invariants.get(value) ?? 0) + weight);
  }

  define(value: Virtual): void {
    value.start = this.position;
    this.defined.push(value);
  }

  private operation({ inputs, result }: Operation): void {
    for (let at = 0; at < inputs.length; at++) this.use(inputs[at]);
    if (result) this.define(result);
  }

  private pass({ args }: Passing): void {
    for (const arg of args) this.use(arg);
  }

  private arm(arm: code.Arm<unknown>): Label[] {
    this.cold += +arm.cold;
    const targets = this.span(arm);
    this.cold -= +arm.cold;
    return targets;
  }

  private measure(loop: Repeat, start: number, own: readonly Virtual[]): void {
    for (const file of FILES) {
      const changes = new Int32Array(loop.end - start + 2);
      for (let at = 0; at < own.length; at++) {
        const { file: its, start: from, uses } = own[at];
        if (its !== file || uses.length === 0) continue;
        changes[from - start]++;
        changes[uses[uses.length - 1] - start]--;
      }
      let live = 0;
      let most = loop.pressure[file];
      for (let at = 0; at < changes.length; at++) if ((live += changes[at]) > most) most = live;
      loop.pressure[file] = most;
    }
  }

  private loop(loop: Repeat): Label[] {
    for (const init of loop.inits) this.use(init);
    const start = ++this.position;
    const firstOwn = this.defined.length;
    const { cold } = this;
    this.cold = 0;
    this.loops.push({ loop, start });
    for (const param of loop.params) this.define(param);
    const targets = this.span(loop);
    for (const value of loop.next ?? []) this.use(value);
    this.loops.pop();
    this.cold = cold;
    this.measure(loop, start, this.defined.slice(firstOwn));
    this.position++;
    for (const [value, weight] of loop.invariants)
      this.use(value, cold > 0 ? 0 : LOOP_WEIGHT * weight);
    return targets;
  }

  /** Each node takes one position, and the end of a span takes another. Gives where it jumps to. */
  span(span: Span): Label[] {
    const targets: Label[] = [];
    for (const node of span.body) {
      this.position++;
      let more: Label[] = [];
      if (node.kind === 'operation') {
        this.operation(node);
      } else if (node.kind === 'goto') {
        for (const arg of node.args) this.use(arg);
        more = [node.target];
      } else if (node.kind === 'branch') {
        this.operation(node.test);
        more = this.arm(node);
      } else if (node.kind === 'switch') {
        this.operation(node.test);
        more = node.arms.flatMap((arm) => this.arm(arm));
      } else if (node.kind === 'label') {
        more = this.span(node).filter((target) => target !== node);
        for (const result of node.results) this.define(result);
      } else if (node.kind === 'repeat') {
        more = this.loop(node);
      } else {
        this.pass(node);
        if (node.kind === 'call') for (const result of node.results) this.define(result);
      }
      for (const target of more) if (!targets.includes(target)) targets.push(target);
    }
    span.end = ++this.position;
    this.exits.set(span, targets);
    return targets;
  }
}

export function analyse<T>({ params, body }: Selected<T>): code.Span<T> {
  const whole = { body: sweep(body), end: 0, resume: 0 };
  const numbering = new Numbering();
  for (const param of params) numbering.define(param);
  numbering.span(whole);
  for (const [span, targets] of numbering.exits) {
    span.resume = Math.min(...targets.map(({ end }) => end));
  }
  return whole;
}

/** Tracks the allocator's place in the numbering, and answers what is live there. */
export class Cursor {
  position = 0;
  /** The open spans. What lies between a span's end and where it resumes cannot be reached from it. */
  readonly spans: Span[] = [];

  /** Infinity if it is dead. */
  nextUse(value: Virtual): number {
    const { uses } = value;
    while (value.cursor < uses.length && uses[value.cursor] <= this.position) value.cursor++;
    let at = value.cursor;
    for (let depth = this.spans.length - 1; depth >= 0 && at < uses.length; depth--) {
      const { end, resume } = this.spans[depth];
      if (uses[at] <= end) break;
      for (let top = uses.length; at < top;) {
        const middle = (at + top) >> 1;
        if (uses[middle] < resume) at = middle + 1;
        else top = middle;
      }
    }
    return at < uses.length ? uses[at] : Infinity;
  }

  isLive(value: Virtual): boolean {
    return this.nextUse(value) !== Infinity;
  }
}
