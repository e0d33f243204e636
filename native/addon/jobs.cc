// Calls of kernels and functions on the pool's threads. Such a call touches no JavaScript: it
// sends its number to the event loop when it has a task to ask for, and when it has ended.
#include "addon/jobs.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <tuple>

#include "addon/loaded.h"
#include "kernel/pool.h"
#include "kernel/snapshot.h"
#include "system/monitor.h"

namespace immintrin::addon {
namespace {

using kernel::CallStack;
using kernel::Function;
using kernel::Kernel;
namespace pool = kernel::pool;

// The items of the list that describes a call. A reference to it keeps them all alive.
enum Part : uint32_t { kRun, kArrays, kCopies, kHost, kDone };

// A kernel or a function, with the memory of one call's arrays.
class Callee {
 public:
  Callee(Napi::Env env, napi_value run, const Napi::Value& list)
      : kernel_(Loaded<Kernel>::Of(env, run)), function_(Loaded<Function>::Of(env, run)) {
    if (kernel_ == nullptr && function_ == nullptr) {
      throw Napi::TypeError::New(env, "expected a kernel or a function that has been loaded");
    }
    const size_t count =
        kernel_ ? kernel_->machine.array_count() : function_->machine.array_count();
    std::vector<napi_value> values(count);
    for (uint32_t i = 0; i < count; ++i) values[i] = list.As<Napi::Object>().Get(i);
    if (kernel_ != nullptr) {
      for (napi_value value : values) arrays_.push_back(BufferOf(env, value));
    } else {
      CallArrays arrays(env, values.data(), function_->machine);
      arrays_.assign(arrays.data(), arrays.data() + count);
      rows_ = arrays.TakeRows();
    }
  }

  const Exchange& exchange() const { return kernel_ ? kernel_->exchange : function_->exchange; }

  size_t ExchangeBytes() const {
    return kernel_ ? kernel_->machine.ExchangeBytes() : function_->machine.ExchangeBytes();
  }

  std::optional<kernel::Misfit> Check() const {
    return kernel_ ? kernel_->machine.Check(arrays_.data()) : std::nullopt;
  }

  int32_t Probe(napi_env env, kernel::Host& host) const {
    return function_ == nullptr ? kernel::kProbed
                                : function_->machine.Probe(*function_->stack, exchange().Open(env),
                                                           arrays_.data(), host);
  }

  int32_t Call(CallStack& stack, const Buffer& exchange, kernel::Host& host) const {
    if (kernel_) return kernel_->machine.Call(stack, exchange, arrays_.data(), host, false);
    int32_t exit = 0;
    function_->machine.Call(stack, exchange, arrays_.data(), host, [&](int32_t code) {
      exit = code;
      return &exchange;
    });
    return exit;
  }

 private:
  Loaded<Kernel>* kernel_;
  Loaded<Function>* function_;
  std::vector<Buffer> arrays_;
  std::vector<Buffer> rows_;
};

class NoHost final : public kernel::Host {
 public:
  int32_t Ask(Request& /*request*/) noexcept override { return kernel::kStopped; }
  int32_t Poll() noexcept override { return kernel::kStopped; }
};

// What the threads and the event loop share. The monitor also guards each job's state.
struct Mailbox {
  system::Monitor monitor;
  napi_threadsafe_function bell = nullptr;
  bool is_closed = false;
};

class Job final : public pool::Task, public kernel::Host {
 public:
  Job(Mailbox& mailbox, uintptr_t id, const Napi::Object& parts)
      : mailbox_(mailbox),
        id_(id),
        parts_(Napi::Persistent(parts)),
        callee_(parts.Env(), parts.Get(kRun), parts.Get(kArrays)) {
    const Napi::Env env = parts.Env();
    if (callee_.Check()) throw Napi::RangeError::New(env, "the arrays do not fit together");
    const auto copies = parts.Get(kCopies).As<Napi::Array>();
    for (uint32_t i = 0; i < copies.Length(); ++i) {
      snapshots_.emplace_back(BufferOf(env, copies.Get(i)));
    }
    const Buffer& stage = callee_.exchange().Open(env);
    exchange_.assign(stage.data, stage.data + std::min(stage.bytes, callee_.ExchangeBytes()));
  }
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job() = default;

  // These three are for the pool's thread.

  void Run(CallStack& stack) noexcept override {
    int32_t exit = kernel::kOutOfMemory;
    try {
      for (kernel::Snapshot& snapshot : snapshots_) snapshot.Take();
      if (stack.Reserve()) exit = callee_.Call(stack, {exchange_.data(), exchange_.size()}, *this);
    } catch (const std::exception&) {
      exit = kernel::kOutOfMemory;
    }
    if (!is_aborted_) {
      for (kernel::Snapshot& snapshot : snapshots_) snapshot.Compare();
    }
    const std::lock_guard lock(mailbox_.monitor);
    End(exit);
  }

  int32_t Ask(Request& request) noexcept override {
    const std::lock_guard lock(mailbox_.monitor);
    if (is_aborted_) return kernel::kStopped;
    request_ = &request;
    Ring();
    while (request_ != nullptr && !mailbox_.is_closed) mailbox_.monitor.Wait();
    return std::exchange(request_, nullptr) == nullptr ? answer_ : kernel::kStopped;
  }

  int32_t Poll() noexcept override { return is_aborted_ ? kernel::kStopped : 0; }

  // The rest are for the JavaScript thread.

  void Abort() {
    is_aborted_ = true;
    if (pool::Withdraw(*this) == 0) return;
    const std::lock_guard lock(mailbox_.monitor);
    End(kernel::kStopped);
  }

  // With the lock.
  bool has_ended() const { return has_ended_; }

  // Answers the task that it waits for. False if it waits for none.
  bool Serve(Napi::Env env) {
    const std::lock_guard lock(mailbox_.monitor);
    if (request_ == nullptr) return false;
    Request& request = *request_;
    int32_t answer = kernel::kStopped;
    if (!is_aborted_) {
      const system::Unlocked unlocked(mailbox_.monitor);
      napi_value host = nullptr;
      if (napi_get_element(env, parts_.Value(), kHost, &host) == napi_ok) {
        answer = AskEngine(env, host, request);
      }
    }
    answer_ = answer;
    request_ = nullptr;
    mailbox_.monitor.WakeAll();
    return true;
  }

  // The thread's MXCSR stays as it is, since other calls may have changed it meanwhile.
  void Finish(Napi::Env env) const {
    auto changed = Napi::Array::New(env);
    for (uint32_t i = 0, count = 0; i < snapshots_.size(); ++i) {
      if (snapshots_[i].has_changes()) changed[count++] = i;
    }
    const Napi::Value done = parts_.Get(kDone);
    constexpr size_t kResultsAt = offsetof(Frame, result);
    if (exchange_.size() > kResultsAt) {
      std::memcpy(callee_.exchange().Open(env).data + kResultsAt, &exchange_[kResultsAt],
                  exchange_.size() - kResultsAt);
    }
    uint32_t mxcsr = 0;
    std::memcpy(&mxcsr, &exchange_[kernel::kMxcsrAt], sizeof mxcsr);
    done.As<Napi::Function>().Call(
        {Napi::Number::New(env, exit_), Napi::Number::New(env, mxcsr), changed});
  }

  void WriteBack(const Napi::CallbackInfo& info) const {
    const Napi::Env env = info.Env();
    const size_t index = IndexOf(env, info[0], UINT32_MAX, "copy");
    const size_t size = IndexOf(env, info[2], sizeof(uint64_t), "size");
    const View original = ViewOf(env, info[1]);
    if (index >= snapshots_.size() || original.bytes != snapshots_[index].bytes()) {
      throw Napi::RangeError::New(env, "expected one of the copies, and an array as large");
    }
    snapshots_[index].WriteTo(original.data, size);
  }

 private:
  // The queue has no limit, so this fails only once nobody waits for the call.
  void Ring() const {
    if (mailbox_.is_closed) return;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the job may be gone by the time that it arrives
    void* const message = reinterpret_cast<void*>(id_);
    std::ignore = napi_call_threadsafe_function(mailbox_.bell, message, napi_tsfn_nonblocking);
  }

  void End(int32_t exit) {
    exit_ = exit;
    has_ended_ = true;
    Ring();
    if (mailbox_.is_closed) mailbox_.monitor.WakeAll();
  }

  Mailbox& mailbox_;
  const uintptr_t id_;
  Napi::ObjectReference parts_;
  Callee callee_;
  std::vector<kernel::Snapshot> snapshots_;
  std::vector<uint8_t> exchange_;
  std::atomic<bool> is_aborted_{false};
  Request* request_ = nullptr;
  int32_t answer_ = 0;
  bool has_ended_ = false;
  int32_t exit_ = 0;
};

// Those of one JavaScript thread.
class Jobs : public std::enable_shared_from_this<Jobs> {
 public:
  Napi::Value Start(const Napi::CallbackInfo& info) {
    const Napi::Env env = info.Env();
    const size_t most = std::max<size_t>(IndexOf(env, info[1], kernel::kMostThreads, "most"), 1);
    if (mailbox_.is_closed) throw Napi::Error::New(env, "this thread is ending");
    const uintptr_t id = ++last_id_;
    auto made = std::make_unique<Job>(mailbox_, id, info[0].As<Napi::Object>());
    // This runs the hooks of async_hooks, so the exchange has been read first.
    if (mailbox_.bell == nullptr) Open(env);
    Job& job = *(jobs_[id] = std::move(made));
    try {
      if (!pool::Submit(job, most)) throw Napi::Error::New(env, "the system refuses a thread");
    } catch (...) {
      jobs_.erase(id);
      throw;
    }
    Check(env, napi_ref_threadsafe_function(env, mailbox_.bell));
    return Napi::Number::New(env, static_cast<double>(id));
  }

  void Abort(const Napi::CallbackInfo& info) {
    if (Job* const job = Find(IndexOf(info.Env(), info[0], UINTPTR_MAX, "job"))) job->Abort();
  }

  void WriteBack(const Napi::CallbackInfo& info) const {
    if (finishing_ == nullptr) throw Napi::Error::New(info.Env(), "no call is being finished");
    finishing_->WriteBack(info);
  }

 private:
  using Holder = std::shared_ptr<Jobs>;

  Job* Find(uintptr_t id) const {
    const auto found = jobs_.find(id);
    return found == jobs_.end() ? nullptr : found->second.get();
  }

  // Hooks run last to first. So this one runs while the bell, the code and the arrays are there.
  void Open(Napi::Env env) {
    auto holder = std::make_unique<Holder>(shared_from_this());
    const auto release = [](napi_env /*env*/, void* data, void* /*hint*/) {
      const std::unique_ptr<Holder> jobs(static_cast<Holder*>(data));
      (*jobs)->Close();
    };
    Check(env, napi_create_threadsafe_function(
                   env, nullptr, nullptr, Napi::String::New(env, "immintrin:call"), 0, 1,
                   holder.get(), release, this, Receive, &mailbox_.bell));
    std::ignore = holder.release();
    Check(env, napi_unref_threadsafe_function(env, mailbox_.bell));
    env.AddCleanupHook([jobs = shared_from_this()] { jobs->Close(); });
  }

  void Close() {
    {
      const std::lock_guard lock(mailbox_.monitor);
      mailbox_.is_closed = true;
      mailbox_.monitor.WakeAll();
    }
    for (const auto& [id, job] : jobs_) job->Abort();
    for (const auto& [id, job] : jobs_) {
      const std::lock_guard lock(mailbox_.monitor);
      while (!job->has_ended()) mailbox_.monitor.Wait();
    }
    jobs_.clear();
  }

  static void Receive(napi_env env, napi_value /*function*/, void* context, void* message) {
    if (env == nullptr) return;
    Jobs& jobs = *static_cast<Jobs*>(context);
    const auto id = reinterpret_cast<uintptr_t>(message);
    Job* const job = jobs.Find(id);
    if (job == nullptr || job->Serve(env)) return;
    const auto node = jobs.jobs_.extract(id);
    if (jobs.jobs_.empty()) std::ignore = napi_unref_threadsafe_function(env, jobs.mailbox_.bell);
    jobs.finishing_ = job;
    try {
      job->Finish(env);
    } catch (const Napi::Error& error) {
      // In a thread that is being stopped, there is nobody to tell.
      std::ignore = napi_throw(env, error.Value());
    }
    jobs.finishing_ = nullptr;
  }

  Mailbox mailbox_;
  std::map<uintptr_t, std::unique_ptr<Job>> jobs_;
  const Job* finishing_ = nullptr;
  uintptr_t last_id_ = 0;
};

Napi::Value Probe(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const Callee callee(env, info[0], info[1]);
  const auto misfit = callee.Check();
  NoHost host;
  return Napi::Number::New(env, misfit ? CodeOf(*misfit) : callee.Probe(env, host));
}

}  // namespace

void ExportJobs(Napi::Env env, Napi::Object exports) {
  using Info = const Napi::CallbackInfo&;
  env.AddCleanupHook([] { pool::Leave(); });
  pool::Enter();
  const auto jobs = std::make_shared<Jobs>();
  auto functions = Napi::Object::New(env);
  functions.Set("probe", Napi::Function::New<Probe>(env));
  functions.Set("start", Napi::Function::New(env, [jobs](Info info) { return jobs->Start(info); }));
  functions.Set("abort", Napi::Function::New(env, [jobs](Info info) { jobs->Abort(info); }));
  functions.Set("writeBack",
                Napi::Function::New(env, [jobs](Info info) { jobs->WriteBack(info); }));
  exports.Set("jobs", functions);
}

}  // namespace immintrin::addon
