// The IR as text, for people who work on the compiler.
import { lanesNumbered } from './lanes';
import type { Exit, Func, Statement, Value } from './nodes';

export function nameOf({ op, id, n, type, integer, data }: Value): string {
  if (op === 'context' || op === 'stack' || op === 'pool') return op;
  if (op === 'input' || op === 'length' || op === 'parameter') return `${op}[${n}]`;
  if (op !== 'const') return `v${id}`;
  if (type === 'number') return Object.is(n, -0) ? '-0' : String(n);
  if (data === undefined) return type === 'bigint' ? `${integer}n` : String(integer);
  return type[0] === 'f' ? `${n}:${type}` : `0x${Buffer.from(data).reverse().toString('hex')}`;
}

const list = (values: readonly Value[]): string => values.map(nameOf).join(', ');
const typed = (values: readonly Value[]): string =>
  values.map((value) => `${nameOf(value)}: ${value.type}`).join(', ');
const exitOf = ({ code, args }: Exit): string => `exit ${code} (${list(args)})`;

function valueLine(value: Value): string {
  const { op, type, args, n, intrinsic, callee, safety, position } = value;
  const result = type === 'void' && !callee ? '' : `${typed([value])} = `;
  const lanes = op.startsWith('lanes') ? lanesNumbered(n) : undefined;
  const suffix = lanes ? `.${lanes.lane}x${lanes.count}` : n === 0 ? '' : `.${n}`;
  const name = callee ? `call ${callee.name}` : (intrinsic?.name ?? lanes?.op ?? op);
  const notes = [
    position && `line ${position.line}`,
    typeof safety === 'object' ? `checked by ${nameOf(safety)}` : safety,
  ].filter((note) => note !== undefined);
  const text = `${result}${name}${suffix}(${list(args)})`;
  return notes.length === 0 ? text : `${text}  ; ${notes.join(', ')}`;
}

export function print(body: readonly Statement[], margin = ''): string {
  const labels = new Map<Statement, string>();
  const lines: string[] = [];
  const visit = (statement: Statement, indent: string): void => {
    const line = (text: string): number => lines.push(indent + text);
    switch (statement.kind) {
      case 'value':
        line(valueLine(statement));
        return;
      case 'exit':
        line(exitOf(statement));
        return;
      case 'return':
        line(`return (${list(statement.args)})`);
        return;
      case 'guard':
        line(`unless ${nameOf(statement.condition)} ${exitOf(statement.exit)}`);
        return;
      case 'jump':
        line(`jump ${labels.get(statement.target) ?? '?'} (${list(statement.args)})`);
        return;
      case 'when':
        line(`${statement.cold ? 'seldom ' : ''}when ${nameOf(statement.condition)}`);
        break;
      case 'block':
        labels.set(statement, `b${labels.size}`);
        line(`block b${labels.size - 1} -> (${typed(statement.results)})`);
        break;
      case 'loop':
        line(`loop (${typed(statement.params)}) from (${list(statement.inits)})`);
    }
    for (const inner of statement.body) visit(inner, `${indent}  `);
    if (statement.kind === 'loop' && statement.next) line(`  again (${list(statement.next)})`);
  };
  for (const statement of body) visit(statement, margin);
  return lines.join('\n');
}

export const printFunction = ({ name, params, body }: Func): string =>
  `function ${name}(${typed(params)})\n${print(body, '  ')}`;
