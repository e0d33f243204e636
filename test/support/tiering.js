// Each test file loads the compiler afresh for each target and soon drops it, so what V8 spends on
// optimising it, half of all CPU time, is never won back. With this, only long loops are optimised.
// Later versions of V8 have no such flag.
if (process.versions.v8.startsWith('11.')) {
  require('node:v8').setFlagsFromString('--interrupt-budget=1000000');
}
