// Every maths function by every route under every MXCSR mode, on every target.
const { FUNCTIONS, MODES, checkModes, routesOf } = require('../maths/modes');
const { describeTargets } = require('../support/targets');

describeTargets('maths under MXCSR', () => {
  const simd = require('../..');
  const routes = routesOf(simd);

  describe.each(Object.keys(routes))('by %s', (route) => {
    test.each(FUNCTIONS.map((f) => [f.name, f]))('%s', (_, f) => {
      const run = routes[route](f);
      if (run) checkModes(simd, f, run, MODES);
    });
  });
});
