export { Picker } from './picker';
export { Random } from './random';
export type { EngineName } from '../random-core/kinds';
export type { RandomOptions } from './options';
export type { Seed } from './seeding';
export type { RandomState } from './state';
