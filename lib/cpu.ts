import { addon } from './addon';
import { FEATURES, TARGETS, TARGET_FEATURES, featureBits } from './features';
import type { Feature, Target } from './features';

/** Why a feature is off: the CPU lacks it, the system does not enable it, or `IMMINTRIN_TARGET` caps it. */
export type Obstacle = 'cpuid' | 'os' | 'cap';

export interface Cpu {
  /** CPUID's vendor string; empty off x86. */
  readonly vendor: string;
  /** CPUID's brand string; empty off x86. */
  readonly brand: string;
  /** The widest target that is usable. */
  readonly target: Target;
  /** The target that `IMMINTRIN_TARGET` names, if it is set. */
  readonly cap: Target | undefined;
  /** The features whose intrinsics run on hardware. */
  readonly features: readonly Feature[];
  /** Every other feature, with the reason. */
  readonly missing: Readonly<Partial<Record<Feature, Obstacle>>>;
}

function hardwareObstacle(feature: Feature): Obstacle | undefined {
  const bit = featureBits([feature]);
  if ((addon.cpu.reported & bit) === 0) return 'cpuid';
  return (addon.cpu.usable & bit) === 0 ? 'os' : undefined;
}

function readCap(): Target | undefined {
  const text = process.env.IMMINTRIN_TARGET ?? '';
  const name = text.trim().toLowerCase();
  if (name === '') return undefined;
  const cap = TARGETS.find((target) => target === name);
  if (cap === undefined) {
    throw new RangeError(
      `IMMINTRIN_TARGET must be one of ${TARGETS.join(', ')}; got ${JSON.stringify(text)}`,
    );
  }
  const lacking = TARGET_FEATURES[cap].filter((feature) => hardwareObstacle(feature));
  if (lacking.length > 0) {
    throw Object.assign(
      new RangeError(
        `IMMINTRIN_TARGET is ${cap}, but this machine cannot run ${lacking.join(', ')}`,
      ),
      { code: 'ERR_IMMINTRIN_TARGET_UNAVAILABLE' },
    );
  }
  return cap;
}

function detect(): Cpu {
  const cap = readCap();
  const missing: Partial<Record<Feature, Obstacle>> = {};
  for (const feature of FEATURES) {
    const capped = cap !== undefined && !TARGET_FEATURES[cap].includes(feature);
    const obstacle = hardwareObstacle(feature) ?? (capped ? 'cap' : undefined);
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
  });
}

/** This machine's CPU, and the target and features in use. */
export const cpu: Cpu = detect();
