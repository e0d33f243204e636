// Faster ways than an intrinsic's own loop, for the steps that native code has one for.
import type { Intrinsic } from '../../types/catalog';
import { addon } from '../addon';
import { findIntrinsic } from '../intrinsics/catalog';
import { backendOf } from '../intrinsics/lookup';
import { immediateOf } from './graph';
import type { Graph, Node } from './graph';

const { chained, portable } = addon.kernelShortcuts();

const isBitwise = (family: string): boolean => /^(and|andnot|or|xor)$/.test(family);

/** Its number in native/kernel/links.cc if it runs on hardware, else in portable.cc; or 0. */
export function shortcutOf(intrinsic: Intrinsic, args: readonly unknown[]): number {
  const { name, family, masking, rounding, encoding } = intrinsic;
  if (masking !== 'none' || rounding !== undefined) return 0;
  if (backendOf(intrinsic) === 'scalar') {
    return portable.indexOf(isBitwise(family) ? family : name.replace(/^_mm\d*_/, '')) + 1;
  }
  // Native code leaves out those that are narrower.
  const mnemonic = isBitwise(family) ? `vp${family.replace('not', 'n')}d` : encoding?.mnemonic;
  const immediate = immediateOf(intrinsic, args);
  return chained.indexOf(`${mnemonic ?? ''}${immediate === undefined ? '' : `_${immediate}`}`) + 1;
}

/** A loop with an immediate jumps twice for each vector, so shifts take their count from memory. */
export function withoutImmediate(graph: Graph, node: Node): Node {
  if (node.kind !== 'call' || backendOf(node.intrinsic) !== 'hardware') return node;
  const { name, family, lane } = node.intrinsic;
  const stem = /^(s(ll|rl|ra)(?=i$)|ro[lr]$)/.exec(family)?.[0];
  if (stem === undefined) return node;
  const count = (node.args.at(-1) as number).toString(16).padStart(2, '0');
  const forms = [
    [`${stem}v`, graph.repeated(count.padEnd(Number(lane?.slice(1)) / 4, '0'), node.bytes)],
    [stem, graph.repeated(count.padEnd(16, '0'), 16)],
  ] as const;
  for (const [other, counts] of forms) {
    const shift = findIntrinsic(name.replace(family, other));
    if (shift && backendOf(shift) === 'hardware')
      return graph.call(shift, node.args.with(-1, counts));
  }
  return node;
}
