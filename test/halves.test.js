const { checkHalves } = require('./halves');

('Float16Array' in globalThis ? test : test.skip)(
  'a Float16Array is taken wherever half floats are meant (needs Node 24)',
  checkHalves,
);
