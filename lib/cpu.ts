import { addon } from './addon';
import {
  ALLOWED_FEATURES,
  FEATURES,
  NEON_FEATURES,
  TARGETS,
  TARGET_FEATURES,
  basesOf,
  hasFeature,
} from './features';
import type { Feature, NeonFeature, Target } from './features';

/**
 * Why a feature is off: the CPU lacks it, the system does not enable it, `IMMINTRIN_TARGET` caps
 * it, or `IMMINTRIN_DISABLE` turns it off.
 */
export type Obstacle = 'cpuid' | 'os' | 'cap' | 'disabled';

export interface Cpu {
  /** CPUID's vendor string; empty off x86. */
  readonly vendor: string;
  /** CPUID's brand string; empty off x86. */
  readonly brand: string;
  /** The widest target that is usable. Off x86 it is `scalar`, as single calls run on the model. */
  readonly target: Target;
  /** The target that `IMMINTRIN_TARGET` names, if it is set. */
  readonly cap: Target | undefined;
  /** The features whose intrinsics run on hardware. */
  readonly features: readonly Feature[];
  /** Every other feature, with the reason. */
  readonly missing: Readonly<Partial<Record<Feature, Obstacle>>>;
  /** What compiled code and random numbers use of an Arm CPU. It is empty on any other, and under a cap. */
  readonly neon: readonly NeonFeature[];
}

function hardwareObstacle(feature: Feature): Obstacle | undefined {
  if (!hasFeature(addon.cpu.reported, feature)) return 'cpuid';
  return hasFeature(addon.cpu.usable, feature) ? undefined : 'os';
}

/** The features that `IMMINTRIN_DISABLE` names. Those that are built on them are off too. */
function readDisabled(): string[] {
  const names = (process.env.IMMINTRIN_DISABLE ?? '').split(/[\s,]+/).filter(Boolean);
  const known = new Set<string>([...FEATURES, ...NEON_FEATURES]);
  return names.map((name) => {
    if (known.has(name.toLowerCase())) return name.toLowerCase();
    throw new RangeError(
      `IMMINTRIN_DISABLE must list features among ${[...known].join(', ')}; got ${JSON.stringify(name)}`,
    );
  });
}

function neonInUse(named: readonly string[]): NeonFeature[] {
  if (named.includes('neon')) return [];
  return NEON_FEATURES.filter((name, bit) => (addon.cpu.neon >> bit) & 1 && !named.includes(name));
}

function demand(cap: Target, obstacle: string, isOff: (feature: Feature) => boolean): void {
  const off = TARGET_FEATURES[cap].filter(isOff);
  if (off.length === 0) return;
  throw Object.assign(
    new RangeError(`IMMINTRIN_TARGET is ${cap}, but ${obstacle} ${off.join(', ')}`),
    { code: 'ERR_IMMINTRIN_TARGET_UNAVAILABLE' },
  );
}

function readCap(disabled: readonly Feature[]): Target | undefined {
  const text = process.env.IMMINTRIN_TARGET ?? '';
  const name = text.trim().toLowerCase();
  if (name === '') return undefined;
  const cap = TARGETS.find((target) => target === name);
  if (cap === undefined) {
    throw new RangeError(
      `IMMINTRIN_TARGET must be one of ${TARGETS.join(', ')}; got ${JSON.stringify(text)}`,
    );
  }
  demand(cap, 'this machine cannot run', (feature) => hardwareObstacle(feature) !== undefined);
  demand(cap, 'IMMINTRIN_DISABLE turns off', (feature) => disabled.includes(feature));
  return cap;
}

function detect(): Cpu {
  const named = readDisabled();
  const disabled = FEATURES.filter((feature) =>
    [feature, ...basesOf(feature)].some((one) => named.includes(one)),
  );
  const cap = readCap(disabled);
  const missing: Partial<Record<Feature, Obstacle>> = {};
  for (const feature of FEATURES) {
    const capped = cap !== undefined && !ALLOWED_FEATURES[cap].includes(feature);
    const chosen = capped ? 'cap' : disabled.includes(feature) ? 'disabled' : undefined;
    const obstacle = hardwareObstacle(feature) ?? chosen;
    if (obstacle !== undefined) missing[feature] = obstacle;
  }
  const usable = (feature: Feature): boolean => !(feature in missing);
  return Object.freeze({
    vendor: addon.cpu.vendor,
    brand: addon.cpu.brand.trim(),
    target: TARGETS.findLast((target) => TARGET_FEATURES[target].every(usable)) ?? 'scalar',
    cap,
    features: Object.freeze(FEATURES.filter(usable)),
    missing: Object.freeze(missing),
    neon: Object.freeze(cap === undefined ? neonInUse(named) : []),
  });
}

/** This machine's CPU, and the target and features in use. */
export const cpu: Cpu = detect();
