// Making an intrinsic's generated arguments fit a placement, before the model sees them.
import type { Field, Layout } from '../../layout';
import { CF, OF } from '../state';
import { inOneFile } from './placement';
import type { Placement } from './placement';

/** The value of a rounding parameter that asks for no embedded rounding. */
export const CURRENT_DIRECTION = 4;

/** The flag that an instruction takes its carry from. */
export const CARRIES: Readonly<Record<string, number | undefined>> = {
  adc: CF,
  sbb: CF,
  adcx: CF,
  adox: OF,
};

/** Parameters that share a register get the value of the widest among them. */
function shareValues(
  { spelling, registers, memory }: Placement,
  fields: readonly Field[],
  record: Buffer,
): void {
  const { slots } = spelling;
  let groups: number[] | undefined;
  for (let second = 1; second < slots.length; second++) {
    for (let first = 0; first < second; first++) {
      const [a, b] = [slots[first].input, slots[second].input];
      if (registers[first] !== registers[second] || a === undefined || b === undefined) continue;
      if (!inOneFile(slots[first], slots[second])) continue;
      if (first === memory?.slot || second === memory?.slot) continue;
      if (slots[first].high !== slots[second].high) {
        // Two bytes of one register are apart, but a wider operand holds the high one.
        if (fields[a].bytes > 1) record[fields[b].at] = record[fields[a].at + 1];
        continue;
      }
      const roots = groups ?? [...fields.keys()];
      const [kept, gone] = [roots[a], roots[b]].sort((x, y) => fields[y].bytes - fields[x].bytes);
      groups = roots.map((root) => (root === gone ? kept : root));
    }
  }
  groups?.forEach((root, index) => {
    const { at, bytes } = fields[index];
    if (root !== index) record.copyWithin(at, fields[root].at, fields[root].at + bytes);
  });
}

function maskOff(
  { intrinsic, parameters }: Layout,
  record: Buffer,
  from: number,
  to: number,
): void {
  const { mask, memory } = intrinsic;
  for (let lane = from; lane < to; lane++) {
    if (mask !== undefined) record[parameters[mask].at + (lane >> 3)] &= ~(1 << (lane & 7));
    else if (memory?.signs !== undefined)
      record[parameters[memory.signs].at + (lane + 1) * memory.elementBytes - 1] &= 0x7f;
  }
}

export function fitValues(placement: Placement, layout: Layout, record: Buffer): void {
  const { spelling, memory } = placement;
  const { source, slots, memoryForms, mnemonic } = spelling;
  const { parameters } = layout;
  shareValues(placement, parameters, record);
  placement.variation?.fit?.(layout, record);
  if (CARRIES[mnemonic] !== undefined)
    record[parameters[0].at] = Number(record[parameters[0].at] > 0);
  if (memory === undefined) return;
  // Embedded rounding has its bit in common with broadcast.
  if (source.rounding !== undefined) record[parameters[source.rounding].at] = CURRENT_DIRECTION;
  const { guard, slot, broadcast } = memory;
  if (guard?.side === 'after') maskOff(layout, record, guard.cut, source.lanes);
  if (guard?.side === 'before') maskOff(layout, record, 0, guard.cut);
  if (!broadcast) return;
  const { at, bytes } = parameters[slots[slot].input ?? 0];
  const element = memoryForms.get(slot)?.broadcastBytes ?? bytes;
  for (let to = at + element; to < at + bytes; to++) record[to] = record[to - element];
}
