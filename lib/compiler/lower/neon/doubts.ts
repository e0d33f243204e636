// Which values are doubtful once float intrinsics are plain: those that are right but for which NaN
// a lane has. Arithmetic makes them, and passes them on, as does moving whole lanes. A comparison or a
// conversion to integers cannot tell one NaN from another. Any other use shows a NaN's bits.
//
//   v1 = _mm_add_ps(a, b)              doubtful
//   v2 = _mm_shuffle_ps(v1, v1, 1)     doubtful
//   v3 = _mm_cmplt_ps(v2, b)           exact
//   v4 = _mm_and_ps(v3, v1)            shows v1
import type { Intrinsic, LaneType } from '../../../../types/catalog';
import { isPlain, walk, writesMemory } from '../../ir/nodes';
import type { Block, Statement, Value } from '../../ir/nodes';

const words = (text: string): Set<string> => new Set(text.split(/,\s+/));

const ARITHMETIC =
  words(`FloatAdd, FloatSub, FloatMul, FloatDiv, FloatMin, FloatMax, Sqrt, Fmadd, Fmsub,
  Fnmadd, Fnmsub, Alternating Fmsub Fmadd, Alternating Fmadd Fmsub, Alternating FloatSub FloatAdd,
  Horizontal FloatAdd, Horizontal FloatSub, ReduceLanes kAdd, ReduceLanes kMul, ReduceLanes kMin,
  ReduceLanes kMax, Roundscale, Getexp, Getmant, Scalef, Convert, Truncate, ToHalf`);
const COMPARISONS = words('CmpFloatLane, ToMask CmpFloat');
const MOVES =
  words(`Same, Blend, Blendv, Copy, Extract, Insert, Broadcast, Duplicate, Unpack, ShuffleFours,
  ShufflePairs, ShuffleBlocks, PermuteFours, Permute2x128, Permutevar, Permutexvar, Permutex2var`);

/** A value that took more steps than this is tested, so that no test has much to compute again. */
const LONGEST_CHAIN = 16;

const bytesOf = (lane: LaneType | undefined): number | undefined =>
  lane === 'f32' ? 4 : lane === 'f64' ? 8 : undefined;

export function isRelaxable({
  mxcsr,
  meaning,
  topic,
  memory,
  rounding,
  scalar,
  mask,
}: Intrinsic): boolean {
  // The model runs these, and it can as well keep their flags.
  if (
    !mxcsr ||
    memory ||
    rounding !== undefined ||
    topic === 'mmx' ||
    (scalar && mask !== undefined)
  )
    return false;
  return topic === 'maths' || ARITHMETIC.has(meaning) || COMPARISONS.has(meaning);
}

/** The size of the result's lanes, if they are floats. */
function floatsOf({ intrinsic, type }: Value): number | undefined {
  if (intrinsic === undefined || type === 'int' || COMPARISONS.has(intrinsic.meaning))
    return undefined;
  if (intrinsic.topic === 'maths') return bytesOf(intrinsic.lane);
  return bytesOf(type === 'f32' || type === 'f64' ? type : intrinsic.resultLane);
}

export class Doubts {
  hasRelaxable = false;
  private readonly lanes = new Map<Value, number>();
  private readonly testedAtEnd = new Set<Block>();
  private readonly settledAtOnce = new Set<Value>();
  /** The doubtful values that each would be computed again from, itself among them. */
  private readonly chains = new Map<Value, Set<Value>>();

  constructor(body: readonly Statement[]) {
    walk(body, (one) => {
      this.hasRelaxable ||= one.kind === 'value' && !!one.intrinsic && isRelaxable(one.intrinsic);
    });
    if (this.hasRelaxable) this.survey(body, 0);
  }

  /** The size of its lanes, if it is doubtful. */
  laneOf(value: Value): number | undefined {
    return this.lanes.get(value);
  }

  isTestedAtEnd(block: Block): boolean {
    return this.testedAtEnd.has(block);
  }

  isSettledAtOnce(value: Value): boolean {
    return this.settledAtOnce.has(value);
  }

  /** Whether the argument is doubtful, and the result could depend on more than its being NaN. */
  shows(user: Value, at: number): boolean {
    const { intrinsic, args, type } = user;
    const lane = this.lanes.get(args[at]);
    if (lane === undefined) return false;
    if (intrinsic === undefined || isPlain(user)) return true;
    const { meaning, parameters, sources, scalar, memory } = intrinsic;
    const { lane: read, type: declared } = parameters[at];
    if ((declared === 'float' ? 4 : declared === 'double' ? 8 : bytesOf(read)) !== lane)
      return true;
    // An index is no float, half floats keep some of a payload, and `scalef` tells a quiet NaN from another.
    if (declared.endsWith('i') || meaning === 'ToHalf' || meaning === 'Scalef') return true;
    // A form on one lane copies the others.
    if (isRelaxable(intrinsic)) return scalar && type !== 'int' && floatsOf(user) === undefined;
    const moves = MOVES.has(meaning) && !memory && !(meaning === 'Blendv' && at === sources[2]);
    return !moves || floatsOf(user) !== lane;
  }

  /** Returns whether it has become doubtful. */
  private visit(value: Value): boolean {
    const { intrinsic, args } = value;
    const lane = floatsOf(value);
    if (intrinsic === undefined || lane === undefined || this.lanes.has(value)) return false;
    const fromIntegers = /^[iu]/.test(
      intrinsic.parameters[intrinsic.sources.at(-1) ?? 0].lane ?? 'i',
    );
    const makes = isRelaxable(intrinsic) && !(intrinsic.meaning === 'Convert' && fromIntegers);
    if (!makes && args.every((arg, at) => !this.lanes.has(arg) || this.shows(value, at)))
      return false;
    this.lanes.set(value, lane);
    return true;
  }

  /** Lets the block's phis be doubtful too, if then nothing in it shows a NaN or has an effect. */
  private takeWhole(block: Block): boolean {
    const values: Value[] = [];
    const phis = [...block.results];
    const blocks = new Set([block]);
    const leaving: Value[] = [];
    const facts = { isClosed: true, loops: false };
    walk(block.body, (one) => {
      if (one.kind === 'value') values.push(one);
      else if (one.kind === 'block') phis.push(...(blocks.add(one), one.results));
      else if (one.kind === 'loop') phis.push(...((facts.loops = true), one.params));
      else if (one.kind === 'jump') facts.isClosed &&= blocks.has(one.target);
      else if (one.kind !== 'when') leaving.push(...(one.kind === 'guard' ? one.exit : one).args);
    });
    const hasEffect = (value: Value): boolean => writesMemory(value) || value.volatile === 'atomic';
    if (!facts.loops || !facts.isClosed || values.some(hasEffect)) return false;
    const doubtfulIn = ({ incoming = [] }: Value): (number | undefined)[] =>
      [...new Set(incoming.map((one) => this.lanes.get(one)))].filter(Boolean);
    for (let changed = true; changed;) {
      changed = values.filter((value) => this.visit(value)).length > 0;
      for (const phi of phis) {
        const [lane] = this.lanes.has(phi) ? [] : doubtfulIn(phi);
        if (lane === undefined) continue;
        this.lanes.set(phi, lane);
        changed = true;
      }
    }
    const shows =
      leaving.some((value) => this.lanes.has(value)) ||
      phis.some((phi) => doubtfulIn(phi).length > 1) ||
      values.some((value) => value.args.some((_, at) => this.shows(value, at)));
    if (shows) {
      for (const value of [...values, ...phis]) this.lanes.delete(value);
      return false;
    }
    // The second run has to start from exact values.
    for (const { args, incoming } of [...values, ...phis])
      for (const used of incoming ?? args) if (this.chains.has(used)) this.settle(used);
    return true;
  }

  private settle(value: Value): void {
    this.settledAtOnce.add(value);
    this.chains.delete(value);
  }

  private survey(body: readonly Statement[], depth: number): void {
    for (const statement of body) {
      if (statement.kind === 'block' && this.takeWhole(statement)) this.testedAtEnd.add(statement);
      else if ('body' in statement)
        this.survey(statement.body, depth + +(statement.kind === 'loop'));
      if (statement.kind !== 'value') continue;
      const { args } = statement;
      // One test before a loop is better than one in each iteration.
      for (const arg of args) if (arg.depth < depth && this.chains.has(arg)) this.settle(arg);
      if (!this.visit(statement)) continue;
      const passed = args.filter((_, at) => !this.shows(statement, at));
      const chain = new Set([
        statement,
        ...passed.flatMap((arg) => [...(this.chains.get(arg) ?? [])]),
      ]);
      this.chains.set(statement, chain);
      if (chain.size >= LONGEST_CHAIN) this.settle(statement);
    }
  }
}
