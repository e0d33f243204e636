// The smallest kernel that runs one intrinsic with every argument changing from vector to vector.
const { isVector, scalarFrom, vectorFrom } = require('./support');

const MOST_STREAMS = 7;

function probeOf(simd, { name, parameters: declared, returns }, dice) {
  const types = declared.filter(({ values }) => !values).map(({ type }) => type);
  const streams = types.slice(0, MOST_STREAMS).map((type) => (isVector(type) ? type : '__m128i'));
  // Most large shift counts give only zeros.
  const immediates = declared.map(
    ({ values }) => values && dice.pick(dice.below(2) ? values : values.slice(0, 16)),
  );
  const body = (...inputs) => {
    let next = 0;
    const args = declared.map(({ type }, index) => {
      if (type === 'immediate') return immediates[index];
      const input = inputs[next++ % MOST_STREAMS];
      return isVector(type) ? input : scalarFrom(simd, type, input);
    });
    return [vectorFrom(simd, returns, simd[name](...args))];
  };
  return {
    parameters: streams.length > 0 ? streams : ['__m128i'],
    body,
    output: isVector(returns) ? returns : '__m128i',
  };
}

module.exports = { probeOf };
