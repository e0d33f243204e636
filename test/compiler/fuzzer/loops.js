// The loops of random programs, most of which index an array by their counter.

const WIDENED_LOADS = {
  bytes: (args) => `_mm512_cvtepu8_epi32(_mm_maskz_loadu_epi8(${args}))`,
  shorts: (args) => `_mm512_cvtepi16_epi32(_mm256_maskz_loadu_epi16(${args}))`,
};

function loopsFor(g) {
  function access(array, i) {
    const index = g.pick([
      ...[i, i, i, i, `${i} + 1`, `${i} - 1`, `2 * ${i}`, `${i} >> 1`],
      ...[`${array}.length - 1 - ${i}`, `${i} * (m & 3)`, `${i} + (n & 3)`, `${i} + n`],
      `${i} + far + ${g.distance}`,
    ]);
    const use = g.pick([
      `${array}[${index}] += ${i};`,
      `${g.pick(g.scope.int)} ^= ${array}[${index}];`,
    ]);
    return `${g.pick(['', '', `if (${i} > 0) `, `if (${i} + 2 < ${array}.length) `])}${use}\n`;
  }

  function maskedAccess(array, i) {
    const left = `${array}.length - ${i}`;
    const mask = g.pick([
      `first(${left})`,
      `(1 << Math.min(${left}, 16)) - 1`,
      `${left} < 16 ? _bzhi_u32(0xffff, ${left}) : 0xffff`,
    ]);
    const load = WIDENED_LOADS[array] ?? ((args) => `_mm512_maskz_loadu_epi32(${args})`);
    const [v, k] = [g.introduce('vi'), g.introduce('mask')];
    const store = g.below(2) ? `_mm512_mask_storeu_epi32(out, ${k}, ${v}, ${i});\n` : '';
    return `let ${k} = ${mask}; let ${v} = ${load(`${k}, ${array}, ${i}`)};\n${store}`;
  }

  /** These need the counter as a constant, so the loop must be unrolled. */
  function constantUse(i) {
    const [list, v] = [g.pick(g.scope.list), g.pick(g.scope.vi)];
    const update = list ? `${list}[${i}] = ${list}[${i}] + ${g.int(1)};` : '';
    return `${update}${v ? `${v} = _mm512_rol_epi32(${v}, ${i} * 3);` : ''}\n`;
  }

  function loop(nesting) {
    const [label, i] = [g.fresh('loop'), g.fresh('i')];
    const array = g.pick(['ints', 'out', 'bytes', 'shorts']);
    const length = `${array}.length`;
    const bound = () =>
      g.pick([
        ...[length, length, length, `${length} - 1`, '(n & 31)', 1 + g.below(9), '4.5'],
        ...[`${length} / 2`, `Math.floor(${length} / 3)`, `Math.min(m, ${length})`],
        ...g.given('float', `Math.min(x, ${length})`),
      ]);
    const step = () => g.pick([1, 1, 1, 2, 16, 7, '(m & 3) + 1']);
    const body = (opening) => g.block(nesting, [i], opening);
    const indexed = () => body(() => access(array, i));
    const unrolled = () => body(() => constantUse(i));
    const upward = () =>
      `${label}: for (let ${i} = ${g.pick([0, 0, 1, 'm & 7'])}; ${i} ${g.pick(['<', '<', '<', '<='])} ${bound()}; ${i} += ${step()}) ${indexed()}`;
    const masked = () =>
      `${label}: for (let ${i} = 0; ${i} < ${length}; ${i} += 16) ${body(() => maskedAccess(array, i))}`;
    g.loops.push(label);
    const text = g.oneOf(
      upward,
      upward,
      ...g.given('vector', masked, masked, masked),
      () => `${label}: for (let ${i} = ${length} - 1; ${i} >= 0; ${i} -= ${step()}) ${indexed()}`,
      () => `${label}: for (let ${i} = 0; ${i} < 3; ${i}++) ${unrolled()}`,
      () =>
        g.below(2)
          ? `${label}: for (const ${i} of ${g.pick(['[0, 2, 1]', 'ORDER'])}) ${unrolled()}`
          : `${label}: for (const ${i} of shorts) ${body()}`,
      () => `{ let ${i} = 0; ${label}: while (${i}++ < 6 && ${g.bool(1)}) ${body()} }`,
      () => `{ let ${i} = ${length}; ${label}: while (${i}--) ${indexed()} }`,
      () => `{ var ${i} = n & 7; ${label}: do ${indexed()} while (${i}-- > 0); }`,
      () =>
        `${label}: for (let ${i} = 0, j = 40; ${i} !== (n & 15) && j > 0; ${i}++, j -= 3) ${indexed()}`,
    );
    g.loops.pop();
    return text;
  }

  return { loop };
}

module.exports = { loopsFor };
