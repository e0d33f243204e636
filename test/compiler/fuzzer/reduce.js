// Makes a failing program smaller for as long as it fails in the same way.
const { childrenOf, parse, walk } = require('./reference');

const isStatement = ({ type }) => /Statement|Declaration|SwitchCase/.test(type);

/** Each text that has one node of `text` dropped, or replaced by a part of it or by a constant. */
function candidatesOf(text) {
  const edits = [];
  walk(parse(text), (node, parent) => {
    const offer = (replacement, end = node.end) => edits.push([node.start, end, replacement]);
    if (parent === undefined) return;
    const comma = /^\s*,/.exec(text.slice(node.end));
    if (comma) offer('', node.end + comma[0].length);
    else if (isStatement(node) || parent.type === 'ArrayExpression') offer('');
    for (const child of childrenOf(node)) {
      if (isStatement(child) === isStatement(node)) offer(text.slice(child.start, child.end));
    }
    if (node.type === 'BlockStatement') offer(text.slice(node.start + 1, node.end - 1));
    if (node.type.endsWith('Expression')) for (const leaf of ['0', '1', '1n']) offer(leaf);
  });
  return edits.map(
    ([from, to, replacement]) =>
      () =>
        text.slice(0, from) + replacement + text.slice(to),
  );
}

/** `fails` must give false for a text that is no program. */
function reduce(text, fails) {
  for (let before = Infinity; text.length < before;) {
    before = text.length;
    let candidates = candidatesOf(text);
    for (let at = 0; at < candidates.length; at++) {
      const smaller = candidates[at]();
      if (smaller.length >= text.length || !fails(smaller)) continue;
      text = smaller;
      candidates = candidatesOf(text);
      at--;
    }
  }
  return text.replace(/\n\s*\n/g, '\n');
}

module.exports = { reduce };
