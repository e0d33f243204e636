// One loop for each engine and form.

template <class Source, class Sink>
__attribute__((noinline)) void Run(Engine& engine, size_t blocks, const Sink& initial) {
  Sink sink = initial;
  Source::Run(engine, blocks, sink);
}

template <class Source, class Real>
void RunUniform(Engine& engine, const Distribution& d, size_t blocks, uint8_t* out) {
  const auto low = static_cast<Real>(d.a), high = static_cast<Real>(d.b);
  const Real last = std::max(low, Previous(high));
  const UniformSink<Real> sink{
      {out}, low, high, high - low, last, low == 0 && high == 1, low < 0 && high > 0};
  Run<Source>(engine, blocks, sink);
}

template <class Source, class Real>
__attribute__((noinline)) void RunNormal(Engine& engine, const Distribution& d, size_t blocks,
                                         uint8_t* out) {
  using Batch = typename Source::Batch;
  const size_t length = BlockLength(engine.kind), most = kChunkLength / length;
  Batch batches[kChunkLength / kLanes32];
  // With |z| below 16, only such a deviation can overflow in a product that the mean brings back
  // into range. Working on halves avoids that, and changes no other result: they are exact here.
  const bool halved = d.b > std::numeric_limits<Real>::max() / 16 && (d.a > 1 || d.a < -1);
  const Real share = halved ? 0.5 : 1;
  Normals<Real, Batch> normals(static_cast<Real>(d.a) * share, static_cast<Real>(d.b) * share);
  for (size_t done = 0; done < blocks; done += most) {
    const size_t now = std::min(most, blocks - done);
    Run<Source>(engine, now, BatchSink<Batch>{batches});
    normals.Convert(batches, now * length / kLanes32, out + done * length * sizeof(Real));
  }
  normals.FinishTails();
  for (size_t at = 0; halved && at < blocks * length * sizeof(Real); at += kBytes) {
    Store(out + at, Load<decltype(Splat(share))>(out + at) * 2);
  }
}

template <class Source>
void BlocksOf(Engine& engine, Form form, const Distribution& d, size_t blocks, uint8_t* out) {
  switch (form) {
    case Form::kNothing:
      return Run<Source>(engine, blocks, NothingSink{});
    case Form::kBits32:
      return Run<Source>(engine, blocks, BitsSink<Form::kBits32>{{out}});
    case Form::kBits64:
      return Run<Source>(engine, blocks, BitsSink<Form::kBits64>{{out}});
    case Form::kWords:
      return Run<Source>(engine, blocks, BitsSink<Form::kWords>{{out}});
    case Form::kBytes:
      return Run<Source>(engine, blocks, BytesSink{out});
    case Form::kScaled:
      return Run<Source>(engine, blocks, ScaledSink{{out}, static_cast<uint32_t>(d.first), d.span});
    case Form::kUniformFloat:
      return RunUniform<Source, float>(engine, d, blocks, out);
    case Form::kUniformDouble:
      return RunUniform<Source, double>(engine, d, blocks, out);
    case Form::kNormalFloat:
      return RunNormal<Source, float>(engine, d, blocks, out);
    case Form::kNormalDouble:
      return RunNormal<Source, double>(engine, d, blocks, out);
  }
}

void Blocks(Engine& engine, Form form, const Distribution& d, size_t blocks, uint8_t* out) {
  switch (engine.kind) {
    case EngineKind::kMcg59:
      return BlocksOf<Mcg59Engine>(engine, form, d, blocks, out);
    case EngineKind::kMt19937:
      return BlocksOf<TwisterEngine>(engine, form, d, blocks, out);
    case EngineKind::kXoshiro:
      return BlocksOf<XoshiroEngine>(engine, form, d, blocks, out);
    case EngineKind::kXoshiro128:
      return BlocksOf<Xoshiro128Engine>(engine, form, d, blocks, out);
    case EngineKind::kPhilox:
      return BlocksOf<PhiloxEngine>(engine, form, d, blocks, out);
    default:
      return BlocksOf<PrimeEngine>(engine, form, d, blocks, out);
  }
}
