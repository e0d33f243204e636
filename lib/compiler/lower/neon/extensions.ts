// Carry-less products and AES, on a CPU that has them.
import type { Value } from '../../ir/nodes';
import type { Rule, Rules } from '../lowering';
import { logic, zeros } from '../vectors';
import { each, neon } from './operations';

/** Arm adds the key before a round, and x86 after it. */
const aesRound =
  (substitution: string, mixing?: string): Rule =>
  (x, sources) => {
    const { b, target } = x;
    if (!target.neon?.has('aes')) return undefined;
    return each(b, sources, (state, key) => {
      const substituted = neon(b, substitution, [state, zeros(b, 16)]);
      return logic(x, 'xor', mixing ? neon(b, mixing, [substituted]) : substituted, key);
    });
  };

export const EXTENSIONS: Rules = {
  Clmul({ b, target }, sources, { immediate }) {
    if (!target.neon?.has('pmull')) return undefined;
    const [first, second] = [immediate & 1, (immediate >> 4) & 1];
    return each(b, sources, (a, c) => {
      const beside: Value = first === second ? c : neon(b, 'ext.b', [c, c], 8);
      return neon(b, first ? 'pmull2.d' : 'pmull.d', [a, beside]);
    });
  },
  'AesRound Aesenc': aesRound('aese.b', 'aesmc.b'),
  'AesRound Aesenclast': aesRound('aese.b'),
  'AesRound Aesdec': aesRound('aesd.b', 'aesimc.b'),
  'AesRound Aesdeclast': aesRound('aesd.b'),
  Aesimc: ({ b, target }, sources) =>
    target.neon?.has('aes') ? neon(b, 'aesimc.b', sources) : undefined,
};
