// The instructions of intrinsics that take an address.
import type { Intrinsic } from '../../../../types/catalog';
import type { Value } from '../../ir/nodes';
import { immediateOf } from '../../ir/relatives';
import type { Size } from '../../../x86/instruction';
import { Virtual } from '../allocator/code';
import { FIRST, instruction } from './templates';
import type { Argument, Memory, Template, Use } from './templates';
import type { Selector } from './selector';

const PREFETCHES = ['prefetchnta', 'prefetcht2', 'prefetcht1', 'prefetcht0'];
const MEMORY_SIZES = ['zmm', 'ymm', 'xmm', 'r32', 'r64'] as const;
/** QEMU 7.2 takes this register for no index at all, as it is for a general one. */
const UNSAFE_INDEX = FIRST.vector + 4;

/** A gather or scatter clears its mask as it goes, so it gets a copy. */
function selectIndexed(
  s: Selector,
  value: Value,
  intrinsic: Intrinsic,
  plain: Template,
  tied?: Virtual,
): void {
  const { mask, memory, encoding } = intrinsic;
  const { args, type } = value;
  const given = mask ?? memory?.signs;
  const result = plain.operands[0] as Use;
  const evex = encoding?.scheme === 'evex';
  const copy: Use = {
    size: evex ? 'k' : result.size,
    value: new Virtual(evex ? 'mask' : 'vector', 32),
  };
  const code = [
    given === undefined
      ? instruction(
          evex ? 'kxnorw' : 'vpcmpeqd',
          copy,
          ...Array<Argument>(2).fill(evex ? { size: 'k', register: 0 } : copy),
        )
      : instruction(evex ? 'kmovw' : 'vmovaps', copy, s.use(copy.size, args[given])),
  ];
  if (type !== 'void' && tied === undefined) {
    const low: Use = { size: 'xmm', value: result.value };
    code.push(instruction('vxorps', low, low, low));
  }
  code.push(
    evex
      ? { ...plain, mask: copy.value }
      : { ...plain, operands: [result, plain.operands[1], copy] },
  );
  const needs = {
    early: true,
    temporaries: [copy.value],
    clobbers: [UNSAFE_INDEX],
    kept: type === 'void',
  };
  s.emit(type === 'void' ? undefined : value, [{ code, tied }], needs);
}

export function selectMemory(s: Selector, value: Value, intrinsic: Intrinsic): void {
  const { encoding, memory, mask, masking } = intrinsic;
  const { args, type } = value;
  if (encoding === undefined) {
    s.simple(undefined, instruction(PREFETCHES[args[1].n], s.address('memory', args[0])));
    return;
  }
  if (memory?.writes) s.epoch++;
  let tied: Virtual | undefined;
  const spell = (size: Memory['size']): Template => ({
    // Unlike in C, any address will do.
    mnemonic: encoding.mnemonic.replace(/(?<=mov|movdq)a/, 'u'),
    operands: encoding.operands.map((operand): Argument => {
      if (operand.kind === 'immediate') return immediateOf(intrinsic, args);
      if (operand.kind === 'source')
        return s.use(operand.register as Size, args[operand.parameter]);
      if (operand.kind === 'result') {
        tied = operand.initial === undefined ? undefined : s.virtual(args[operand.initial]);
        return s.use(operand.register as Size, value);
      }
      const place = s.address(size, args[operand.parameter], memory?.index === undefined);
      if (memory?.index === undefined) return place;
      const indexSize = operand.register as Memory['indexSize'];
      const scale = immediateOf(intrinsic, args);
      return { ...place, index: s.virtual(args[memory.index]), indexSize, scale };
    }),
    mask: mask === undefined ? undefined : s.virtual(args[mask]),
    zeroing: masking === 'maskz',
  });
  if (memory?.index !== undefined) {
    const plain = spell('memory');
    selectIndexed(s, value, intrinsic, plain, tied);
    return;
  }
  const size = MEMORY_SIZES.find((candidate) => s.hasForm(spell(candidate), 0)) ?? 'memory';
  const code = [spell(size)];
  s.emit(type === 'void' ? undefined : value, [{ code, tied }], { kept: type === 'void' });
}
