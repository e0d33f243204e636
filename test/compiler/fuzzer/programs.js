// Random programs over the whole language, each a function of its number alone.
//
// A program draws on only some of the themes. That keeps it small, and lets a rare form meet itself.
const { Dice } = require('../../kernel/support');
const { collectionFormsFor } = require('./collections');
const { expressionsFor } = require('./expressions');
const { idiomsFor } = require('./idioms');
const { PARAMETERS, distanceOf } = require('./inputs');
const { loopsFor } = require('./loops');
const { objectFormsFor } = require('./objects');
const { scopesFor } = require('./scopes');
const { statementsFor } = require('./statements');
const { structureFormsFor } = require('./structures');

/** How many programs in a hundred have each. */
// prettier-ignore
const THEMES = {
  float: 50, big: 25, vector: 20, idiom: 50, scope: 20,
  object: 9, literal: 6, missing: 6, call: 5, string: 4, builtin: 5,
  list: 7, allocation: 6, view: 7, method: 6, callback: 6, structure: 2,
};

/** The first that a roll of a thousand is below. Many variables at once make the allocator spill. */
const SIZES = [
  { roll: 700, crowds: [0], statements: 1, width: 1, nesting: [1], depth: 1 },
  { roll: 960, crowds: [0, 0, 1, 2], statements: 2, width: 2, nesting: [1, 1, 2], depth: 1 },
  { roll: 996, crowds: [0, 3, 6, 16], statements: 3, width: 3, nesting: [1, 2], depth: 2 },
  { roll: 1000, crowds: [6, 20, 60], statements: 7, width: 4, nesting: [2, 2, 3], depth: 2 },
];

/** The kinds of variable that a program returns, and then the rest. */
const RESULTS = [
  'int',
  'float',
  'big',
  'bool',
  'vi',
  'vf',
  'mask',
  'list',
  'made',
  'optional',
  'array',
  'grown',
];
const KINDS = [...RESULTS, 'fixed', 'helper', 'scratch'];

class Generator extends Dice {
  names = 0;
  /** The variables in scope, by kind. Those that are `fixed` are read but never assigned. */
  scope = { int: ['n', 'm'], float: [], big: [], bool: ['flag'] };
  /** The labels of the loops that a `break` can leave. */
  loops = [];
  inHelper = false;
  /** It has a form that the compiler may refuse, but must not misread. */
  mayBeRefused = false;

  constructor(seed, themes) {
    super(Math.imul(seed ^ (seed >>> 7), 0x2c1b3c6d) ^ (seed >>> 3));
    const drawn = Object.keys(THEMES).filter((theme) => this.below(100) < THEMES[theme]);
    this.themes = new Set([...themes, ...drawn]);
    const roll = this.below(1000);
    this.size = SIZES.find((size) => roll < size.roll);
    this.distance = distanceOf(seed);
    this.sloppy = this.below(2) === 0;
    for (const kind of KINDS) this.scope[kind] ??= [];
    this.scope.float.push(...this.given('float', 'x'));
    this.scope.big.push(...this.given('big', 'big'));
    for (const part of [expressionsFor, statementsFor, loopsFor, idiomsFor, scopesFor]) {
      Object.assign(this, part(this));
    }
    const forms = {
      ...objectFormsFor(this),
      ...collectionFormsFor(this),
      ...structureFormsFor(this),
    };
    this.forms = [...this.themes].flatMap((theme) => forms[theme] ?? []);
  }

  /** The items if the program has the theme, and otherwise none. */
  given(theme, ...items) {
    return this.themes.has(theme) ? items : [];
  }

  oneOf(...makers) {
    return this.pick(makers)();
  }

  /** By this chance, one of the `numbers` or `statements` of the program's themes, if they have any. */
  themed(what, chance) {
    if (this.forms.length === 0 || this.below(100) >= 100 * chance) return undefined;
    return this.oneOf(...this.pick(this.forms)[what]);
  }

  many(count, make) {
    return Array.from({ length: count }, (_, at) => make(at));
  }

  fresh(prefix) {
    return prefix + this.names++;
  }

  /** A new variable, which is in scope from here on. */
  introduce(kind) {
    const name = this.fresh(kind);
    this.scope[kind].push(name);
    return name;
  }

  /** What `make` declares goes out of scope after it. */
  within(make, fixed = []) {
    const outer = this.scope;
    this.scope = {};
    for (const kind in outer) this.scope[kind] = [...outer[kind]];
    this.scope.fixed.push(...fixed);
    const text = make();
    this.scope = outer;
    return text;
  }

  /** The text of an inner function, which no `break` can leave. */
  inFunction(make) {
    const { loops, inHelper } = this;
    Object.assign(this, { loops: [], inHelper: true });
    const text = this.within(make);
    Object.assign(this, { loops, inHelper });
    return text;
  }

  results() {
    return `[${RESULTS.flatMap((kind) => this.scope[kind].slice(0, 24))}]`;
  }

  program() {
    const { crowds, statements, nesting } = this.size;
    const lines = [
      ...this.many(this.pick(crowds), () => this.declare()),
      ...this.many(1 + this.below(statements), (at) =>
        at === 0
          ? (this.themed('statements', 0.8) ?? this.compound(this.pick(nesting)))
          : this.statement(this.pick(nesting)),
      ),
    ];
    const body = `${lines.join('\n')}\nreturn ${this.results()};`;
    const words = new Set(body.match(/\w+/g));
    const parameters = PARAMETERS.filter((name) => words.has(name));
    return `${this.below(2) && !words.has('this') ? `(${parameters}) =>` : `function (${parameters})`} {\n${body}\n}`;
  }
}

function programFrom(seed, themes = []) {
  const generator = new Generator(seed, themes);
  const text = generator.program();
  return { seed, text, sloppy: generator.sloppy, mayBeRefused: generator.mayBeRefused };
}

module.exports = { programFrom };
