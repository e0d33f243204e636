// The IR as text, for people who work on the compiler.
import type { Exit, Statement, Value } from './nodes';

function nameOf({ op, id, n, type, integer, data }: Value): string {
  if (op === 'context' || op === 'stack' || op === 'pool') return op;
  if (op === 'input') return `input[${n}]`;
  if (op !== 'const') return `v${id}`;
  if (data === undefined) return String(integer);
  return type[0] === 'f' ? `${n}:${type}` : `0x${Buffer.from(data).reverse().toString('hex')}`;
}

const list = (values: readonly Value[]): string => values.map(nameOf).join(', ');
const exitOf = ({ code, args }: Exit): string => `exit ${code} (${list(args)})`;

export function print(body: readonly Statement[]): string {
  const labels = new Map<Statement, string>();
  const lines: string[] = [];
  const visit = (statement: Statement, indent: string): void => {
    const line = (text: string): number => lines.push(indent + text);
    switch (statement.kind) {
      case 'value': {
        const { op, type, args, n, intrinsic } = statement;
        const result = type === 'void' ? '' : `${nameOf(statement)}: ${type} = `;
        line(`${result}${intrinsic?.name ?? op}${n === 0 ? '' : `.${n}`}(${list(args)})`);
        return;
      }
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
        line(`block b${labels.size - 1} -> (${list(statement.results)})`);
        break;
      case 'loop':
        line(`loop (${list(statement.params)}) from (${list(statement.inits)})`);
    }
    for (const inner of statement.body) visit(inner, `${indent}  `);
    if (statement.kind === 'loop' && statement.next) line(`  again (${list(statement.next)})`);
  };
  for (const statement of body) visit(statement, '');
  return lines.join('\n');
}
