// Intel's Short Vector Random Number Generator, under its own names: see docs/svrng.md.
import { enterFunctions } from './compilable';

export * from './distributions';
export * from './engines';
export {
  svrng_fill_double,
  svrng_fill_float,
  svrng_fill_int,
  svrng_fill_uint,
  svrng_fill_ulong,
  svrng_generate_double,
  svrng_generate_float,
  svrng_generate_int,
  svrng_generate_uint,
  svrng_generate_ulong,
} from './generate';
export type { svrng_distribution_t, svrng_engine_t } from './handles';
export * from './layout';
export {
  SVRNG_STATUS_ERROR_BAD_DISTR,
  SVRNG_STATUS_ERROR_BAD_ENGINE,
  SVRNG_STATUS_ERROR_BAD_PARAM1,
  SVRNG_STATUS_ERROR_BAD_PARAM2,
  SVRNG_STATUS_ERROR_BAD_PARAM3,
  SVRNG_STATUS_ERROR_BAD_PARAM4,
  SVRNG_STATUS_ERROR_BAD_PARAMS,
  SVRNG_STATUS_ERROR_MEMORY_ALLOC,
  SVRNG_STATUS_ERROR_UNSUPPORTED,
  SVRNG_STATUS_OK,
  svrng_get_status,
  svrng_set_status,
} from './status';
export * from './vectors';

// Re-exports compile to getters, which would double the time of `svrng.svrng_generate_double(...)`.
Object.assign(module, { exports: { ...(module.exports as object) } });
Object.defineProperty(module.exports, '__esModule', { value: true });
enterFunctions(module.exports as object);
