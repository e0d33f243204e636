// Builds of the addon under gcc's sanitizers. Each function gives the environment that runs Node on one.
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { buildVariant } = require('../../out/tools/scripts/release/variants');

const library = (name) =>
  execFileSync('g++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();

function build(flags, runtime) {
  // cmake-js overrides CXXFLAGS, so the flags go with the compiler.
  const folder = buildVariant(runtime, { CXX: `g++ ${flags} -g1`, IMMINTRIN_WERROR: 'OFF' });
  const binary = readFileSync(join(folder, 'build', 'Release', 'immintrin.node'));
  if (!binary.includes(`__${runtime}_init`)) throw new Error(`${folder} is not instrumented`);
  return {
    IMMINTRIN_PREBUILD: folder,
    // Node itself is not instrumented, so the runtime must be loaded before it.
    LD_PRELOAD: `${library(`lib${runtime}.so`)} ${library('libstdc++.so')}`,
  };
}

const SANITIZERS = {
  addresses: () => ({
    ...build('-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all', 'asan'),
    ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1',
  }),
  threads: () => ({
    ...build('-fsanitize=thread', 'tsan'),
    // It cannot see Node's own atomics, so it is not asked about what Node does.
    TSAN_OPTIONS: 'ignore_noninstrumented_modules=1:allocator_may_return_null=1',
  }),
};

module.exports = { SANITIZERS };
