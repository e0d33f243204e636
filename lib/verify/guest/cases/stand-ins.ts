// Instructions that no intrinsic gives. Each is described as an intrinsic that resembles it, so that
// it gets the same values and reports, and has a model of its own here.
import type { Encoding, Intrinsic, Parameter, RegisterClass } from '../../../../types/catalog';
import { intrinsicNamed, signatureTable } from '../../../intrinsics/catalog';
import type { CaseKind } from '../../types';

/** From the arguments as unsigned numbers, the result and what goes behind a pointer. */
export type Compute = (args: readonly bigint[]) => readonly bigint[];

export interface StandIn {
  readonly source: Intrinsic;
  /** The intrinsic that its cases count for, and that selects it. It may be its own. */
  readonly owner: Intrinsic;
  readonly kind: CaseKind;
  /** Or an intrinsic whose parameters are at least as wide. */
  readonly model: Compute | Intrinsic;
}

type Draft = Omit<StandIn, 'source' | 'owner'> & {
  readonly like: Intrinsic;
  readonly owner?: string;
  readonly changes: Partial<Intrinsic> & Pick<Intrinsic, 'name'>;
};

function renamed(
  { encoding }: Intrinsic,
  mnemonic: string,
  ...more: Encoding['operands']
): Encoding {
  const { scheme = 'legacy', operands = [] } = encoding ?? {};
  return { mnemonic, scheme, operands: [...operands, ...more] };
}

function bmi2Shifts(bits: number): Draft[] {
  const count = (value: bigint): bigint => value % BigInt(bits);
  const shifts: Record<string, Compute> = {
    shlx: ([a, b]) => [a << count(b)],
    shrx: ([a, b]) => [a >> count(b)],
    sarx: ([a, b]) => [BigInt.asIntN(bits, a) >> count(b)],
  };
  const [binary, unary] = [`_bzhi_u${bits}`, `_blsi_u${bits}`].map(intrinsicNamed);
  const [a, index] = binary.parameters;
  const imm8: Parameter = { name: 'imm8', type: 'immediate', values: [...Array(256).keys()] };
  return [
    ...Object.entries(shifts).map(([mnemonic, model]): Draft => {
      const changes = {
        name: `${mnemonic}_u${bits}`,
        parameters: [a, { ...index, name: 'count' }],
        encoding: renamed(binary, mnemonic),
      };
      return { kind: 'other-opcodes', like: binary, model, changes };
    }),
    {
      kind: 'other-opcodes',
      like: unary,
      model: ([value, by]) => [((value << BigInt(bits)) | value) >> count(by)],
      changes: {
        name: `rorx_u${bits}`,
        features: binary.features,
        parameters: [a, imm8],
        immediate: { constant: 0, parts: [{ parameter: 1, shift: 0 }] },
        encoding: renamed(unary, 'rorx', { kind: 'immediate' }),
      },
    },
  ];
}

function wordCount(mnemonic: string, owner: string, count: (digits: string) => number): Draft {
  const like = intrinsicNamed('_tzcnt_u16');
  const { features } = intrinsicNamed(owner);
  return {
    kind: 'small-registers',
    like,
    owner,
    model: ([a]) => [BigInt(count(a.toString(2).padStart(16, '0')))],
    changes: { name: `${mnemonic}_u16`, features, encoding: renamed(like, mnemonic) },
  };
}

function smallCarry(owner: string, sign: bigint, bits: 8 | 16): Draft {
  const like = intrinsicNamed(owner);
  const [carry, a, b, out] = like.parameters;
  const type = `uint${bits}` as const;
  return {
    kind: 'small-registers',
    like,
    owner,
    model: ([carried, x, y]) => {
      const exact = x + sign * (y + carried);
      return [(exact >> BigInt(bits)) & 1n, exact];
    },
    changes: {
      name: `${String(like.wraps)}_u${bits}`,
      parameters: [carry, { ...a, type }, { ...b, type }, { ...out, lane: `u${bits}` }],
      memory: { writes: true, elements: 1, elementBytes: bits / 8 },
    },
  };
}

/** Intel names the conversion of unsigned integers to floats only at 512 bits. */
function narrowConversion(owner: string, width: 128 | 256): Draft {
  const like = intrinsicNamed(owner);
  const register: RegisterClass = width === 128 ? 'xmm' : 'ymm';
  const narrow = <Type extends string>(type: Type): Type =>
    type.replace('m512', `m${width}`) as Type;
  const encoding = renamed(like, 'vcvtudq2ps');
  return {
    kind: 'other-opcodes',
    like,
    owner,
    model: like,
    changes: {
      name: owner.replace(/_mm512(.*)_cvtepu32_ps/, `vcvtudq2ps$1_${register}`),
      width,
      lanes: width / 32,
      returns: narrow(like.returns),
      parameters: like.parameters.map((one) => ({ ...one, type: narrow(one.type) })),
      encoding: { ...encoding, operands: encoding.operands.map((one) => ({ ...one, register })) },
    },
  };
}

function likeAnother(name: string, example: string, owner: string, mnemonic = name): Draft {
  const like = intrinsicNamed(example);
  const { features } = intrinsicNamed(owner);
  const changes = { name, features, encoding: renamed(like, mnemonic) };
  return {
    kind: 'other-opcodes',
    like,
    owner,
    changes,
    model: (args) => (like.control ? [] : args),
  };
}

const drafts = (): Draft[] => [
  ...[32, 64].flatMap(bmi2Shifts),
  wordCount('popcnt', '_mm_popcnt_u32', (digits) => digits.replaceAll('0', '').length),
  wordCount('lzcnt', '_lzcnt_u32', (digits) => `${digits}1`.indexOf('1')),
  ...([8, 16] as const).flatMap((bits) => [
    smallCarry('_addcarry_u32', 1n, bits),
    smallCarry('_subborrow_u32', -1n, bits),
  ]),
  ...['', '_mask', '_maskz'].flatMap((masking) =>
    ([128, 256] as const).map((width) => narrowConversion(`_mm512${masking}_cvtepu32_ps`, width)),
  ),
  likeAnother('movq_mm', '_mm_abs_pi8', '_mm_cvtsi64_m64', 'movq'),
  ...['nta', 't0', 't1', 't2'].map((hint) =>
    likeAnother(`prefetch${hint}`, '_mm_clflush', '_mm_prefetch'),
  ),
];

let made: StandIn[] | undefined;

export function standIns(): StandIn[] {
  const firstId = signatureTable.names.length + signatureTable.maths.length;
  return (made ??= drafts().map(({ like, owner, changes, kind, model }, at) => {
    const source = { ...like, ...changes, alias: undefined, id: firstId + at };
    return { source, owner: owner === undefined ? source : intrinsicNamed(owner), kind, model };
  }));
}

export const standInNamed = (name: string): StandIn | undefined =>
  name.startsWith('_') ? undefined : standIns().find(({ source }) => source.name === name);
