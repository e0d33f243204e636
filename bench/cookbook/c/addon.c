// Gives each peer the signature of its twin in JavaScript.
#include <node_api.h>

#include "peers.h"

// In `parameters` and `result`, 'a' is an array, 'n' a number, 'b' a bigint and 'v' nothing.
typedef struct {
  const char* name;
  Peer* peer;
  const char* parameters;
  char result;
} Entry;

#define ENTRY(name, parameters, result) {#name, name, parameters, result}

static const Entry kEntries[] = {
    ENTRY(cosineSearch, "aaaa", 'v'),
    ENTRY(fir, "aaa", 'v'),
    ENTRY(firstIndex, "an", 'n'),
    ENTRY(gather, "aaa", 'v'),
    ENTRY(keepAbove, "aan", 'n'),
    ENTRY(mandelbrot, "annnnn", 'v'),
    ENTRY(matrixProduct, "aaannn", 'v'),
    ENTRY(newlineOffsets, "aa", 'n'),
    ENTRY(prefixSum, "aa", 'v'),
    ENTRY(rgbToGrey, "aa", 'v'),
    ENTRY(softmax, "aan", 'v'),
    ENTRY(variance, "an", 'n'),
#ifdef __AVX512VBMI__
    ENTRY(base64, "aa", 'n'),
#endif
#ifdef __AVX512VNNI__
    ENTRY(cosineSearchInt8, "aaaa", 'v'),
#endif
#ifdef __AVX512VPOPCNTDQ__
    ENTRY(hammingSearch, "aaaa", 'v'),
#endif
#if defined(__VPCLMULQDQ__) && defined(__PCLMUL__)
    ENTRY(crc32c, "a", 'n'),
    ENTRY(crc64, "a", 'b'),
#endif
};

enum { kMostArguments = 6 };

static napi_value call(napi_env env, napi_callback_info info) {
  napi_value values[kMostArguments];
  size_t given = kMostArguments;
  void* data;
  napi_get_cb_info(env, info, &given, values, NULL, &data);
  const Entry* entry = data;

  Argument args[kMostArguments];
  for (int i = 0; entry->parameters[i] != 0; ++i) {
    if (entry->parameters[i] == 'n') {
      napi_get_value_double(env, values[i], &args[i].number);
    } else {
      size_t length;
      napi_get_typedarray_info(env, values[i], NULL, &length, &args[i].data, NULL, NULL);
      args[i].length = length;
    }
  }

  const Result result = entry->peer(args);
  napi_value value = NULL;
  if (entry->result == 'n') napi_create_double(env, result.number, &value);
  if (entry->result == 'b') napi_create_bigint_uint64(env, result.bigint, &value);
  return value;
}

NAPI_MODULE_INIT() {
  for (size_t i = 0; i < sizeof kEntries / sizeof kEntries[0]; ++i) {
    const Entry* entry = &kEntries[i];
    napi_value function;
    napi_create_function(env, entry->name, NAPI_AUTO_LENGTH, call, (void*)entry, &function);
    napi_set_named_property(env, exports, entry->name, function);
  }
  return exports;
}
