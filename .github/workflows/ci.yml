name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  target:
    name: target ${{ matrix.target }}
    # GitHub's own runners do not all have AVX-512. Name one that does in the variable AVX512_RUNNER.
    runs-on: ${{ matrix.target == 'avx512' && vars.AVX512_RUNNER || 'ubuntu-24.04' }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        target: [scalar, sse2, avx2, avx512]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm run build
      - name: Fail unless this runner has the target
        run: node dist/cli/main.js info --require ${{ matrix.target }}
      - run: npm test
        env:
          IMMINTRIN_TARGET: ${{ matrix.target }}

  emulated:
    name: emulated ${{ matrix.cpu }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { cpu: qemu64, target: sse2 }
          - { cpu: Nehalem, target: sse2 }
          - { cpu: SandyBridge, target: sse2 }
          - { cpu: Haswell, target: avx2 }
          - { cpu: 'max,-xsave', target: sse2 }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: sudo apt-get update && sudo apt-get install -y qemu-user
      - run: npm run build
      # The emulator's own faults are not this project's, so its instructions are not checked here.
      - name: Dispatch picks the target, and the model gives the recorded results
        run: |
          emulated() { qemu-x86_64 -cpu '${{ matrix.cpu }}' "$(command -v node)" dist/cli/main.js "$@"; }
          emulated info --json | jq -e '.target == "${{ matrix.target }}"'
          emulated verify test/fixtures/hardware-v1.jsonl --model
