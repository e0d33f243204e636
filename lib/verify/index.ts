export { check } from './check';
export { emit } from './guest/emit';
export { record } from './record';
export { verify } from './replay';
export { formatJUnit } from './report/junit';
export { formatReport } from './report/text';
export { info, list } from './survey';
export type * from './types';
