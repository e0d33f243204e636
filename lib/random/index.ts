export { Picker } from './picker';
export { Random } from './random';
export type { EngineName } from '../rng/kinds';
export type { RandomOptions } from './options';
export type { Seed } from './seeding';
export type { RandomState } from './state';
