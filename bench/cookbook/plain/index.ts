// The cookbook in plain JavaScript: loops over typed arrays, with no help from native built-ins.
import type { Contender } from '../jobs';
import * as bytes from './bytes';
import * as crc from './crc';
import * as numbers from './numbers';
import * as search from './search';

export const plain: Contender = { ...bytes, ...crc, ...numbers, ...search };
