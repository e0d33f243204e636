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
        // The base class has run the async hooks by now, and no more JavaScript runs.
        job_(info, 7),
        threads_(IndexOf(info.Env(), info[6], rng::kMostThreads, "threads")),
        bytes_(job_.count * rng::ResultBytes(job_.distribution)),
        results_(new uint8_t[bytes_]) {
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
    rng::Fill(job_.target, job_.engine, job_.distribution, job_.count, results_.get(), threads_);
  }

  void OnOK() override {
    const View state = ViewOf(Env(), state_.Value()), out = ViewOf(Env(), out_.Value());
    const bool whole = out.bytes == bytes_ && state.bytes == rng::StateBytes(job_.engine.kind);
    if (whole) {
      if (bytes_ > 0) std::memcpy(out.data, results_.get(), bytes_);
      WriteEngine(job_.engine, state);
    }
    // This fails only in a worker that is stopping, where nobody waits for the answer.
    napi_resolve_deferred(Env(), deferred_, Napi::Boolean::New(Env(), whole));
  }

  Job job_;  // its views are stale
  size_t threads_, bytes_;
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
