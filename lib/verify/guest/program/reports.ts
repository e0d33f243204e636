// What a guest prints: text for people, or lines for run.ts to read. Each is a set of routines.
import { FEATURES } from '../../../features';
import { placesOf } from '../state';
import { data, littleEndian } from './assembler';
import { ACTUAL, AT, BEFORE, EXPECTED, LINE, LINKED, RECORD } from './variables';

const PLACE_BYTES = 16;

/** A string that ends with a zero. */
export const text = (string: string): string => data([...Buffer.from(string), 0]);

/** Each has 2 bytes of offset, 2 of size, and its name. A size of 0 ends the table. */
export const PLACE_TABLES = (['xmm', 'ymm', 'zmm'] as const)
  .map((size) => {
    const entries = placesOf(size).map(({ name, at, bytes }) =>
      data([
        ...littleEndian(at, 2),
        ...littleEndian(bytes, 2),
        ...Buffer.from(`  ${name}`.padEnd(11)),
        0,
      ]),
    );
    return `places_${size}: | ${entries.join(' | ')} | dd 0`;
  })
  .join('\n');

/** They add to the line, and keep rbx, rbp and r12 to r15. `write` is the platform's. */
const PRINTING = `
  put_char: ; al
    mov edi, [${AT.pen}] | mov [rdi+${LINE}], al | inc dword [${AT.pen}] | ret
  put_string: ; rsi, which it leaves after the string
    mov al, [rsi] | inc rsi | test al, al | je put_end | call put_char | jmp put_string
    put_end: | ret
  put_digit: ; the low half of al
    and al, 15 | add al, 48 | cmp al, 57 | jbe put_char | add al, 39 | jmp put_char
  put_hex: ; the number in ecx bytes at rsi, in groups of four bytes
    mov al, [rsi+rcx+-1] | shr al, 4 | call put_digit
    mov al, [rsi+rcx+-1] | call put_digit
    dec ecx | je put_end | test ecx, 3 | jne put_hex
    mov al, 95 | call put_char | jmp put_hex
  put_decimal: ; eax
    xor edx, edx | mov ecx, 10 | div ecx | push rdx
    test eax, eax | je put_last | call put_decimal
    put_last: | pop rax | jmp put_digit
  end_line:
    mov al, 10 | call put_char
    mov esi, ${LINE} | mov edx, [${AT.pen}] | mov dword [${AT.pen}], 0 | jmp write
  differs: ; clears ZF if the place at rbx differs between the states at rsi and rdi
    movzx eax, word [rbx] | movzx ecx, word [rbx+2] | add esi, eax | add edi, eax | repe cmpsb | ret
  put_place: ; that at rbx, in the state at rsi
    movzx eax, word [rbx] | movzx ecx, word [rbx+2] | add esi, eax | jmp put_hex`;

class Listing {
  private readonly strings: string[] = [];
  private loops = 0;

  say(string: string): string {
    return `mov esi, string_${this.strings.push(string)} | call put_string`;
  }

  /** Runs `body` with rbx at each place where two states differ. */
  eachDifference(first: number | string, second: number, body: string): string {
    const name = `places_${++this.loops}`;
    return `
      mov ebx, [${AT.places}]
      ${name}:
        mov esi, ${first} | mov edi, ${second} | call differs | je ${name}_next
        ${body}
        ${name}_next: | add ebx, ${PLACE_BYTES} | cmp word [rbx+2], 0 | jne ${name}`;
  }

  with(routines: string): string {
    const strings = this.strings.map((string, index) => `string_${index + 1}: | ${text(string)}`);
    return [routines, PRINTING, ...strings].join('\n');
  }
}

const count = (variable: number): string => `mov eax, [${variable}] | call put_decimal`;

/** It shows the first `examples` failures of each intrinsic. `trap` is the platform's word for one. */
export function readableReports(examples: number, trap: string): string {
  const l = new Listing();
  const features = FEATURES.map(
    (feature, bit) =>
      `bt qword [${AT.features}], ${bit} | jae lacks_${bit} | ${l.say(` ${feature}`)} | lacks_${bit}:`,
  );
  const row = (label: string, state: number, named = true): string => `
    ${named ? 'lea esi, [rbx+4] | call put_string' : l.say(' '.repeat(11))}
    ${l.say(label.padEnd(10))} | mov esi, ${state} | call put_place | call end_line`;
  return l.with(`
    report_start:
      mov esi, [linked+${LINKED.title}] | call put_string | call end_line
      ${l.say('Features:')} | ${features.join('\n')} | jmp end_line
    put_case:
      mov esi, [${AT.name}] | call put_string | ${l.say(': ')}
      mov esi, [${AT.record}] | add esi, ${RECORD.strings}
      skip_name: | inc esi | cmp byte [rsi+-1], 0 | jne skip_name
      jmp put_string
    report_case:
      cmp byte [${AT.tracing}], 0 | je put_end | call put_case | jmp end_line
    report_failure:
      inc dword [${AT.shown}] | cmp dword [${AT.shown}], ${Math.min(examples, 2 ** 31 - 1)} | ja put_end
      ${l.say('FAIL ')} | call put_case | call end_line
      ${l.eachDifference('background', BEFORE, row('before', BEFORE))}
      cmp dword [${AT.trap}], 0 | jne report_trap | cmp dword [${AT.awaited}], 0 | jne report_awaited
      ${l.eachDifference(EXPECTED, ACTUAL, row('expected', EXPECTED) + row('actual', ACTUAL, false))}
      ret
    report_trap:
      ${l.say(`  it raised ${trap} `)} | mov eax, [${AT.trap}] | dec eax | call put_decimal | call end_line
    report_awaited:
      mov ebx, [${AT.record}] | cmp byte [rbx+${RECORD.trap}], 0 | je put_end
      ${l.say(`  it must raise ${trap} `)} | movzx eax, byte [rbx+${RECORD.trap}] | dec eax
      call put_decimal | jmp end_line
    report_end:
      ${l.say('Passed: ')} | ${count(AT.passed)} | ${l.say(', failed: ')} | ${count(AT.failed)}
      ${l.say(', skipped for want of a feature: ')} | ${count(AT.skipped)} | jmp end_line`);
}

/** It names each case before it runs, so that whoever reads can tell which one was its last. */
export function terseReports(): string {
  const l = new Listing();
  const place = `
    ${l.say('~place ')} | movzx eax, word [rbx] | call put_decimal
    ${l.say(' ')} | mov esi, ${ACTUAL} | call put_place | call end_line`;
  return l.with(`
    report_start:
      ${l.say('~features ')} | mov esi, ${AT.features} | mov ecx, 8 | call put_hex | jmp end_line
    report_case:
      ${l.say('~case ')} | ${count(AT.number)} | jmp end_line
    report_failure:
      cmp dword [${AT.trap}], 0 | jne report_trap | cmp dword [${AT.awaited}], 0 | jne report_awaited
      ${l.eachDifference(EXPECTED, ACTUAL, place)}
      ret
    report_awaited:
      ${l.say('~untrapped 0')} | jmp end_line
    report_trap:
      ${l.say('~trap ')} | mov eax, [${AT.trap}] | dec eax | call put_decimal | jmp end_line
    report_end:
      ${l.say('~end ')} | ${count(AT.passed)} | jmp end_line`);
}
