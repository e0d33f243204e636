// The main entry point's TypeScript declarations and its ES module wrapper.
import type { Definition } from '../../catalog';
import { PERMUTATIONS } from '../../lib/intrinsics/permutations';
import { isVector } from '../../lib/intrinsics/vectors';
import { MATHS } from '../../lib/maths/functions';
import type { MathsFunction } from '../../lib/maths/functions';
import type { Parameter } from '../../types/catalog';
import { BANNER } from './cpp';

/** Domains up to this size become unions of literals. */
const LARGEST_UNION = 32;

const isWide = (type: string): boolean => type.endsWith('64');

function parameterType({ name, type, lane, values }: Parameter): string {
  if (type === 'pointer') return 'TypedArray';
  if (isVector(type)) return `VectorArgument<'${type}'>${lane === 'f16' ? ' | HalfArray' : ''}`;
  if (isWide(type)) return 'bigint | number';
  if (values === undefined || values.length > LARGEST_UNION) return 'number';
  return [...values, ...(name === 'rounding' || name === 'sae' ? ['Combined'] : [])].join(' | ');
}

export function signatureOf({ parameters, returns }: Definition | MathsFunction): string {
  const pointers = parameters.filter(({ type }) => type === 'pointer');
  const list = [
    ...parameters.map((parameter) => `${parameter.name}: ${parameterType(parameter)}`),
    ...pointers.map((pointer) => `${pointers.length > 1 ? `${pointer.name}_` : ''}offset?: number`),
  ];
  const result =
    isVector(returns) || returns === 'void' ? returns : isWide(returns) ? 'bigint' : 'number';
  return `(${list.join(', ')}): ${result}`;
}

const mathsDeclarationOf = (f: MathsFunction): string =>
  `/** ${f.summary} Vector maths; the same bits on every target. */
export declare function ${f.name}${signatureOf(f)};`;

function declarationOf(intrinsic: Definition): string {
  const { name, alias, summary, features, encoding, wraps } = intrinsic;
  const mnemonic = encoding?.mnemonic ?? wraps;
  const instruction = mnemonic ? `\`${mnemonic}\`` : 'Composite';
  const declare = (spelling: string, note = ''): string =>
    `/** ${note}${summary} ${instruction}; ${features.join(', ')}. */
export declare function ${spelling}${signatureOf(intrinsic)};`;
  return declare(name) + (alias ? `\n${declare(alias, `The same as \`${name}\`. `)}` : '');
}

export function declarationsFile(catalog: readonly Definition[]): string {
  const vectors = new Set(catalog.map(({ returns }) => returns).filter(isVector));
  const permutations = Object.entries(PERMUTATIONS).map(
    ([name, value]) => `export declare const ${name}: ${value};`,
  );
  return `${BANNER}import type { HalfArray, TypedArray, VectorArgument, ${[...vectors].join(', ')} } from '../../dist/index';
export * from '../../dist/index';
/** \`_MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC\` has the type \`number\`. An enum admits that, but no wrong literal. */
declare enum Combined { CurrentDirection = 4 }
${permutations.join('\n')}
${catalog.map(declarationOf).join('\n')}
${MATHS.map(mathsDeclarationOf).join('\n')}
export {};
`;
}

/** Node finds only a CommonJS module's static exports; one destructuring adds the rest cheaply. */
export function wrapperFile(catalog: readonly Definition[]): string {
  const names = [
    ...Object.keys(PERMUTATIONS),
    ...catalog.flatMap(({ name, alias }) => (alias ? [name, alias] : name)),
    ...MATHS.map(({ name }) => name),
  ];
  return `${BANNER}import immintrin from './index.js';
export * from './index.js';
export const { ${names.join(', ')} } = immintrin;
export default immintrin;
`;
}
