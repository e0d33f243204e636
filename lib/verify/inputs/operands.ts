// The data operands of a case. They are filled together, in one style, because faults show where
// particular values meet in one lane.
import type { Intrinsic } from '../../../types/catalog';
import { FRACTION_BITS } from '../layout';
import type { Field } from '../layout';
import { Deck } from './chance';
import type { Chance } from './chance';
import { Floats, conversionLimits } from './floats';
import { Integers } from './integers';

const SINGLE = ['special', 'boundary', 'ordinary', 'wide'] as const;
const STYLES = [...SINGLE, 'special', 'mixed', 'mixed', 'clashing', 'related', 'related'] as const;
const CONVERSION_STYLES = [...STYLES, 'limits', 'limits', 'limits'] as const;
type Style = (typeof CONVERSION_STYLES)[number];

/**
 * Flags are the union over all lanes, so a wrong one hides unless a single lane is in play (`one`)
 * or all lanes are alike (`same`).
 */
const SPREADS = ['each', 'each', 'each', 'one', 'same'] as const;

/** Writes the lane that is `offset` bytes into a field. It may follow the `earlier` fields' lanes. */
abstract class Operand<Lanes extends Floats | Integers = Floats | Integers> {
  constructor(
    protected readonly chance: Chance,
    protected readonly view: DataView,
    readonly field: Field,
    protected readonly earlier: readonly Field[],
    protected readonly lanes: Lanes,
  ) {}

  plain(offset: number): void {
    this.lanes.plain(this.field.at + offset);
  }

  abstract write(style: Style, offset: number): void;
}

class FloatOperand extends Operand<Floats> {
  /** By offset, so that a form which reads lane 0 alone still gets every limit. */
  readonly #limits: (Deck<number> | undefined)[] = [];

  write(style: Style, offset: number): void {
    const { earlier, chance, lanes } = this;
    const at = this.field.at + offset;
    if (style === 'special') lanes.special(at);
    else if (style === 'boundary') lanes.boundary(at);
    else if (style === 'ordinary') lanes.ordinary(at);
    else if (style === 'wide') lanes.wide(at);
    else if (style === 'limits' && this.field.laneBytes > 2) lanes.exactly(at, this.#limit(offset));
    else if (style === 'clashing' && !chance.oneIn(8)) lanes.nan(at);
    else if (style !== 'related' || earlier.length === 0) this.write(chance.pick(SINGLE), offset);
    else if (earlier.length === 1) lanes.partner(at, earlier[0].at + offset);
    else if (chance.oneIn(3)) lanes.special(at);
    else lanes.product(at, earlier[0].at + offset, earlier[1].at + offset);
  }

  #limit(offset: number): number {
    this.#limits[offset] ??= new Deck(this.chance, conversionLimits(this.field.laneBytes));
    return this.#limits[offset].deal();
  }
}

class IntegerOperand extends Operand<Integers> {
  write(style: Style, offset: number): void {
    const { earlier, chance, lanes } = this;
    const at = this.field.at + offset;
    if (style === 'special') lanes.special(at);
    else if (style === 'boundary' || style === 'limits') lanes.boundary(at);
    else if (style === 'ordinary') lanes.random(at);
    else if (style === 'wide') lanes.wide(at);
    else if (style === 'clashing') lanes.small(at);
    else if (style === 'mixed') this.write(chance.pick(SINGLE), offset);
    else if (earlier.length === 0 || chance.oneIn(6)) lanes.random(at);
    else this.#copy(at, earlier[0].at + offset, chance.oneIn(4) ? 0xff : 0);
  }

  #copy(at: number, from: number, flip: number): void {
    for (let byte = 0; byte < this.field.laneBytes; byte++) {
      this.view.setUint8(at + byte, this.view.getUint8(from + byte) ^ flip);
    }
  }
}

/** Gives a function that fills these fields of `record` anew. */
export function operandFiller(
  chance: Chance,
  record: Buffer,
  view: DataView,
  fields: readonly Field[],
  { lanes, topic, mxcsr }: Intrinsic,
): () => void {
  const operands = fields.map((field, index): Operand => {
    // `src` only stands in for masked lanes, and meets no other operand.
    const earlier = fields
      .slice(0, index)
      .filter(
        ({ name, lane, bytes }) => name !== 'src' && lane === field.lane && bytes === field.bytes,
      );
    const fractionBits = FRACTION_BITS[field.lane];
    if (fractionBits === undefined) {
      return new IntegerOperand(
        chance,
        view,
        field,
        earlier,
        new Integers(chance, view, field.laneBytes),
      );
    }
    const narrowing = topic === 'bfloat' && field.lane === 'f32' ? 16 : undefined;
    const floats = new Floats(chance, view, field.laneBytes, fractionBits, narrowing);
    return new FloatOperand(chance, view, field, earlier, floats);
  });
  const converts = topic === 'convert' || (topic === 'mmx' && mxcsr);
  const styles: readonly Style[] = converts ? CONVERSION_STYLES : STYLES;
  const hands = styles.flatMap((style) => SPREADS.map((spread) => ({ style, spread })));
  const deck = new Deck(chance, hands);

  return () => {
    const { style, spread } = deck.deal();
    const chosen = chance.below(lanes);
    for (const operand of operands) {
      const { at, bytes, laneBytes } = operand.field;
      if (spread === 'each') {
        for (let offset = 0; offset < bytes; offset += laneBytes) operand.write(style, offset);
      } else if (spread === 'one') {
        for (let offset = 0; offset < bytes; offset += laneBytes) operand.plain(offset);
        operand.write(style, (chosen * laneBytes) % bytes);
      } else {
        operand.write(style, 0);
        for (let to = at + laneBytes; to < at + bytes; to++) record[to] = record[to - laneBytes];
      }
    }
  };
}
