import { integerArgument } from '../random-core/arguments';

export const SVRNG_STATUS_OK = 0;
export const SVRNG_STATUS_ERROR_BAD_PARAM1 = -1;
export const SVRNG_STATUS_ERROR_BAD_PARAM2 = -2;
export const SVRNG_STATUS_ERROR_BAD_PARAM3 = -3;
export const SVRNG_STATUS_ERROR_BAD_PARAM4 = -4;
export const SVRNG_STATUS_ERROR_BAD_PARAMS = -10;
export const SVRNG_STATUS_ERROR_BAD_ENGINE = -11;
export const SVRNG_STATUS_ERROR_BAD_DISTR = -12;
export const SVRNG_STATUS_ERROR_MEMORY_ALLOC = -13;
export const SVRNG_STATUS_ERROR_UNSUPPORTED = -14;

// Each worker loads this module afresh, so the status belongs to the thread.
let current: number = SVRNG_STATUS_OK;

/** This thread's last error. A call that succeeds does not clear it. */
export function svrng_get_status(): number {
  return current;
}

/** Sets this thread's status, and returns the old one. */
export function svrng_set_status(status: number): number {
  const old = current;
  current = int32Argument('svrng_set_status', 'status', status);
  return old;
}

export function fail(status: number): null {
  current = status;
  return null;
}

export function int32Argument(caller: string, parameter: string, value: unknown): number {
  if (typeof value === 'number' && (value | 0) === value) return value | 0;
  return Number(integerArgument(caller, parameter, value, -(2n ** 31n), 2n ** 31n - 1n));
}
