// A fill on the thread pool. Node-API cannot keep an array's memory from being transferred or
// shrunk, so the pool writes to memory of our own, and the JavaScript thread copies that to the
// array if it is still whole.
#include <cstring>
#include <memory>

#include "addon/rng_arguments.h"
#include "rng/fill.h"

namespace immintrin::addon {
namespace {

class LaterFill : public Napi::AsyncWorker {
 public:
  explicit LaterFill(const Napi::CallbackInfo& info)
      : AsyncWorker(info.Env(), "immintrin:fill"),
        target_(TargetOf(info.Env(), info[0])),
        threads_(IndexOf(info.Env(), info[6], rng::kMostThreads, "threads")) {
    // The base class has run the async hooks by now, and no more JavaScript runs.
    ReadEngine(info.Env(), info[1], engine_);
    const View out = ViewOf(info.Env(), info[2]);
    distribution_ = DistributionOf(info, 3, engine_, out);
    count_ = out.length;
    bytes_ = out.bytes;
    results_.reset(new uint8_t[bytes_]);
    state_ = Napi::Persistent(info[1].As<Napi::Object>());
    out_ = Napi::Persistent(info[2].As<Napi::Object>());
  }

  napi_value Promise() {
    napi_value promise = nullptr;
    if (napi_create_promise(Env(), &deferred_, &promise) != napi_ok) throw Napi::Error::New(Env());
    return promise;
  }

 private:
  void Execute() override {
    rng::Fill(target_, engine_, distribution_, count_, results_.get(), threads_);
  }

  void OnOK() override {
    const View state = ViewOf(Env(), state_.Value()), out = ViewOf(Env(), out_.Value());
    const bool whole = out.bytes == bytes_ && state.bytes == rng::StateBytes(engine_.kind);
    if (whole) {
      if (bytes_ > 0) std::memcpy(out.data, results_.get(), bytes_);
      WriteEngine(engine_, state);
    }
    // This fails only in a worker that is stopping, where nobody waits for the answer.
    napi_resolve_deferred(Env(), deferred_, Napi::Boolean::New(Env(), whole));
  }

  cpu::Target target_;
  size_t threads_;
  rng::Engine engine_;
  rng::Distribution distribution_;
  size_t count_ = 0, bytes_ = 0;
  std::unique_ptr<uint8_t[]> results_;
  Napi::ObjectReference state_, out_;
  napi_deferred deferred_ = nullptr;
};

Napi::Value FillLater(const Napi::CallbackInfo& info) {
  auto fill = std::make_unique<LaterFill>(info);
  const napi_value promise = fill->Promise();
  // It deletes itself when it is done.
  fill.release()->Queue();
  return {info.Env(), promise};
}

}  // namespace

void ExportFillLater(Napi::Env env, Napi::Object functions) {
  functions.Set("fillLater", Napi::Function::New<FillLater>(env, "fillLater"));
}

}  // namespace immintrin::addon
