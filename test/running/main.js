// `node test/running/main.js [pattern]` runs the scenarios with no test runner, as the sanitizers and
// other platforms need. It prints how many have passed.
const SCENARIOS = { ...require('./async'), ...require('./parallel'), ...require('./stopping') };

async function main(pattern = '') {
  const names = Object.keys(SCENARIOS).filter((name) => new RegExp(pattern).test(name));
  process.exitCode = 1;
  for (const name of names) {
    console.log(name);
    await SCENARIOS[name]();
  }
  console.log(`${names.length} passed`);
  process.exitCode = 0;
}

main(process.argv[2]);
