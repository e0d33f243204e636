// The way into a variant's machine code and out of it, as a script. For `(xs, { gain }) => ...`:
//
//   const v0 = args[0];      if (!(arrayKind(v0) === 'Float32Array')) return MISS;
//   const v1 = args[1];      if (!(getPrototypeOf(v1) === Object.prototype)) return MISS;
//   const v2 = v1['gain'];   if (!(typeof v2 === 'number')) return MISS;
//   doubles[8] = v2;
//   run(power, v0);
//
// Whatever can run the user's code comes first. Only then are the inputs put in the stage, and native
// code reads the arrays' addresses and sizes last of all.
import type { NativeFunction } from '../../../types/addon/kernel';
import { writerFor } from '../../intrinsics/arguments';
import { DEFAULT_MXCSR, ID, MXCSR, RESULT, WATCHED } from '../../intrinsics/frame';
import { ARRAY_GETTERS } from '../frontend/source';
import type { Translated } from '../frontend/source';
import { descriptorOf } from '../frontend/source/builtins/identity';
import { CONTENTS, PROTOTYPE } from '../frontend/source/outside/inputs';
import type { Input } from '../frontend/source/outside/inputs';
import { fromUser } from '../frontend/source/refusals';
import { STRIDE, THREADS, WORKSPACE } from '../ir/layout';
import { defaultThreads } from '../manner';
import { detach } from './detached';
import type { Plan } from './detached';
import { obstacleToAsync } from './engine-steps';
import { hostTarget } from './host';
import { CallContext } from './host-context';
import { checkAliases, copyColumn, rememberColumn, writeColumnBack } from './marshal-lists';
import { outcomeOf, valuesOf } from './outcomes';
import { Script } from './script';
import type { Entry } from './script';

export interface Entries {
  readonly enter: Entry;
  /** For `async` and `prepare`. It reads the inputs in the same way. */
  readonly detach: Entry;
}

export const MXCSR_FLAGS = 0x3f;
/** Of the exits that give a number or nothing, so many are read in the script itself. */
const MOST_QUICK_EXITS = 8;
const STARTS_DEFAULT = `(words[${MXCSR}] & ~${MXCSR_FLAGS}) === ${DEFAULT_MXCSR}${
  hostTarget.relaxed ? ` && words[${WATCHED}] === 0` : ''
}`;

class Marshaller {
  readonly script = new Script();
  /** The lines that fill the stage. */
  readonly writes: string[] = [];
  private readonly declared = new Set<string>();

  constructor(private readonly translated: Translated) {}

  /** The name of a constant in the script, which is declared the first time. */
  private once(name: string, expression: string): string {
    if (!this.declared.has(name)) this.script.add(`const ${name} = ${expression};`);
    this.declared.add(name);
    return name;
  }

  private expressionFor({ origin }: Input): string {
    const { script } = this;
    switch (origin.from) {
      case 'argument':
        return `args[${origin.index}]`;
      case 'this':
        return 'self';
      case 'count':
        return 'args.length';
      case 'constant':
        return script.constant(origin.value);
      case 'uses':
        return `${this.once(`listed${script.constant(origin.uses)}`, `${script.constant(origin.uses)}()`)}[${origin.index}]`;
      case 'property':
        return script.member(`v${origin.parent.id}`, origin.key);
      case 'getter':
      case 'setter':
        return `descriptorOf(v${origin.parent.id}, ${script.constant(origin.key)})?.${origin.from.slice(0, 3)}`;
      case 'keys':
        return `keysOf(v${origin.parent.id})`;
      case 'equality':
        return `v${origin.parent.id} === v${origin.other.id}`;
      case 'variable': {
        const { parent, name } = origin;
        const names = this.translated.inputs.all.flatMap((one) =>
          one.origin.from === 'variable' && one.origin.parent === parent ? one.origin.name : [],
        );
        return `${this.once(`variables${parent.id}`, `variablesOf(v${parent.id}, ${script.constant(names)})`)}.get(${script.constant(name)})`;
      }
    }
  }

  /** That an array has nothing of its own in place of what the code takes from its prototype. */
  readonly checkArray = (value: string, sample: unknown): string => {
    const { script } = this;
    const isTyped = ArrayBuffer.isView(sample) && 'BYTES_PER_ELEMENT' in sample;
    const tests = [...this.translated.inputs.arrayMembers].flatMap((key) => {
      const prototype = Object.getPrototypeOf(sample) as object;
      const [getter, member] = [ARRAY_GETTERS.get(key), descriptorOf(prototype, key)];
      if (getter && (key === 'length' || key === 'byteLength'))
        return isTyped
          ? `${script.member(value, key)} === ${script.constant(getter)}(${value})`
          : [];
      if (key === PROTOTYPE || member?.get)
        return `getPrototypeOf(${value}) === ${script.constant(prototype)}`;
      const isExpando = member === undefined && Object.hasOwn(sample as object, key);
      return isExpando ? [] : `${script.member(value, key)} === ${script.constant(member?.value)}`;
    });
    return [...new Set(tests)].join(' && ') || 'true';
  };

  private array({ id, sample }: Input, index: number, name: string): void {
    const { script } = this;
    const kind = script.constant(name);
    if (name.endsWith('Array')) {
      script.add(`const a${index} = v${id};`);
      script.expect(`arrayKind(v${id}) === ${kind}`);
    } else {
      script.add(`const a${index} = bytesOf(v${id}, ${kind});`);
      script.expect(`a${index} !== undefined`);
    }
    script.expect(this.checkArray(`v${id}`, sample));
    this.writes.push(`if (lengthOf(a${index}) === 0 && isDead(a${index})) return MISS;`);
  }

  private check(input: Input): void {
    const { script, writes } = this;
    const { id, expects, sample, pinned, origin } = input;
    const v = `v${id}`;
    const isObject = `typeof ${v} === 'object' && ${v} !== null`;
    if (pinned || (expects.is === 'value' && origin.from !== 'constant'))
      script.expect(`is(${v}, ${script.constant(sample)})`);
    switch (expects.is) {
      case 'same':
        script.expect(`${v} === v${expects.as.id}`);
        break;
      case 'string':
        script.expect(`typeof ${v} === 'string'`);
        break;
      case 'number':
        script.expect(`typeof ${v} === 'number'`);
        writes.push(`doubles[${expects.offset / 8}] = ${v};`);
        break;
      case 'boolean':
      case 'length':
        script.expect(
          expects.is === 'length'
            ? `typeof ${v} === 'number' && ${v} >>> 0 === ${v}`
            : `typeof ${v} === 'boolean'`,
        );
        writes.push(`words[${expects.offset / 4}] = +${v}; words[${expects.offset / 4 + 1}] = 0;`);
        break;
      case 'bigint': {
        const at = expects.offset / 4;
        script.expect(`typeof ${v} === 'bigint'`);
        writes.push(
          `if (!${script.constant(writerFor('int64'))}(${v}, ${at})) return MISS; words[${at + 2}] = words[${at + 3}] = ${v} < 0n ? -1 : 0;`,
        );
        break;
      }
      case 'register': {
        const { wrapper, type, offset } = expects;
        if (wrapper)
          script.expect(
            `${isObject} && getPrototypeOf(${v}) === ${script.constant(wrapper.make.prototype)}`,
          );
        script.add(`const r${id} = ${wrapper ? `${v}.register` : v};`);
        script.expect(`r${id} instanceof Register`);
        // Reading a forged register could run code that uses the stage, so they go before what bounds checks rely on.
        writes.unshift(
          `if (!${script.constant(writerFor(type))}(r${id}, ${offset / 4})) return MISS;`,
        );
        break;
      }
      case 'array':
        this.array(input, expects.index, expects.name);
        break;
      case 'handle':
        script.expect(
          `handleClassOf(${v}) === ${script.constant(expects.handles)} && getPrototypeOf(${v}) === ${script.constant(expects.prototype)}`,
        );
        break;
      case 'object':
      case 'list':
        script.expect(
          `${expects.is === 'list' ? `isArray(${v})` : isObject} && getPrototypeOf(${v}) === ${script.constant(expects.prototype)}`,
        );
        break;
      case 'function':
        script.expect(`textOf(${v}) === ${script.constant(expects.text)}`);
        break;
      default:
    }
  }

  readInputs(): void {
    for (const input of this.translated.inputs.all) {
      this.script.add(`const v${input.id} = ${this.expressionFor(input)};`);
      this.check(input);
    }
  }

  /** For a call with no context: it has nothing to copy, and no task but `**`. */
  private runPlain(run: string, arrays: string, values: string): void {
    const { script, translated } = this;
    const { entries } = translated.exits;
    script.add(`${run}(power, ${arrays});`, `const code = words[${ID}];`);
    const quick = [...entries.entries()]
      .filter(([, { gives, formats }]) => gives && formats[0] !== 'number')
      .slice(-MOST_QUICK_EXITS);
    for (const [code, { gives, formats }] of quick) {
      const number =
        formats[0] === 'f64'
          ? `doubles[${RESULT / 2}]`
          : `words[${RESULT + 1}] === words[${RESULT}] >> 31 ? words[${RESULT}] : words[${RESULT + 1}] * 2 ** 32 + (words[${RESULT}] >>> 0)`;
      script.add(`if (code === ${code}) return ${gives === 'number' ? number : 'undefined'};`);
    }
    const [table, call] = [
      script.constant(entries),
      `{ arrays: [${arrays}], values: [${values}], items: [] }`,
    ];
    script.add(
      `return ${script.constant(outcomeOf)}(${table}, code, ${script.constant(valuesOf)}(${table}, code), ${call});`,
    );
  }

  /** With `isLate`, others may have changed a list meanwhile. */
  private writeBack(isLate = false): void {
    const { script } = this;
    const { writeBacks, columns } = this.translated.inputs;
    // A setter that has appeared since could call the function again, so all values are read first.
    writeBacks.forEach(({ offset, assignments }, at) => {
      script.add(
        `const n${at} = call.view.getInt32(${offset}, true), w${at} = n${at} === 0 ? 0 : ${script.constant(assignments)}[n${at} - 1](call);`,
      );
    });
    writeBacks.forEach(({ object, key }, at) => {
      const write =
        key === CONTENTS
          ? `v${object.id}.length = w${at}.length; for (let k = 0; k < w${at}.length; k++) v${object.id}[k] = w${at}[k];`
          : `${script.member(`v${object.id}`, key)} = w${at};`;
      script.add(`if (n${at} !== 0) { ${write} }`);
    });
    for (const column of columns) if (column.written) writeColumnBack(script, column, isLate);
  }

  /** A context serves call after call. One that is in use, or whose call was cut short, is not there to be had. */
  private fillContext(title: string, isParallel: boolean): void {
    const { script, translated, writes } = this;
    const { inputs, workspace, generators, arena } = translated;
    script.add(
      `const call = spare ?? ${script.constant(contextMaker(title, { workspace, generators, arena }))}();`,
      'spare = undefined;',
    );
    for (const column of inputs.columns) copyColumn(script, column, this.checkArray);
    checkAliases(script, inputs);
    for (const { id, units } of inputs.all) {
      if (units !== undefined)
        script.add(
          `const a${units} = copyUnits(v${id}, call.roomFor(${units}, ${script.constant(Uint16Array)}, v${id}.length));`,
        );
    }
    if (workspace.index !== undefined && isParallel) {
      script.add('call.makeLanes(threads);');
      writes.push(`words[${STRIDE / 4}] = call.stride;`);
    }
    if (workspace.index !== undefined) script.add(`const a${workspace.index} = call.workspace;`);
    for (const { offset } of inputs.writeBacks)
      script.add(`call.view.setInt32(${offset}, 0, true);`);
  }

  private runInContext(run: string, arrays: readonly string[], state: string): void {
    const { script } = this;
    const { entries } = this.translated.exits;
    script.add(
      `const arrays = [${arrays.join(', ')}];`,
      `call.open(arrays, ${state});`,
      'let code, results;',
      `try {\n${run}(call.host, ${arrays.map((name, at) => (name === 'undefined' ? `arrays[${at}]` : name)).join(', ')});`,
      `results = ${script.constant(valuesOf)}(${script.constant(entries)}, (code = words[${ID}]));`,
      '} finally {\ncall.stop();',
    );
    this.writeBack();
    script.add(
      '}',
      `try { return ${script.constant(outcomeOf)}(${script.constant(entries)}, code, results, call); }`,
      'finally { call.close(); spare = call; }',
    );
  }

  private runDetached(run: NativeFunction, state: string, hasContext: boolean): void {
    const { script, translated } = this;
    const { inputs, workspace, exits } = translated;
    const plan: Plan = {
      run,
      exits,
      given: [
        ...inputs.all.flatMap(({ expects }) => (expects.is === 'array' ? expects.index : [])),
        ...inputs.columns.flatMap(({ kind, index }) => (kind === 'array' ? index : [])),
      ],
      lists: listsOf(translated),
      reachesBuffers:
        workspace.tasks.length > 0 &&
        ['buffer', 'byteOffset'].some((key) => inputs.arrayMembers.has(key)),
      obstacle: obstacleToAsync(translated),
    };
    const start = `return ${script.constant(detach)}(${script.constant(plan)}, manner, ${state}`;
    if (!hasContext) {
      script.add(`${start});`);
      return;
    }
    for (const column of inputs.columns) if (column.written) rememberColumn(script, column);
    script.add(`${start}, { call, recycle() { spare = call; }, writeBack() {`);
    this.writeBack(true);
    script.add('} });');
  }

  runCode(run: NativeFunction, startsDefault: boolean, title: string): Entries {
    const { script, writes } = this;
    const { inputs, workspace, generators, program, arena } = this.translated;
    const isParallel = program.functions.some((func) => func.isParallel);
    if (isParallel) {
      script.add(`const threads = manner.threads ?? ${fromUser(defaultThreads)};`);
      writes.push(
        `words[${THREADS / 4}] = threads; words[${WORKSPACE / 4}] = ${(workspace.index ?? -1) + 1};`,
      );
    }
    const hasContext =
      workspace.index !== undefined ||
      inputs.columns.length > 0 ||
      inputs.all.some(({ units }) => units !== undefined);
    if (hasContext) this.fillContext(title, isParallel);
    writes.push(`if ((${STARTS_DEFAULT}) !== ${String(startsDefault)}) return MISS;`);
    script.add(...writes);

    const buffers = [...generators.map(({ buffer }) => buffer), arena?.index];
    const arrays = Array.from({ length: inputs.arrayCount }, (_, at) =>
      buffers.includes(at) ? 'undefined' : `a${at}`,
    );
    const values = inputs.keepsValues ? inputs.all.map(({ id }) => `v${id}`).join(', ') : '';
    const items = inputs.columns.map(({ id }) => `items${id}`).join(', ');
    const now = script.apart(() => {
      if (hasContext) this.runInContext(script.constant(run), arrays, `[${values}], [${items}]`);
      else this.runPlain(script.constant(run), arrays.join(', '), values);
    });
    const later = script.apart(() => {
      const state = `{ arrays: [${arrays.join(', ')}], values: [${values}], items: [${items}] }`;
      this.runDetached(run, state, hasContext);
    });
    return { enter: script.finish(title, now), detach: script.finishLater(title, later) };
  }
}

/** The places among a call's arrays of those that are lists: of rows, or of generators' buffers. */
export const listsOf = ({ inputs, generators }: Translated): number[] => [
  ...inputs.columns.flatMap(({ kind, index }) => (kind === 'array' ? index : [])),
  ...generators.flatMap(({ isList, buffer }) => (isList ? (buffer ?? []) : [])),
];

/** A function of its own, so that its closure keeps nothing else alive. */
const contextMaker =
  (title: string, plan: ConstructorParameters<typeof CallContext>[1]) => (): CallContext =>
    new CallContext(title, plan);

export function entryToCode(
  translated: Translated,
  run: NativeFunction,
  startsDefault: boolean,
  title: string,
): Entries {
  const marshaller = new Marshaller(translated);
  marshaller.readInputs();
  return marshaller.runCode(run, startsDefault, title);
}

/** Where there is no machine code, the inputs still say whether a call has been translated, and so would not be refused. */
export function entryToFunction(translated: Translated, f: object, title: string): Entries {
  const marshaller = new Marshaller(translated);
  const { script } = marshaller;
  marshaller.readInputs();
  script.add(...marshaller.writes, `if (manner.mode === 'prepare') return;`);
  const enter = script.finish(title, [`return Reflect.apply(${script.constant(f)}, self, args);`]);
  return { enter, detach: enter };
}
