// One strided loop for each intrinsic, in files of one target region each.
import type { Definition } from '../../catalog';
import { assemblyBody } from './assembly';
import { BANNER, cppType, loopName, namespaceOf } from './cpp';
import type { Body } from './cpp';

/** Small enough for parallel builds to share out evenly. */
const LOOPS_PER_FILE = 400;

/** A call of the C intrinsic, through a switch over the domain of each immediate. */
export function callBody(intrinsic: Definition, call: string | undefined): Body {
  const { name, parameters, returns } = intrinsic;
  const assign =
    returns === 'void' ? '' : `r = ${returns.endsWith('bh') ? `(${cppType(returns)})` : ''}`;
  const spell = (args: readonly string[], index: number): string => {
    if (index === parameters.length) return `${assign}${name}(${args.join(', ')});`;
    const { name: argument, type, values } = parameters[index];
    const cast = type.endsWith('bh') ? `(${type})` : '';
    const plain = type === 'pointer' ? `AnyPointer{${argument}}` : cast + argument;
    if (values === undefined) return spell([...args, plain], index + 1);
    const cases = values.map(
      (value, place) =>
        `${place === 0 ? 'default' : `case ${value}`}: ${spell([...args, String(value)], index + 1)} break;`,
    );
    return `switch (${argument}) { ${cases.join(' ')} }`;
  };
  const names = parameters.map((parameter) => parameter.name).join(', ');
  const statement = call === undefined ? spell([], 0) : `${assign}${call.replace('...', names)};`;
  return {
    before: [],
    inside: [...(returns === 'void' ? [] : [`${cppType(returns)} r;`]), statement],
  };
}

/**
 * Compilers swap floating-point operands, which changes the NaN that comes out; fold or replace
 * loads, stores and flag tests; and pick other instructions for some immediates. Those intrinsics
 * are pinned to their instruction with assembly. The rest call the C intrinsic.
 */
export function bodyOf(intrinsic: Definition): Body {
  const { encoding, recipe, mxcsr, immediate, memory, control } = intrinsic;
  const pinned =
    recipe.pinned || mxcsr || control || (immediate ?? memory ?? encoding?.flags) !== undefined;
  return encoding && pinned ? assemblyBody(intrinsic, encoding) : callBody(intrinsic, recipe.call);
}

function loopOf(intrinsic: Definition, { before, inside }: Body): string {
  const { parameters, returns } = intrinsic;
  const setUp = parameters.map(({ name, values }, index) =>
    values
      ? `const uint32_t ${name} = Immediate(operands[${index + 1}]);`
      : `Operand at_${name} = operands[${index + 1}];`,
  );
  const takes = parameters
    .filter(({ values }) => !values)
    .map(({ name, type }) => `IMMINTRIN_TAKE(${cppType(type)}, ${name}, at_${name});`);
  const gives =
    returns === 'void'
      ? []
      : [`const ${cppType(returns)} result = r;`, 'IMMINTRIN_GIVE(result, at_result);'];
  if (returns !== 'void') setUp.push('Operand at_result = operands[0];');
  const usesMmx = returns === '__m64' || parameters.some(({ type }) => type === '__m64');
  return [
    `void ${loopName(intrinsic)}([[maybe_unused]] const Operand* operands, size_t rounds) {`,
    ...[...setUp, ...before].map((line) => `  ${line}`),
    '  for (; rounds != 0; --rounds) {',
    ...[...takes, ...inside, ...gives].map((line) => `    ${line}`),
    '  }',
    ...(usesMmx ? ['  LeaveMmx();'] : []),
    '}\n',
  ].join('\n');
}

/** Where compilers name a feature otherwise, or need another for its registers and masks. */
const COMPILER_TARGETS: Readonly<Record<string, string | undefined>> = {
  bmi1: 'bmi',
  pclmulqdq: 'pclmul',
  vaes: 'vaes,avx',
  vpclmulqdq: 'vpclmulqdq,avx',
  avx512vbmi2: 'avx512vbmi2,avx512bw',
  avx512bitalg: 'avx512bitalg,avx512bw',
  avx512bf16: 'avx512bf16,avx512bw',
};

type BodyOf = (intrinsic: Definition) => Body;

function fileOf(intrinsics: readonly Definition[], body: BodyOf): string {
  const [first] = intrinsics;
  const reduces = intrinsics.some(({ topic }) => topic === 'reduction');
  const target = first.features.map((feature) => COMPILER_TARGETS[feature] ?? feature).join(',');
  return `${BANNER}#include "cpu/region.h"
#if IMMINTRIN_X86
#include "intrinsics/loop.h"
IMMINTRIN_BEGIN_TARGET("${target}")
#include "intrinsics/${reduces ? 'reduce' : 'composite'}.h"
namespace immintrin::loops::${namespaceOf(first)} {
${intrinsics.map((intrinsic) => loopOf(intrinsic, body(intrinsic))).join('\n')}
}
IMMINTRIN_END_TARGET
#endif
`;
}

/** The text of each file, by its name. */
export function loopFiles(
  catalog: readonly Definition[],
  body: BodyOf = bodyOf,
): Map<string, string> {
  const files = new Map<string, string>();
  for (const space of new Set(catalog.map(namespaceOf))) {
    const members = catalog.filter((intrinsic) => namespaceOf(intrinsic) === space);
    for (let part = 0; part * LOOPS_PER_FILE < members.length; part++) {
      const start = part * LOOPS_PER_FILE;
      files.set(
        `loops_${space}_${part}.cc`,
        fileOf(members.slice(start, start + LOOPS_PER_FILE), body),
      );
    }
  }
  return files;
}
