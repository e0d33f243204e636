// The cases of a step. They depend on the seed, the intrinsic, the encoding and the kind alone.
import { Inputs } from '../../inputs';
import { Chance, Deck } from '../../inputs/chance';
import { recordAt } from '../../layout';
import type { Settings } from '../../options';
import { GENERAL, RSP, fileOf } from '../state';
import { buildCases } from './build';
import type { MachineCase } from './build';
import { Dealer } from './placement';
import type { Bits, Placement } from './placement';
import type { Step } from './plan';
import { fitValues } from './values';
import type { Recipe } from './variations/variation';

const CASES_AT_A_TIME = 512;

const hasDataInRsp = ({ spelling, registers }: Placement): boolean =>
  spelling.slots.some(
    ({ size, high }, slot) =>
      size !== 'memory' && !high && fileOf(size) === GENERAL && registers[slot] === RSP,
  );

/** rsp stays canonical, since some hypervisors cannot deliver a fault otherwise. */
function follow(recipe: Recipe, dealer: Dealer, chance: Chance): Placement {
  const plain = dealer.deal(true, recipe.style);
  if (hasDataInRsp(plain)) return follow(recipe, dealer, chance);
  const { spelling, registers, eflags, kind } = plain;
  const memory =
    plain.memory && recipe.memory ? { ...plain.memory, ...recipe.memory } : plain.memory;
  return { spelling, registers, memory, eflags, kind, variation: recipe.make(plain, chance) };
}

function streamOf({ spelling, kind }: Step): string {
  const { intrinsic, source, scheme, mnemonic, slots, opcode } = spelling;
  const stream = `${intrinsic.name} ${scheme} ${mnemonic}`;
  if (kind === undefined) return stream;
  const sizes = slots.map(({ size, high }) => (high ? 'high' : size));
  return [stream, kind, source.name, opcode?.opcode, ...sizes].join(' ');
}

export function* casesOf(step: Step, settings: Settings, bits: Bits): Generator<MachineCase> {
  const { spelling, kind, cases } = step;
  const stream = streamOf(step);
  const values = new Inputs(spelling.source, settings.seed, settings.mxcsr, stream);
  const chance = new Chance(settings.seed, `${stream} placement`);
  const dealer = new Dealer(spelling, chance, bits, kind);
  const recipes = step.recipes && new Deck(chance, step.recipes);
  const { layout } = values;
  for (let left = cases; left > 0; left -= CASES_AT_A_TIME) {
    const count = Math.min(left, CASES_AT_A_TIME);
    const inputs = Buffer.allocUnsafe(count * layout.stride);
    values.fill(inputs);
    const placements = Array.from({ length: count }, (_, index) => {
      const placement = recipes ? follow(recipes.deal(), dealer, chance) : dealer.deal();
      fitValues(placement, layout, recordAt(layout, inputs, index));
      return placement;
    });
    yield* buildCases(layout, inputs, placements, settings.ignored);
  }
}
