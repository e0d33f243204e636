// A variation makes a plain case into one of another kind. Taking it away again tells whether it is
// the cause of a failure.
import type { Fields } from '../../../../x86/fields';
import type { Chance } from '../../../inputs/chance';
import type { Layout } from '../../../layout';
import type { CaseKind, Modes } from '../../../types';
import type { MachineCase } from '../build';
import type { Bits, MemoryPlace, Placement } from '../placement';
import type { Spelling } from '../spellings';
import type { Tolerance } from '../tolerances';

/** By vector. */
export const [UD, GP, PF, XM] = [6, 13, 14, 19] as const;
export type Exception = typeof UD | typeof GP | typeof PF | typeof XM;

/** Where a memory operand lies. `straddling` has its first bytes mapped, and no others. */
export type Spot = 'start' | 'end' | 'misaligned' | 'straddling' | 'unmapped';

export interface Variation {
  /** Completes "only when". */
  readonly text: string;
  readonly spot?: Spot;
  readonly segment?: { readonly name: 'fs' | 'gs'; readonly base: number };
  /** The address has 32 bits. */
  readonly narrow?: boolean;
  /** The whole byte, which `fit` has given the parameters their shares of. */
  readonly immediate?: number;
  /** What it must raise, leaving the state as it was. */
  readonly fault?: Exception;
  /** What may have changed all the same, given the case as it is with no fault. */
  readonly unsettled?: (one: MachineCase) => Tolerance[];
  /** The state goes in through `fxrstor`, and comes out through `fxsave`. */
  readonly fxsave?: boolean;
  /** These change the values before the model runs, the finished case, its bytes and its text. */
  readonly fit?: (layout: Layout, record: Buffer) => void;
  readonly amend?: (one: MachineCase) => MachineCase;
  readonly recode?: (fields: Fields) => void;
  readonly reword?: (text: string) => string;
}

/** How to make cases with one variation. */
export interface Recipe {
  /** What the placement must have, if it matters. */
  readonly style?: 'registers' | 'memory';
  readonly memory?: Partial<MemoryPlace>;
  readonly make: (placement: Placement, chance: Chance) => Variation;
}

/** What will run the cases. */
export interface Consumer {
  readonly bits: Bits;
  /** It can catch a fault, and set segment bases and the x87 state. Version 1 of JSON cannot. */
  readonly wholeState: boolean;
}

export interface Recipes {
  readonly kind: CaseKind;
  /** Each gets one case by default. */
  readonly of: (spelling: Spelling, consumer: Consumer, modes: Modes) => Recipe[];
}

/** For a variation that is the same in every case. */
export const always = (variation: Variation, style?: Recipe['style']): Recipe => ({
  style,
  make: () => variation,
});

export const when = (condition: boolean, ...recipes: Recipe[]): Recipe[] =>
  condition ? recipes : [];

export const takesMemory = ({ memoryForms }: Spelling): boolean => memoryForms.size > 0;

/** It has a ModRM byte that may name two registers. */
export const takesRegisters = ({ slots }: Spelling): boolean =>
  slots.length > 0 && slots.every(({ size, fixed }) => size !== 'memory' || fixed !== undefined);

export const isGather = ({ source }: Spelling): boolean => source.memory?.index !== undefined;

export const canBroadcast = ({ memoryForms }: Spelling): boolean =>
  [...memoryForms.values()].some(({ broadcastBytes }) => broadcastBytes !== 0);

/** For recipes that suit the spelling's form. With memory, `kmov` and a few more have another opcode. */
export function keptToForm({ form, memoryForms }: Spelling, recipes: Recipe[]): Recipe[] {
  if ([...memoryForms.values()].every(({ opcode }) => opcode === form.opcode)) return recipes;
  return recipes.map((recipe) => ({ ...recipe, style: recipe.style ?? 'registers' }));
}
