// Random programs over the whole subset, from a list of choices that fast-check can shrink.
//
// The text has two marks. «x» is arithmetic that may pass 2^53 or 64 bits, and ‹a¦i› is an element.
// One spelling drops them, and one turns them into the checks that the documented differences describe.
const { expressionsFor } = require('./expressions');

const PARAMETERS =
  'out, ints, bytes, shorts, clamped, longs, floats, doubles, vs, n, m, x, big, flag';

class Generator {
  constructor(choices) {
    this.choices = choices;
    this.at = 0;
    this.names = 0;
    this.scope = {
      int: ['n', 'm'],
      float: ['x'],
      big: ['big'],
      bool: ['flag'],
      vi: [],
      vf: [],
      mask: [],
      list: [],
      fixed: [],
      helper: [],
      scratch: [],
    };
    this.loops = [];
    this.inHelper = false;
    Object.assign(this, expressionsFor(this));
  }

  /** When the choices run out, every one is the first and simplest. */
  below(limit) {
    return (this.choices[this.at++] ?? 0) % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  oneOf(...makers) {
    return this.pick(makers)();
  }

  fresh(prefix) {
    return prefix + this.names++;
  }

  /** What `make` declares goes out of scope after it. `fixed` names can be read but are never assigned. */
  within(make, fixed = []) {
    const outer = this.scope;
    this.scope = Object.fromEntries(
      Object.entries(outer).map(([kind, names]) => [kind, [...names]]),
    );
    this.scope.fixed.push(...fixed);
    const text = make();
    this.scope = outer;
    return text;
  }

  block(depth, fixed, more = () => '') {
    const statements = () =>
      Array.from({ length: 1 + this.below(4) }, () => this.statement(depth - 1));
    return this.within(() => `{\n${more()}${statements().join('\n')}\n}`, fixed);
  }

  declare(kind = this.pick(['int', 'float', 'big', 'bool', 'vi', 'vf', 'mask', 'int', 'vi'])) {
    const name = this.fresh(kind[0]);
    const text = `let ${name} = ${this[kind](2)};`;
    this.scope[kind].push(name);
    return text;
  }

  assign() {
    const kind = this.pick(['int', 'float', 'big', 'bool', 'vi', 'vf', 'mask', 'int', 'vi']);
    const names = this.scope[kind];
    if (names.length === 0) return this.declare(kind);
    const [a, b, c] = [0, 1, 2].map(() => this.pick(names));
    const operators = {
      int: ['+', '-', '^', '&', '|', '>>>', '<<'],
      float: ['+', '-', '/'],
      big: ['+', '-', '&', '^', '|'],
      bool: ['&&', '||'],
    }[kind];
    return this.oneOf(
      () => `${a} = ${this[kind](2)};`,
      () => (operators ? `«${a} ${this.pick(operators)}= ${this[kind](1)}»;` : `${a} = ${b};`),
      () => `[${a}, ${b}, ${c}] = [${b}, ${c}, ${a}];`,
      () =>
        ['int', 'big', 'float'].includes(kind)
          ? `«${this.pick(['++', '--'])}${a}»;`
          : `${a} = ${this[kind](1)};`,
      () => `${this.bool(1)} && (${a} = ${this[kind](1)});`,
    );
  }

  store() {
    const [array, kind] = this.pick([
      ['out', 'int'],
      ['ints', 'int'],
      ['bytes', 'int'],
      ['shorts', 'float'],
      ['clamped', 'float'],
      ['clamped', 'int'],
      ['longs', 'big'],
      ['floats', 'float'],
      ['doubles', 'float'],
      ['doubles', 'int'],
      ['ints', 'float'],
      [this.pick([...this.scope.scratch, 'TABLE']), 'int'],
    ]);
    const operator = kind === 'int' ? this.pick(['=', '=', '+=', '^=']) : '=';
    return `{ const t = ${this[kind](2)}; «‹${array}¦${this.index(array)}› ${operator} t»; }`;
  }

  vectorStore() {
    const array = this.pick(['out', 'ints', 'bytes', ...this.scope.scratch]);
    return this.oneOf(
      () =>
        `_mm512_mask_storeu_epi32(${array}, ${this.safeMask(array)}, ${this.vi(1)}, ${this.offset()});`,
      () => `_mm512_storeu_si512(${array}, ${this.vi(1)}, ${this.offset()});`,
      () =>
        `_mm512_mask_compressstoreu_epi32(${array}, ${this.mask(1)}, ${this.vi(1)}, ${this.offset()});`,
      () =>
        `_mm512_mask_cvtepi32_storeu_epi8(bytes, ${this.mask(1)}, ${this.vi(1)}, ${this.offset()});`,
      () =>
        `_mm512_mask_i32scatter_epi32(${array}, ${this.mask(1)}, ${this.indices()}, ${this.vi(1)}, 4, ${this.offset()});`,
      () => `_mm512_mask_storeu_ps(vs, ${this.mask(1)}, ${this.vf(1)}, ${this.offset()});`,
    );
  }

  loop(depth) {
    const [label, i] = [this.fresh('loop'), this.fresh('i')];
    const array = this.pick(['ints', 'out', 'bytes', 'shorts']);
    const bound = () =>
      this.pick([
        `${array}.length`,
        `${array}.length`,
        '(n & 31)',
        '5',
        `${array}.length / 2`,
        `Math.floor(${array}.length / 3)`,
        `${array}.length - 1`,
      ]);
    const step = () => this.pick([1, 1, 2, 16, 7, '(m & 3) + 1']);
    const body = (more) => this.block(depth, [i], more);
    const access = () => {
      const index = this.pick([
        i,
        i,
        `${i} + 1`,
        `${i} - 1`,
        `2 * ${i}`,
        `${array}.length - 1 - ${i}`,
        `${i} * (m & 3) + 0`,
        `${i} + (n & 3)`,
        `«${i} + n»`,
      ]);
      const use = this.pick([
        `«‹${array}¦${index}› += ${i}»;`,
        `${this.pick(this.scope.int)} ^= ‹${array}¦${index}›;`,
      ]);
      return `${this.pick(['', '', `if (${i} > 0) `, `if (${i} + 2 < ${array}.length) `])}${use}\n`;
    };
    const masked = () => {
      const [v, k] = [this.fresh('v'), this.fresh('k')];
      const left = `${array}.length - ${i}`;
      const mask = this.pick([
        `first(${left})`,
        `(1 << Math.min(${left}, 16)) - 1`,
        `${left} < 16 ? _bzhi_u32(0xffff, ${left}) : 0xffff`,
      ]);
      const lanes = {
        bytes: ['_mm512_cvtepu8_epi32(_mm_maskz_loadu_epi8', ')'],
        shorts: ['_mm512_cvtepi16_epi32(_mm256_maskz_loadu_epi16', ')'],
      }[array] ?? ['_mm512_maskz_loadu_epi32', ''];
      this.scope.vi.push(v);
      this.scope.mask.push(k);
      return `let ${k} = ${mask}; let ${v} = ${lanes[0]}(${k}, ${array}, ${i})${lanes[1]};\n${this.below(2) ? `_mm512_mask_storeu_epi32(out, ${k}, ${v}, ${i});\n` : ''}`;
    };
    const inList = () => {
      const list = this.pick(this.scope.list);
      const other = this.pick(this.scope.vi);
      return `${list ? `${list}[${i}] = «${list}[${i}] + ${this.int(1)}»;` : ''}${other ? `${other} = _mm512_rol_epi32(${other}, ${i} * 3);` : ''}\n`;
    };
    this.loops.push(label);
    const text = this.oneOf(
      () =>
        `${label}: for (let ${i} = ${this.pick([0, 0, 1, 'm & 7'])}; ${i} ${this.pick(['<', '<', '<='])} ${bound()}; ${i} += ${step()}) ${body(access)}`,
      () => `${label}: for (let ${i} = 0; ${i} < ${array}.length; ${i} += 16) ${body(masked)}`,
      () =>
        `${label}: for (let ${i} = ${array}.length - 1; ${i} >= 0; ${i} -= ${step()}) ${body(access)}`,
      () => `${label}: for (let ${i} = 0; ${i} < 3; ${i}++) ${body(inList)}`,
      () => `${label}: for (const ${i} of ${this.pick(['[0, 2, 1]', 'ORDER'])}) ${body(inList)}`,
      () => `${label}: for (const ${i} of shorts) ${body()}`,
      () => `{ let ${i} = 0; ${label}: while (${i}++ < 6 && ${this.bool(1)}) ${body()} }`,
      () => `{ var ${i} = n & 7; ${label}: do ${body(access)} while (${i}-- > 0); }`,
      () =>
        `${label}: for (let ${i} = 0, j = 40; ${i} !== (n & 15) && j > 0; ${i}++, j -= 3) ${body(access)}`,
    );
    this.loops.pop();
    return text;
  }

  /** A loop that carries more values than there are registers, each read after its next is made. */
  relay() {
    const kind = this.pick(['int', 'vi']);
    const count = kind === 'int' ? 20 : 40;
    const names = Array.from({ length: count }, () => this.fresh('r'));
    const [first, next] = {
      int: [(at) => `n ^ ${at}`, (a, b) => `(${a} << 1) ^ ${b}`],
      vi: [
        (at) => `_mm512_set1_epi32(n ^ ${at})`,
        (a, b) => `_mm512_sub_epi32(_mm512_slli_epi32(${a}, 1), ${b})`,
      ],
    }[kind];
    const lag = 1 + this.below(3);
    const round = names.map((name, at) => next(name, names.at(at - lag)));
    const last = names.reduce((all, name) => next(name, all));
    const result = this.fresh(kind[0]);
    this.scope[kind].push(result);
    return `let ${names.map((name, at) => `${name} = ${first(at)}`)};
      for (let round = 0; round <= (m & 3); round++) [${names}] = [${round}];
      let ${result} = ${last};`;
  }

  helper(depth) {
    const [name, a, b] = ['helper', 'a', 'b'].map((prefix) => this.fresh(prefix));
    const [loops, inHelper] = [this.loops, this.inHelper];
    [this.loops, this.inHelper] = [[], true];
    const text = this.within(() => {
      this.scope.helper = [];
      const fallback = this.int(0);
      this.scope.int.push(a, b);
      const body = `{ ${this.block(depth)} return ${this.int(1)}; }`;
      return this.below(2)
        ? `const ${name} = (${a}, ${b} = ${fallback}) => ${body};`
        : `function ${name}(${a}, ${b} = 3) ${body}`;
    });
    [this.loops, this.inHelper] = [loops, inHelper];
    this.scope.helper.push(name);
    return text;
  }

  leave() {
    const ways = [
      this.inHelper ? `return ${this.int(1)};` : `return ${this.results()};`,
      `throw new RangeError(\`at \${${this.int(1)}}\`);`,
    ];
    for (const label of this.loops)
      ways.push('break;', 'continue;', `break ${label};`, `continue ${label};`);
    return `if (${this.bool(1)}) ${this.pick(ways.reverse())}`;
  }

  statement(depth) {
    const flat = [
      () => this.assign(),
      () => this.declare(),
      () => this.store(),
      () => this.assign(),
      () => this.vectorStore(),
      () => this.leave(),
      () => {
        const name = this.fresh('list');
        const text = `const ${name} = [${this.int(1)}, ${this.int(1)}, ${this.int(0)}];`;
        this.scope.list.push(name);
        return text;
      },
      () => {
        const name = this.fresh('scratch');
        this.scope.scratch.push(name);
        return `const ${name} = new Int32Array(${this.pick([32, 17, 200])});`;
      },
      () =>
        this.below(4)
          ? this.assign()
          : `_MM_SET_ROUNDING_MODE(${this.pick([0, 0x2000, 0x4000, '(n & 3) << 13'])});`,
    ];
    const nested = [
      () => this.loop(depth),
      () =>
        `if (${this.bool(2)}) ${this.block(depth)}${this.below(2) ? ` else ${this.block(depth)}` : ''}`,
      () => this.loop(depth),
      () => (this.below(6) ? this.helper(depth) : this.relay()),
      () =>
        `switch (${this.int(1)} & 3) { case 0: ${this.block(depth)} case 2: ${this.block(depth)} break; default: ${this.block(depth)} case m: }`,
    ];
    return this.oneOf(...flat, ...(depth > 0 ? nested : []));
  }

  results() {
    const { int, float, big, bool, vi, vf, mask, list } = this.scope;
    return `[${[int, float, big, bool, vi.slice(0, 24), vf.slice(0, 24), mask, list].flat()}]`;
  }

  program() {
    // Many variables at once make the allocator spill.
    const crowd = this.pick([0, 3, 6, 20, 60]);
    const lines = [
      ...Array.from({ length: crowd }, () => this.declare()),
      ...Array.from({ length: 1 + this.below(7) }, () => this.statement(this.pick([2, 2, 3]))),
    ];
    return `(${PARAMETERS}) => {\n${lines.join('\n')}\nreturn ${this.results()};\n}`;
  }
}

function programFrom(choices) {
  const text = new Generator(choices).program();
  const elements = (checked) => {
    let spelled = text;
    const innermost = /‹(\w+)¦([^‹›]*)›/g;
    while (spelled.includes('‹'))
      spelled = spelled.replace(innermost, checked ? '$1[inside($1, $2)]' : '$1[$2]');
    return spelled;
  };
  return {
    plain: elements(false).replaceAll('«', '(').replaceAll('»', ')'),
    checked: elements(true).replaceAll('«', 'note(').replaceAll('»', ')'),
  };
}

module.exports = { programFrom };
