// The native table that native/intrinsics/table.h declares.
import type { Definition } from '../../catalog';
import { sizeOf } from '../../lib/intrinsics/sizes';
import type { LaneType } from '../../types/catalog';
import { BANNER, loopName, namespaceOf } from './cpp';

/** Arrays that many intrinsics share, each written once. */
class Pool {
  private readonly names = new Map<string, string>();

  add(type: string, items: readonly (string | number)[]): string {
    if (items.length === 0) return 'nullptr';
    const key = `${type} @[] = {${items.join(', ')}}`;
    const name = this.names.get(key) ?? `k${this.names.size}`;
    this.names.set(key, name);
    return name;
  }

  toString(): string {
    return [...this.names].map(([key, name]) => `constexpr ${key.replace('@', name)};`).join('\n');
  }
}

const braces = (...fields: (string | number | boolean | undefined)[]): string =>
  `{${fields.map((field) => String(field ?? 'kAbsent')).join(', ')}}`;

const laneBytes = (lane: LaneType | undefined): number => sizeOf(lane ?? 'void');

function parametersOf({ parameters, immediate }: Definition): string[] {
  return parameters.map(({ type, values }, index) => {
    const kind = type === 'pointer' ? 'kPointer' : values ? 'kImmediate' : 'kValue';
    const largest = values?.at(-1) ?? 0;
    let holes = 0;
    for (let value = 0; value < largest; value++) if (!values?.includes(value)) holes |= 1 << value;
    const shift = immediate?.parts.find(({ parameter }) => parameter === index)?.shift ?? 0;
    return braces(`Parameter::${kind}`, sizeOf(type), largest, holes, shift);
  });
}

function memoryOf({ memory, parameters }: Definition): string[] {
  if (memory === undefined) return [];
  const { elements, elementBytes, writes, aligned = false, packed = false, signs, index } = memory;
  const indexBytes = index === undefined ? 0 : laneBytes(parameters[index].lane);
  return [braces(elements, elementBytes, writes, aligned, packed, signs, index, indexBytes)];
}

function shapeOf(intrinsic: Definition, pool: Pool): string {
  const { parameters, recipe } = intrinsic;
  return braces(
    pool.add('Parameter', parametersOf(intrinsic)),
    pool.add('uint8_t', recipe.sources),
    pool.add('MemoryAccess', memoryOf(intrinsic)),
    parameters.length,
    recipe.sources.length,
    sizeOf(intrinsic.returns),
    intrinsic.lanes,
    recipe.blends ? laneBytes(intrinsic.resultLane) : 0,
    intrinsic.mask,
    intrinsic.merge,
    recipe.base,
    intrinsic.rounding,
    parameters.some(({ values }) => values),
    intrinsic.immediate?.constant ?? 0,
    intrinsic.mxcsr,
    intrinsic.control,
  );
}

const featureName = (feature: string): string =>
  `cpu::k${feature[0].toUpperCase()}${feature.slice(1).replace('.', '')}`;

export function tableFile(catalog: readonly Definition[], headers: readonly string[]): string {
  const pool = new Pool();
  const rows = catalog.map((intrinsic) =>
    braces(
      `HARDWARE(${namespaceOf(intrinsic)}::${loopName(intrinsic)})`,
      intrinsic.recipe.model,
      pool.add('Shape', [shapeOf(intrinsic, pool)]),
      intrinsic.features.map(featureName).join(' | '),
    ),
  );
  const declarations = catalog.map(
    (intrinsic) =>
      `namespace ${namespaceOf(intrinsic)} { void ${loopName(intrinsic)}(const Operand*, size_t); }`,
  );
  return `${BANNER}#include "intrinsics/table.h"
#include "cpu/region.h"
${headers.map((header) => `#include "model/${header}"`).join('\n')}

#if IMMINTRIN_X86
#define HARDWARE(loop) loops::loop
#else
#define HARDWARE(loop) nullptr
#endif

namespace immintrin {
namespace loops {
${declarations.join('\n')}
}
using namespace model;
namespace {
${pool.toString()}
}
const Intrinsic kIntrinsics[] = {
${rows.join(',\n')}
};
const size_t kIntrinsicCount = ${catalog.length};
}
`;
}
