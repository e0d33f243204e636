// One case as a small Linux program of its own, and the same as source for GNU as. It sets every
// register as the guest did, since a fault may depend on one that the instruction does not name.
import { ARENA_BYTES, STACK, STUBS, WORK, WORK_BYTES } from '../addresses';
import { assembleAt } from '../cases/assemble';
import type { MachineCase } from '../cases/build';
import {
  MASKS,
  MEMORY,
  STATE_BYTES,
  VECTORS,
  WINDOW_BYTES,
  hexOf,
  holds,
  placesOf,
  stateWith,
} from '../state';
import type { Place } from '../state';
import { assemble, data, forGnuAs } from './assembler';
import * as context from './context';
import { EXECUTE, READ, SAVED_RIP, SIGNALS, SIGNAL_OF, SYSTEM_CALLS, elfHeader } from './linux';

const HEADER_BYTES = 0x100;
/** The instruction comes first, so that its address is known. */
const ORIGIN = STUBS + HEADER_BYTES;
/** mmap, with PROT_READ and PROT_WRITE, and MAP_PRIVATE, MAP_FIXED and MAP_ANONYMOUS. */
const [MMAP, PROTECTION, MAPPING] = [9, 3, 0x32];

export interface Reproducer {
  readonly program: Buffer;
  readonly assembly: string;
}

/** What the guest found: by offset, the places that were wrong. */
export type Wrong = ReadonlyMap<number, Buffer>;

/** The narrowest that has the instruction's registers, and all the bytes that were wrong. */
function machineFor(one: MachineCase, wrong: Wrong, usable: readonly string[]): context.Machine {
  const expected = stateWith(one.before, one.after);
  const isWrongFrom = (byte: number): boolean =>
    [...wrong].some(([at, actual]) => {
      if (at < MASKS || at >= MEMORY || (at < VECTORS && actual.length !== 8)) return false;
      const isWide = at < VECTORS || at >= VECTORS + 16 * 64;
      const rest = expected.subarray(at + byte, at + actual.length);
      return isWide || !rest.equals(actual.subarray(byte));
    });
  const uses = (pattern: RegExp): boolean => one.features.some((name) => pattern.test(name));
  const [sse, avx, narrowMasks, wideMasks] = context.MACHINES;
  if (uses(/^avx512/) || one.placement.spelling.scheme === 'evex' || isWrongFrom(32))
    return usable.includes(wideMasks.needs) ? wideMasks : narrowMasks;
  return uses(/^(avx|fma|f16c|vaes|vpclmulqdq)/) || isWrongFrom(16) ? avx : sse;
}

const map = (address: number, bytes: number): string => `
  mov eax, ${MMAP} | mov edi, ${address} | mov esi, ${bytes} | mov edx, ${PROTECTION}
  mov r10d, ${MAPPING} | mov r8, -1 | xor r9d, r9d | syscall`;

function stateLines(state: Buffer, places: readonly Place[]): string {
  let end = 0;
  return places
    .toSorted((a, b) => a.at - b.at)
    .map(({ name, at, bytes }) => {
      const gap = at > end ? `zero ${at - end}\n` : '';
      end = at + bytes;
      return `${gap}${data(state.subarray(at, end))} ; ${name}`;
    })
    .join('\n');
}

/** With rsi at a tolerance's free bits, mask, least, most and expected bits, and rdi at the actual ones. */
const TOLERATE = `
  tolerate:
    mov rax, [rdi] | mov rcx, rax | and rcx, [rsi+8]
    cmp rcx, [rsi+16] | jb tolerated | cmp rcx, [rsi+24] | ja tolerated
    xor rax, [rsi+32] | and rax, [rsi] | xor [rdi], rax
    tolerated: | ret`;

function comparison(one: MachineCase, after: Buffer, places: readonly Place[]): string {
  const tolerances = one.tolerances.map(({ at, free, mask, least, most }, index) => {
    const limits = new Uint8Array(BigUint64Array.of(free, mask, least, most).buffer);
    return [
      `lea esi, [tolerance_${index}] | mov edi, actual+${at} | call tolerate`,
      `tolerance_${index}: | ${data(Buffer.concat([limits, after.subarray(at, at + 8)], 40))}`,
    ];
  });
  const checks = places.map(({ name, at, bytes }) => {
    const label = `right_${name.replace('+', '_')}`;
    return [
      `lea esi, [${label}] | mov edi, actual+${at} | mov ecx, ${bytes} | repe cmpsb | jne wrong`,
      `${label}: | ${data(after.subarray(at, at + bytes))}`,
    ];
  });
  const all = [...tolerances, ...checks];
  return `
    ${all.map(([code]) => code).join('\n')}
    xor edi, edi | jmp exit
    wrong: | mov edi, 1 | jmp exit
    ${all.map(([, values]) => values).join('\n')}
    ${tolerances.length > 0 ? TOLERATE : ''}`;
}

function sourceOf(one: MachineCase, machine: context.Machine, compared: readonly Place[]): string {
  const { window, fault } = one;
  const { bytes, text } = assembleAt(one, ORIGIN);
  const needs = context.needsOf(one);
  const given = (need: number, code: string, otherwise = ''): string =>
    (needs & need) === 0 ? otherwise : code;
  const { FXSAVE, X87, copy } = context;
  const onFault =
    fault === undefined
      ? 'jmp wrong'
      : `cmp edi, ${SIGNAL_OF[fault]} | jne wrong | lea eax, [check]
         cmp rax, [rdx+${SAVED_RIP}] | jbe wrong | mov [rdx+${SAVED_RIP}], rax | ret`;
  return `
    ${context.SYMBOLS}
    instruction:
      db ${Buffer.from(bytes).toString('hex').replace(/..\B/g, '$& ')} ; ${text()}
      jmp ${fault === undefined ? 'check' : 'wrong'}
    check:
      ${context.SAVE_GENERAL}
      ${given(FXSAVE, context.SAVE_AREA, context.SAVE_MXCSR)} | ${given(X87, context.READ_X87)}
      ${context.SAVE_MMX} | ${context.vectorMoves('save', machine)}
      ${copy(`actual+${MEMORY}`, window, WINDOW_BYTES)}
      ${comparison(one, stateWith(one.before, one.after), compared)}
    _start:
      ${map(WORK, WORK_BYTES)} ${map(window - (window % ARENA_BYTES), ARENA_BYTES)}
      mov esp, ${STACK} | call set_up
      mov edi, before | lea esi, [state] | mov ecx, ${STATE_BYTES / 8} | rep movsq
      ${copy('actual', 'before', STATE_BYTES)} | ${copy(window, `before+${MEMORY}`, WINDOW_BYTES)}
      ${given(context.SEGMENTS, 'call set_bases')}
      ${given(FXSAVE, context.FILL_AREA)} | ${given(X87, context.FILL_X87)}
      ${given(FXSAVE, context.RESTORE_AREA, context.LOAD_MXCSR)}
      ${context.vectorMoves('load', machine)} | ${given(X87, '', context.LOAD_MMX)}
      ${context.LOAD_GENERAL} | jmp instruction
    handler: | ${onFault}
    ${SYSTEM_CALLS}
    state:
    ${stateLines(stateWith(one.before), placesOf(machine.size))}`;
}

function commentOf(one: MachineCase, name: string, wrong: Wrong, places: readonly Place[]): string {
  const { fault, placement, window } = one;
  const { bytes, text } = assembleAt(one, ORIGIN);
  const [before, after] = [stateWith(one.before), stateWith(one.before, one.after)];
  const rows = places.flatMap(({ name: place, at, bytes: size }) => {
    const [was, right] = [before, after].map((state) => hexOf(state.subarray(at, at + size)));
    const found = wrong.get(at)?.subarray(0, size);
    const title = at < MEMORY ? place : `[0x${(window + at - MEMORY).toString(16)}]`;
    return [
      `${title.padEnd(11)} before   ${was}`,
      ...(right !== was || found ? [`${''.padEnd(11)} expected ${right}`] : []),
      ...(found ? [`${''.padEnd(11)} actual   ${hexOf(found)}`] : []),
    ];
  });
  return [
    `${text()}  (${Buffer.from(bytes).toString('hex')})`,
    ...(placement.variation ? [`Here ${placement.variation.text}.`] : []),
    ...(fault === undefined ? [] : [`It must raise ${SIGNALS[SIGNAL_OF[fault]]}.`]),
    '',
    ...rows,
    '',
    'The program exits with 0 if the outcome is right, and with 1 if not. To build it:',
    `  as -o ${name}.o ${name}.s && ld -Ttext=0x${ORIGIN.toString(16)} -o ${name} ${name}.o`,
  ]
    .map((line) => `# ${line}`.trimEnd())
    .join('\n');
}

/** `usable` are the features of the CPU that failed. It compares what the case uses, and `wrong`. */
export function reproducerOf(
  one: MachineCase,
  name: string,
  wrong: Wrong,
  usable: readonly string[],
): Reproducer {
  const machine = machineFor(one, wrong, usable);
  const patches = [...one.before, ...one.after];
  const places = placesOf(machine.size).filter(
    (place) =>
      wrong.has(place.at) ||
      patches.some(({ at, bytes }) => holds(place, at) || holds(place, at + bytes.length - 1)),
  );
  const source = sourceOf(one, machine, places);
  const { bytes, labels } = assemble(ORIGIN, source);
  const header = elfHeader(HEADER_BYTES, labels.get('_start') ?? 0, [
    [READ | EXECUTE, 0, STUBS, HEADER_BYTES + bytes.length],
  ]);
  return {
    program: Buffer.concat([header, bytes]),
    assembly: `${commentOf(one, name, wrong, places)}\n\n${forGnuAs(source)}`,
  };
}
