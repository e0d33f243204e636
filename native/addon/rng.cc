// types/addon/rng.d.ts describes these functions. None of them runs JavaScript, so the views that
// they take stay good until they return.
#include <vector>

#include "addon/exports.h"
#include "addon/rng_arguments.h"
#include "rng/fill.h"
#include "rng/lists.h"
#include "rng/window.h"
#include "system/pages.h"

namespace immintrin::addon {
namespace {

std::vector<uint64_t> SeedsOf(napi_env env, napi_value value) {
  const View view = ViewOf(env, value);
  if (view.type == napi_uint32_array) {
    const auto* const words = reinterpret_cast<const uint32_t*>(view.data);
    return {words, words + view.length};
  }
  if (view.type != napi_biguint64_array) throw Napi::TypeError::New(env, "expected unsigned seeds");
  const auto* const words = reinterpret_cast<const uint64_t*>(view.data);
  return {words, words + view.length};
}

void Seed(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const View state = ViewOf(env, info[0]);
  const auto kind = static_cast<rng::EngineKind>(
      IndexOf(env, info[1], static_cast<size_t>(rng::kLastEngine), "engine"));
  const std::vector<uint64_t> seeds = SeedsOf(env, info[2]);
  rng::Engine engine;
  if (state.bytes != rng::StateBytes(kind) ||
      !rng::Seed(engine, kind, seeds.data(), seeds.size(), WordOf(env, info[3]))) {
    throw Napi::RangeError::New(env, "the state or the seeds have the wrong length");
  }
  WriteEngine(engine, state);
}

void Skip(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const cpu::Target target = TargetOf(env, info[0]);
  rng::Engine engine;
  const View state = ReadEngine(env, info[1], engine);
  const uint64_t count = WordOf(env, info[2]);
  if (count > rng::kLongestSkip) throw Napi::RangeError::New(env, "cannot skip more than 2^63");
  rng::Skip(target, engine, count);
  WriteEngine(engine, state);
}

void Leapfrog(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  rng::Engine engine;
  const View state = ReadEngine(env, info[0], engine);
  if (!rng::IsCongruential(engine.kind)) throw Napi::TypeError::New(env, "cannot leapfrog");
  rng::Leapfrog(engine, static_cast<uint32_t>(IndexOf(env, info[1], UINT32_MAX, "first")),
                static_cast<uint32_t>(IndexOf(env, info[2], UINT32_MAX, "stride")));
  WriteEngine(engine, state);
}

template <bool kPeek>
void Fill(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  Job job(info, 8);
  rng::Skip(job.target, job.engine, IndexOf(env, info[6], UINT32_MAX, "skip"));
  if (kPeek) {
    const size_t count = IndexOf(env, info[7], job.count, "count");
    WriteEngine(job.engine, job.state);
    rng::Fill(job.target, job.engine, job.distribution, count, job.out.data, 1);
  } else {
    const size_t threads = IndexOf(env, info[7], rng::kMostThreads, "threads");
    rng::Fill(job.target, job.engine, job.distribution, job.count, job.out.data, threads);
    WriteEngine(job.engine, job.state);
  }
}

void Tune(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const Job job(info, 8);
  const View room = ViewOf(env, info[7]);
  if (rng::HasRows(job.distribution.law) || room.bytes != sizeof(rng::Window) ||
      reinterpret_cast<uintptr_t>(room.data) % alignof(rng::Window) != 0) {
    throw Napi::TypeError::New(env, "expected a law of single values, and room for a window");
  }
  auto& window = *reinterpret_cast<rng::Window*>(room.data);
  window.target = job.target;
  window.distribution = job.distribution;
  window.threads = IndexOf(env, info[6], rng::kMostThreads, "threads");
  window.end = window.run = 0;
  window.tuned = 1;
}

void Sample(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const cpu::Target target = TargetOf(env, info[0]);
  rng::Engine engine;
  const View state = ReadEngine(env, info[1], engine);
  const View out = ViewOf(env, info[2]);
  const uint64_t total = WordOf(env, info[3]);
  const bool narrow = out.type == napi_uint32_array && total <= UINT32_MAX;
  const bool wide = out.type == napi_float64_array && total <= uint64_t{1} << 53;
  if (!(narrow || wide) || out.length > total) {
    throw Napi::RangeError::New(env, "expected doubles or words, and no more than there are items");
  }
  if (narrow) {
    rng::SampleIndices(target, engine, static_cast<uint32_t>(total), out.length,
                       reinterpret_cast<uint32_t*>(out.data));
  } else {
    rng::SampleIndices(target, engine, total, out.length, reinterpret_cast<double*>(out.data));
  }
  WriteEngine(engine, state);
}

void Prefault(const Napi::CallbackInfo& info) {
  const View array = ViewOf(info.Env(), info[0]);
  system::Prefault(array.data, array.bytes);
}

void Shuffle(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const cpu::Target target = TargetOf(env, info[0]);
  rng::Engine engine;
  const View state = ReadEngine(env, info[1], engine);
  const View array = ViewOf(env, info[2]);
  if (array.length < 2) return;
  rng::Shuffle(target, engine, array.data, array.length, array.bytes / array.length);
  WriteEngine(engine, state);
}

}  // namespace

void ExportRng(Napi::Env env, Napi::Object exports) {
  auto state_words = Napi::Array::New(env);
  for (uint32_t kind = 0; kind <= static_cast<uint32_t>(rng::kLastEngine); ++kind) {
    state_words.Set(kind, rng::StateBytes(static_cast<rng::EngineKind>(kind)) / sizeof(uint32_t));
  }
  auto functions = Napi::Object::New(env);
  functions.Set("stateWords", state_words);
  functions.Set("drawBufferBytes", sizeof(rng::DrawBuffer));
  functions.Set("windowBytes", sizeof(rng::Window));
  functions.Set("tune", Napi::Function::New<Tune>(env, "tune"));
  functions.Set("seed", Napi::Function::New<Seed>(env, "seed"));
  functions.Set("skip", Napi::Function::New<Skip>(env, "skip"));
  functions.Set("leapfrog", Napi::Function::New<Leapfrog>(env, "leapfrog"));
  functions.Set("fill", Napi::Function::New<Fill<false>>(env, "fill"));
  functions.Set("peek", Napi::Function::New<Fill<true>>(env, "peek"));
  functions.Set("shuffle", Napi::Function::New<Shuffle>(env, "shuffle"));
  functions.Set("sample", Napi::Function::New<Sample>(env, "sample"));
  functions.Set("prefault", Napi::Function::New<Prefault>(env, "prefault"));
  ExportFillLater(env, functions);
  exports.Set("rng", functions);
}

}  // namespace immintrin::addon
