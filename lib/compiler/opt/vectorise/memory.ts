// The loads and stores of an iteration whose addresses step by a constant. A vector iteration makes all its
// loads before any store, so a store is only noted here, and a later load of the same element takes its value.
import { affineOf, combine } from '../../analysis/affine';
import { known } from '../../ir/nodes';
import type { Type, Value } from '../../ir/nodes';
import { ANY, unsignedBits } from '../../ir/ranges';
import type { Graph } from './graph';
import { meet } from './integers';
import { Node, isUniform, scalarOf } from './nodes';
import type { Access } from './nodes';
import { Obstacle } from './obstacles';
import type { Element, Preheader } from './preheader';

export interface Store {
  readonly access: Access;
  readonly mask: Node;
  readonly value: Node;
}

/** An element or a property that every iteration may update. It is carried like a variable, and stored afterwards. */
export interface Cell {
  readonly access: Access;
  readonly type: Type;
  readonly param: Node;
  readonly init: Value;
  next: Node;
  /** If it only keeps a copy of a parameter: that one. `param` then says whether it has been stored. */
  readonly copies?: Node;
}

/** What decides how a loop's loads may be made. */
export interface Reading {
  /** Whether a load under a mask is as cheap as any. */
  readonly masksLoads: boolean;
  /** Whether the loop can end before its last iteration, other than by an error. */
  readonly breaks: boolean;
  /** The ways out that have been met so far. */
  readonly exits: readonly unknown[];
}

/** Records of up to so many elements are taken apart in registers. */
const MOST_MEMBERS = 8;

function isSameElement(a: Access, b: Access): boolean {
  const { terms, constant } = combine(affineOf(a.start), affineOf(b.start), -1);
  return a.step === b.step && a.bytes === b.bytes && terms.size === 0 && constant === 0n;
}

function isRecord({ step, bytes }: Access): boolean {
  const stride = known(step) ?? 0;
  return stride !== 0 && stride % bytes === 0 && Math.abs(stride) <= MOST_MEMBERS * bytes;
}

/** A node for what the old load gives. */
export function loadNode(
  op: Node['op'],
  old: Element,
  access: Access | undefined,
  args: Node[],
  n = 0,
): Node {
  const range = old.type === 'int' && old.n < 8 ? unsignedBits(BigInt(8 * old.n)) : ANY;
  const node = new Node(op, old.type as Node['type'], args, meet(range, old.bounds ?? ANY), n);
  return Object.assign(node, { access });
}

export class Memory {
  /** All but those of `stores`. */
  readonly accesses: Access[] = [];
  readonly stores: Store[] = [];
  /** By their old addresses. */
  readonly cells = new Map<Value, Cell>();
  private order = 0;
  /** The loads that every iteration makes. */
  private readonly certain: Node[] = [];

  constructor(
    private readonly g: Graph,
    private readonly before: Preheader,
    private readonly reading: Reading,
  ) {}

  access(old: Value, start: Value, step: Value, extent = this.g.b.int(old.n)): Access {
    const { n: bytes, position, op } = old;
    const [order, exits, isStore] = [this.order++, this.reading.exits.length, op === 'store'];
    return { start, step, extent, bytes, isStore, order, exits, position, offset: 0, span: bytes };
  }

  /** Whether another thread could end the loop by writing there. */
  isPolled({ volatile }: Value): boolean {
    return volatile !== false && this.reading.breaks;
  }

  /** Whether the first iteration is sure to make the load, and the others need not. */
  mayHoist(old: Value, mask: Node): boolean {
    return mask.constant === 1n && this.reading.exits.length === 0 && !this.isPolled(old);
  }

  /** The load of these elements that every iteration makes, if there is one. */
  certainLoadOf(access: Access): Node | undefined {
    return this.certain.find((load) => isSameElement(load.access as Access, access));
  }

  /** For a store whose address the loop does not change. */
  addCell(store: Value): void {
    const { g, before, cells } = this;
    const [place, { type }] = store.args;
    const access = this.access(store, before.of(place), g.b.int(0));
    if (cells.has(place)) return;
    if (!before.provesSafe(access)) throw new Obstacle('sameElement', store.position);
    const like = { type, n: store.n, bounds: undefined };
    const param = loadNode('carried', like, undefined, []);
    this.accesses.push(access);
    cells.set(place, { access, type, param, init: before.load(like, access.start), next: param });
  }

  /** What a load gives after this has been stored. */
  private reread(
    { type, n, position }: Pick<Value, 'type' | 'n' | 'position'>,
    stored: Node,
  ): Node {
    if (stored.type !== type) throw new Obstacle('dependence', position);
    return type === 'int' && n < 8
      ? this.g.integer('and', stored, this.g.int(2 ** (8 * n) - 1))
      : stored;
  }

  private cellAt({ args, n, position }: Value): Cell | undefined {
    const cell = this.cells.get(args[0]);
    if (cell && (cell.access.bytes !== n || this.reading.breaks))
      throw new Obstacle('sameElement', position);
    return cell;
  }

  private read(old: Value, access: Access, given: Node): Node {
    const { g, before } = this;
    const { start, step, bytes } = access;
    const mask = this.certainLoadOf(access) ? g.always : given;
    const isCertain = mask.constant === 1n;
    if (known(step) === 0) {
      const hoists = this.mayHoist(old, mask) || (!this.isPolled(old) && before.provesSafe(access));
      return hoists ? g.uniform(before.load(old, start)) : loadNode('poll', old, access, [mask]);
    }
    if (known(step) === bytes) {
      const isWhole = isCertain || (!this.reading.masksLoads && before.provesSafe(access));
      return loadNode('load', old, access, [isWhole ? g.always : mask]);
    }
    if (isRecord(access) && (isCertain || before.provesSafe(access)))
      return loadNode('member', old, access, [g.always]);
    const offsets = g.data(g.linear(g.b.int(0), step, ANY));
    return loadNode('gather', old, access, [mask, g.uniform(start), offsets], 1);
  }

  load(old: Value, address: Node, mask: Node): Node {
    const { g } = this;
    const cell = this.cellAt(old);
    if (cell) return this.reread(old, cell.next);
    const access = this.access(old, scalarOf(address), g.stepOf(address));
    const store = this.stores.find((one) => isSameElement(one.access, access));
    if (store?.mask.constant === 1n) return this.reread(old, store.value);
    // It reads what was there before that store.
    const earlier = store ? { ...access, order: store.access.order - 0.5 } : access;
    this.accesses.push(earlier);
    const loaded = this.read(old, earlier, mask);
    if (mask.constant === 1n && loaded.access) this.certain.push(loaded);
    return store ? g.select(store.mask, this.reread(old, store.value), loaded) : loaded;
  }

  store(old: Value, address: Node, value: Node, mask: Node): void {
    const { g, stores } = this;
    const cell = this.cellAt(old);
    if (cell?.param.type === value.type) {
      cell.next = g.select(
        mask,
        this.reread({ type: cell.init.type, n: old.n, position: old.position }, value),
        cell.next,
      );
      return;
    }
    if (isUniform(address)) throw new Obstacle('sameElement', old.position);
    const access = this.access(old, scalarOf(address), g.stepOf(address));
    if (!isRecord(access)) throw new Obstacle('stride', old.position);
    const at = stores.findIndex(
      (one) => isSameElement(one.access, access) && one.value.type === value.type,
    );
    if (at < 0) {
      stores.push({ access, mask, value });
      return;
    }
    // It keeps the first one's place, so that any load in between counts as coming after.
    const first = stores[at];
    const either = g.simplified(g.any([first.mask, mask]));
    stores[at] = { access: first.access, mask: either, value: g.select(mask, value, first.value) };
  }
}
