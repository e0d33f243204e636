// From a family's `forms` to the list of its members, each with its features.
import type { Masking } from '../types/catalog';
import type { Family, Form, Template } from './family';
import { laneOf, mnemonicSuffix, modelType } from './lanes';
import type { Lane } from './lanes';

export interface Member extends Form {
  readonly masking: Masking;
  readonly round: boolean;
  readonly features: readonly string[];
}

export function fill(template: Template, form: Form): string {
  const { lane, width, count } = form;
  const values: Readonly<Record<string, string | number | undefined>> = {
    suffix: lane.suffix === 'si' ? `si${width}` : lane.suffix,
    t: mnemonicSuffix(lane),
    s: lane.type.startsWith('u') ? 'u' : 's',
    bits: lane.bits,
    width,
    last: count - 1,
    each: 2 ** Math.min(count, 8) - 1,
    T: modelType(lane),
    U: `uint${lane.bits}_t`,
  };
  const text = typeof template === 'string' ? template : template(form);
  return text.replace(/\{(\w+)\}/g, (whole, key: string) => String(values[key] ?? whole));
}

const BASE = /^(sse.*|ssse3|avx2?|fma|f16c)$/;
const EXTENSION = /^(avx512|f|bw|dq|cd|ifma|vbmi2?|vnni|bitalg|vpopcntdq|bf16|vp2intersect)$/;

/** The feature of an unmasked form that is older than AVX-512. */
function baseFeature(family: Family, words: readonly string[], form: Form): string | undefined {
  const base = words.find((word) => BASE.test(word));
  if (base === undefined || form.width === 512) return undefined;
  if (!base.startsWith('ss')) return base;
  if (form.width === 128) return base === 'sse' && form.lane.type !== 'f32' ? 'sse2' : base;
  return form.lane.float || /:p[sd]\b/.test(fill(family.signature ?? '', form)) ? 'avx' : 'avx2';
}

function avx512Features(words: readonly string[], { lane, width }: Form): string[] | undefined {
  const word = words.find((candidate) => EXTENSION.test(candidate));
  if (word === undefined) return undefined;
  const extension = `avx512${word === 'avx512' ? (lane.bits < 32 ? 'bw' : 'f') : word}`;
  const alone = width === 512 || lane.scalar || words.includes('novl');
  return alone ? [extension] : [extension, 'avx512vl'];
}

function* rowMembers(family: Family, lane: Lane, words: readonly string[]): Generator<Member> {
  const all = [128, 256, 512] as const;
  const chosen = ([64, ...all] as const).filter((width) => words.includes(String(width)));
  const added = words.filter((word) => word.startsWith('+')).map((word) => word.slice(1));
  const withAdded = (features?: string[]): string[] | undefined =>
    features && [...features, ...added].sort();
  for (const width of lane.scalar ? ([128] as const) : chosen.length > 0 ? chosen : all) {
    const form = { width, lane, count: width / lane.bits };
    const base = baseFeature(family, words, form);
    const wide = withAdded(avx512Features(words, form));
    const masks = words.includes('unmasked') ? [] : (family.masks ?? ['mask', 'maskz']);
    const older = base === undefined ? undefined : [base];
    const plain = withAdded(older) ?? wide ?? (added.length > 0 ? withAdded([]) : undefined);
    if (plain && !words.includes('masked')) {
      yield { ...form, masking: 'none', round: false, features: plain };
    }
    if (wide === undefined) continue;
    for (const masking of masks) yield { ...form, masking, round: false, features: wide };
    if (family.round === undefined || (width < 512 && !lane.scalar)) continue;
    for (const masking of ['none', ...masks] as const) {
      yield { ...form, masking, round: true, features: wide };
    }
  }
}

export function membersOf(family: Family): Member[] {
  return family.forms.split(';').flatMap((row) => {
    const [suffixes, words] = row.split(':').map((part) => part.trim().split(/\s+/));
    return suffixes.flatMap((suffix) => [...rowMembers(family, laneOf(suffix), words)]);
  });
}
