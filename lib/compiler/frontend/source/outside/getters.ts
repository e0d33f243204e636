// Which getters are read once when a call starts, and not inlined.
import { holds, pathOf } from '../syntax/check';
import { parse, sourceText } from '../syntax/parse';

/** Whether a getter only passes on a value that no compiled code can change, as those of a bundler's modules do. */
export function isPassive(getter: object, isOuter: boolean): boolean {
  const node = parse(getter)?.node;
  if (node === undefined) return true;
  const usesThis = holds(
    node,
    (one) =>
      one.type === 'MemberExpression' &&
      one.object.type === 'ThisExpression' &&
      one.property.type !== 'PrivateIdentifier',
  );
  const assigns = holds(
    node,
    ({ type }) => type === 'AssignmentExpression' || type === 'UpdateExpression',
  );
  const calls = holds(
    node,
    (one) => one.type === 'CallExpression' && !pathOf(one.callee)?.startsWith('cov_'),
  );
  const isRandom = /\b(random|now)\b/.test(sourceText(getter));
  const mentionsThis = holds(node, ({ type }) => type === 'ThisExpression');
  return !usesThis && !assigns && (!calls || (isOuter && !mentionsThis && !isRandom));
}
