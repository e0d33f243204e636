// Runs the cases of `immintrin emit --format json --bits 32`, in either version, on v86:
// node out/examples/adapters/v86.mjs FILE
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { V86 } from 'v86';

type Value = string | { address: string; bytes: string };
type Tolerance = Record<'place' | 'free' | 'mask' | 'least' | 'most', string> & { shift: number };
type Header = { bits: number; rip: string };
type Case = Record<'intrinsic' | 'asm' | 'bytes', string> &
  Record<'before' | 'after', Record<string, Value>> & {
    features: string[];
    tolerances?: Tolerance[];
    kind?: string;
    vector?: number;
  };

/** What this uses of v86's insides. Each array is a view of its WebAssembly memory. */
type Cpu = { mem8: Uint8Array; main_loop(): void; get_eflags(): number } & Record<
  | 'cr'
  | 'flags'
  | 'flags_changed'
  | 'mxcsr'
  | 'reg32'
  | 'reg_xmm32s'
  | 'fpu_st'
  | 'fpu_stack_ptr'
  | 'fpu_stack_empty'
  | 'in_hlt'
  | 'instruction_pointer'
  | `${'g' | 'i'}dtr_${'offset' | 'size'}`,
  Int32Array
>;

const FEATURES = ['mmx', 'sse', 'sse2', 'sse3', 'popcnt'];
const GENERAL = ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'];
const [HLT, STATUS_FLAGS, STACK] = [0xf4, 0xcd5, 0x8000];
/** There is no paging here. */
const PAGE_FAULT = 14;

// A multiboot image that only halts. v86 starts it in flat 32-bit mode, with no BIOS.
const [MAGIC, LOAD] = [0x1badb002, 0x100000];
const image = new Uint32Array(2048).fill(0xf4f4f4f4);
image.set([MAGIC, 0x10000, -(MAGIC + 0x10000), LOAD, LOAD, 0, 0, LOAD + 32]);
const emulator = new V86({
  wasm_path: createRequire(import.meta.url).resolve('v86/build/v86.wasm'),
  multiboot: { buffer: image.buffer },
  memory_size: 32 * 2 ** 20,
  disable_jit: true,
});
await new Promise<void>((resolve) => {
  emulator.add_listener('emulator-loaded', resolve);
});
const { cpu } = Reflect.get(emulator, 'v86') as { cpu: Cpu };
cpu.cr[4] |= 0x600; // OSFXSR and OSXMMEXCPT

// A flat code segment, and a gate for each exception to a `hlt` of its own.
const [GDT, IDT, HANDLERS] = [0x1000, 0x2000, 0x3000];
cpu.mem8.set([0xff, 0xff, 0, 0, 0, 0x9a, 0xcf, 0], GDT + 8);
for (let vector = 0; vector < 32; vector++) {
  cpu.mem8.set([vector, HANDLERS >> 8, 8, 0, 0, 0x8e, 0, 0], IDT + 8 * vector);
  cpu.mem8[HANDLERS + vector] = HLT;
}
[cpu.gdtr_offset[0], cpu.gdtr_size[0], cpu.idtr_offset[0], cpu.idtr_size[0]] = [GDT, 15, IDT, 255];

const viewOf = (array: ArrayBufferView, start: number, length: number): Buffer =>
  Buffer.from(array.buffer, array.byteOffset + start, length);
const toNumber = (bytes: Buffer): bigint =>
  BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`);
const toBytes = (value: Value): Buffer =>
  typeof value === 'string'
    ? Buffer.from(value.slice(2), 'hex').reverse()
    : Buffer.from(value.bytes, 'hex');

/** Where v86 keeps a register or the memory. It has 128 bits of each vector register. */
function placeOf(name: string, value: Value): Buffer {
  if (typeof value === 'object')
    return viewOf(cpu.mem8, Number(value.address), value.bytes.length / 2);
  if (name === 'eflags') return viewOf(cpu.flags, 0, 4);
  if (name === 'mxcsr') return viewOf(cpu.mxcsr, 0, 4);
  if (name === 'x87top') return viewOf(cpu.fpu_stack_ptr, 0, 1);
  if (name === 'x87tags') return viewOf(cpu.fpu_stack_empty, 0, 1);
  if (name.startsWith('zmm')) return viewOf(cpu.reg_xmm32s, 16 * Number(name.slice(3)), 16);
  if (name.startsWith('mm')) return viewOf(cpu.fpu_st, 16 * Number(name.slice(2)), 8);
  return viewOf(cpu.reg32, 4 * GENERAL.indexOf(name), 4);
}

const exponents = (): Buffer[] => GENERAL.map((_, at) => viewOf(cpu.fpu_st, 16 * at + 8, 2));

/** v86 has a bit for each x87 register that is empty. */
const inverted = (name: string, bytes: Buffer): Buffer =>
  name === 'x87tags' ? Buffer.of(~bytes[0]) : bytes;

function write(name: string, value: Value): void {
  const bytes = inverted(name, toBytes(value));
  if (name === 'x87exp') exponents().forEach((place, at) => bytes.copy(place, 0, 2 * at));
  else bytes.copy(placeOf(name, value));
}

const read = (name: string, value: Value): Buffer =>
  name === 'x87exp' ? Buffer.concat(exponents()) : inverted(name, placeOf(name, value));

function differences(rip: number, one: Case): string[] {
  const { bytes, before, after, vector, tolerances = [] } = one;
  cpu.reg32[GENERAL.indexOf('esp')] = STACK;
  for (const [name, value] of Object.entries(before)) write(name, value);
  cpu.mem8.set([...Buffer.from(bytes, 'hex'), ...Buffer.alloc(15, HLT)], rip);
  [cpu.instruction_pointer[0], cpu.in_hlt[0], cpu.flags_changed[0]] = [rip, 0, 0];
  cpu.main_loop();
  const [stop] = cpu.instruction_pointer;
  const raised = stop < rip ? stop - 1 - HANDLERS : undefined;
  if (raised !== vector)
    return [
      raised === undefined
        ? `it must raise exception ${String(vector)}`
        : `it raised exception ${raised}`,
    ];
  // The exception has pushed its frame wherever the case's esp points.
  if (raised !== undefined && 'esp' in before) return [];
  cpu.flags[0] = cpu.get_eflags() & STATUS_FLAGS;
  return Object.entries(after).flatMap(([name, value]) => {
    const place = read(name, value);
    const actual = toNumber(place);
    let wrong = actual ^ toNumber(toBytes(value).subarray(0, place.length));
    for (const { shift, free, mask, least, most } of tolerances.filter(
      (one) => one.place === name,
    )) {
      const bits = (actual >> BigInt(shift)) & BigInt(mask);
      if (bits >= BigInt(least) && bits <= BigInt(most)) wrong &= ~(BigInt(free) << BigInt(shift));
    }
    return wrong === 0n ? [] : `${name} is 0x${actual.toString(16)}`;
  });
}

const [failing, shown] = [new Set<string>(), new Set<string>()];
let header: Header | undefined;
let [passed, failed, skipped] = [0, 0, 0];
for await (const line of createInterface(createReadStream(process.argv[2]))) {
  const one = JSON.parse(line) as Case & Header;
  if (header === undefined) {
    header = one;
    if (header.bits !== 32) throw new Error('v86 needs cases that were made with --bits 32');
  } else if (one.vector !== PAGE_FAULT && one.features.every((name) => FEATURES.includes(name))) {
    const problems = differences(Number(header.rip), one);
    if (problems.length === 0) passed++;
    else failed++;
    const title = one.kind === undefined ? one.intrinsic : `${one.intrinsic} (${one.kind})`;
    if (problems.length === 0 || shown.has(title)) continue;
    failing.add(one.intrinsic);
    shown.add(title);
    console.log(`FAIL ${title}: ${one.asm} (${one.bytes}): ${problems.join(', ')}`);
  } else {
    skipped++;
  }
}
console.log(
  `Passed: ${passed}, failed: ${failed} in ${failing.size} intrinsics, skipped: ${skipped}`,
);
await emulator.destroy();
process.exitCode = Number(failed > 0 || passed === 0);
