// What this machine can run, and holding it to a requirement.
import { cpu } from '../cpu';
import type { Obstacle } from '../cpu';
import { TARGETS, TARGET_FEATURES } from '../features';
import type { Feature, Target } from '../features';
import { unmet } from './errors';

export function explain(obstacle: Obstacle): string {
  if (obstacle === 'cpuid') return 'CPUID does not report it';
  if (obstacle === 'os') return 'the operating system does not enable its registers (XCR0)';
  if (obstacle === 'disabled') return 'IMMINTRIN_DISABLE turns it off';
  return `IMMINTRIN_TARGET caps the target at ${String(cpu.cap)}`;
}

export function cpuName(): string {
  return cpu.brand || cpu.vendor || process.arch;
}

function isTarget(name: string): name is Target {
  return (TARGETS as readonly string[]).includes(name);
}

function insist(
  required: readonly (Feature | Target)[],
  why: (feature: Feature) => string | undefined,
): void {
  const features = required.flatMap((name) => (isTarget(name) ? TARGET_FEATURES[name] : name));
  const lacking = [...new Set(features)].flatMap((feature) => {
    const reason = why(feature);
    return reason === undefined ? [] : `${feature} is required, but ${reason}`;
  });
  if (lacking.length > 0) throw unmet(lacking.join('; '));
}

export function demand(required: readonly (Feature | Target)[]): void {
  insist(required, (feature) => cpu.missing[feature] && explain(cpu.missing[feature]));
}

export function demandOfGuest(
  required: readonly (Feature | Target)[],
  usable: readonly string[],
): void {
  insist(required, (feature) =>
    usable.includes(feature) ? undefined : "the guest's CPU lacks it",
  );
}
