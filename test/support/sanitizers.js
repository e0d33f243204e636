// Builds of the addon under gcc's sanitizers. Each function gives the environment that runs Node on one.
const { execFileSync } = require('node:child_process');
const { buildVariant } = require('../../out/tools/scripts/release/variants');

const library = (name) =>
  execFileSync('g++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();

const build = (name, flags, runtime) => ({
  IMMINTRIN_PREBUILD: buildVariant(name, {
    CXX: 'g++',
    CXXFLAGS: `${flags} -g1`,
    IMMINTRIN_WERROR: 'OFF',
  }),
  // Node itself is not instrumented, so the runtime must be loaded before it.
  LD_PRELOAD: `${library(runtime)} ${library('libstdc++.so')}`,
});

const SANITIZERS = {
  addresses: () => ({
    ...build(
      'sanitizers',
      '-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all',
      'libasan.so',
    ),
    ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1',
  }),
  threads: () => ({
    ...build('thread-sanitizer', '-fsanitize=thread', 'libtsan.so'),
    // It cannot see Node's own atomics, so it is not asked about what Node does.
    TSAN_OPTIONS: 'ignore_noninstrumented_modules=1:allocator_may_return_null=1',
  }),
};

module.exports = { SANITIZERS };
