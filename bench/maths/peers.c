// Loops over the vector functions of SLEEF and libmvec, which are found by name where they are
// installed.
#include <dlfcn.h>
#include <node_api.h>
#include <stddef.h>

typedef double Vector __attribute__((vector_size(VECTOR_BYTES), aligned(4)));
// A function of one argument ignores the second register.
typedef Vector (*Function)(Vector, Vector);

/** (out, a, b), with the function as the callback's data. */
static napi_value Apply(napi_env env, napi_callback_info info) {
  size_t argc = 3, length = 0;
  napi_value args[3];
  napi_typedarray_type type;
  void *f, *data[3];
  napi_get_cb_info(env, info, &argc, args, NULL, &f);
  for (int i = 0; i < 3; i++)
    napi_get_typedarray_info(env, args[i], &type, &length, &data[i], NULL, NULL);
  Vector *out = data[0], *a = data[1], *b = data[2];
  const size_t count = length * (type == napi_float32_array ? 4 : 8) / VECTOR_BYTES;
  for (size_t i = 0; i < count; i++) out[i] = ((Function)f)(a[i], b[i]);
  return NULL;
}

/** (library, symbol) gives a loop, or undefined. */
static napi_value Find(napi_env env, napi_callback_info info) {
  size_t argc = 2;
  napi_value args[2], loop = NULL;
  char names[2][64];
  napi_get_cb_info(env, info, &argc, args, NULL, NULL);
  for (int i = 0; i < 2; i++)
    napi_get_value_string_utf8(env, args[i], names[i], sizeof names[i], NULL);
  void* library = dlopen(names[0], RTLD_NOW);
  void* f = library ? dlsym(library, names[1]) : NULL;
  if (f) napi_create_function(env, names[1], NAPI_AUTO_LENGTH, Apply, f, &loop);
  return loop;
}

NAPI_MODULE_INIT() {
  napi_value find;
  napi_create_function(env, "find", NAPI_AUTO_LENGTH, Find, NULL, &find);
  return find;
}
