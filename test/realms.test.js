// A test runner or a hot reloader loads the package again and again, each time in a new realm.
const { execFileSync } = require('node:child_process');

/** Runs in a process of its own, since it needs `gc`. */
async function main(entry) {
  // V8's optimiser keeps a function alive while it works on it, in another thread.
  const collect = async () => {
    for (let turn = 0; turn < 30; turn++)
      await new Promise((go) => setTimeout(go, 30)).then(global.gc);
  };
  const unload = () => {
    for (const [file, loaded] of Object.entries(require.cache)) {
      loaded.children.length = 0;
      if (!file.endsWith('.node')) delete require.cache[file];
    }
    module.children.length = 0;
  };
  const load = () => {
    const { _mm_add_ps, _mm_set1_ps, compile, kernel } = require(entry);
    const twice = kernel(['__m128'], (x) => _mm_add_ps(x, x));
    const first = compile((xs) => xs[0]);
    const run = () => first(twice(new Float32Array(4), _mm_set1_ps(21).f32));
    run();
    const { words } = require(`${entry}/../intrinsics/stage`);
    // As a realm's frame does, through its prototype and the realm's global object.
    words.realm = run;
    return { run, frame: new WeakRef(words) };
  };
  const dropped = [1, 2].map(() => [load().frame, unload()][0]);
  const { run } = load();
  unload();
  await collect();
  console.log(JSON.stringify([dropped.map((frame) => frame.deref() === undefined), run()]));
}

test('a copy of the package is collected when nothing uses it, and not before', () => {
  const script = `(${main})(${JSON.stringify(require.resolve('..'))})`;
  const output = execFileSync(process.execPath, ['--expose-gc', '-e', script]);
  expect(JSON.parse(output)).toEqual([[true, true], 42]);
});
