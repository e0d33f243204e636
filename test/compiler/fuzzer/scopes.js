// Programs in which one name means several things, so that only JavaScript's scope rules read
// them rightly.

function scopesFor(g) {
  function shadowing(nesting) {
    const [a, f, t] = [g.pick(g.scope.int), g.fresh('helper'), g.fresh('t')];
    const value = g.int(1);
    const block = () => g.block(nesting);
    /** Adds to a result that nothing hides. */
    const withResult = (make) => {
      const result = g.fresh('int');
      const text = `let ${result} = 0;\n${make((seen) => `${result} = (${result} * 31 + ${seen}) | 0;`)}`;
      g.scope.int.push(result);
      return text;
    };
    const rare = (text) => {
      g.mayBeRefused = true;
      return text;
    };
    return withResult((see) =>
      g.oneOf(
        () => `{ const ${t} = ${value}; { let ${a} = ${t}; ${block()} ${see(a)} } }`,
        () =>
          `{ const ${f} = () => ${a}++; { let ${a} = 5; ${see(`${f}()`)} ${block()} ${see(a)} } }`,
        () => `{ const ${f} = (${a}) => { ${a} += 2; return ${a}; }; ${see(`${f}(${value})`)} }`,
        () =>
          `{ const ${f} = () => { ${a} = 4; if (flag) { var ${a} = 9; } return ${a}; }; ${see(`${f}()`)} }`,
        () =>
          `{ const ${f} = (p, q = () => p) => { var p = 6; return q() + p; }; ${see(`${f}(${value})`)} }`,
        () => `{ const ${f} = (p = ${a}) => { let ${a} = 8; return p - ${a}; }; ${see(`${f}()`)} }`,
        () =>
          `for (let ${a} = 0; ${a} < (TABLE[1] & 3); ${a}++) { ${see(a)} { let ${a} = 7; ${see(a)} } }`,
        () => `switch (${a} & 1) { case 1: ${see(1)} default: let ${a} = 3; ${see(a)} }`,
        () => `{ ${see(`${f}(2)`)} function ${f}(k) { return k + ${a}; } }`,
        () =>
          `{ const ${t} = mix(${a}); { const mix = (k) => k ^ 5, first = ${t}; ${see('mix(first)')} } }`,
        () =>
          `{ const Math = { abs: (k) => k + 1 }, TABLE = bytes; ${see(`Math.abs(${a}) + TABLE.length`)} }`,
        () =>
          `{ const ${f} = function mix(k) { return k + 1; }; ${see(`${f}(${a}) ^ mix(${a})`)} }`,
        // Each iteration has its own copy of the counter, and so has the initialiser.
        () => {
          const bound = g.pick(['3', '(TABLE[2] & 3)']);
          return g.oneOf(
            () =>
              `for (let k = 0; k < ${bound}; k++) { const ${f} = () => k++; ${see(`${f}()`)} ${see('k')} }`,
            () => `for (let k = 0; (() => k < ${bound})(); (() => k++)()) ${see('k')}`,
            () => rare(`for (let k = 0, ${f} = () => k; k < ${bound}; k++) ${see(`${f}() + k`)}`),
            () => rare(`for (let k = 0, ${f} = () => ++k; k < ${bound}; k++) ${see(`${f}() + k`)}`),
            () => `for (var ${t} = 0, ${f} = () => ${t}; ${t} < ${bound}; ${t}++) ${see(`${f}()`)}`,
          );
        },
        // In sloppy mode a function in a block also assigns to a variable of the function around it.
        () => {
          const inner = `{ function ${f}() { return 2; } ${see(`${f}()`)} }`;
          const block = g.pick([inner, `if (flag) ${inner}`]);
          return rare(
            `(() => { function ${f}() { return 1; } ${see(`${f}()`)} ${block} ${see(`${f}()`)} })();`,
          );
        },
      ),
    );
  }

  return { shadowing };
}

module.exports = { scopesFor };
