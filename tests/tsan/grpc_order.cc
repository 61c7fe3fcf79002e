// Debian's gRPC and Abseil are not instrumented, so ThreadSanitizer cannot see them hand a call
// from one thread to the next. These wrappers tell it of the order that they guarantee, and of no
// more. Suppressing every report with gRPC on its stack would hide the races of our handlers too.

#include <dlfcn.h>

// From <sanitizer/tsan_interface.h>, which clang-tidy lacks.
extern "C" void __tsan_acquire(void* address);  // NOLINT
extern "C" void __tsan_release(void* address);  // NOLINT

#include <absl/synchronization/mutex.h>
#include <grpc/grpc.h>

namespace {

// The library's own version of the function that calls this.
template <typename Function>
[[gnu::noinline]] Function* Wrapped() {
  Dl_info caller{};
  dladdr(__builtin_return_address(0), &caller);
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, caller.dli_sname));
}

grpc_event Acquired(grpc_event event) {
  if (event.type == GRPC_OP_COMPLETE) __tsan_acquire(event.tag);
  return event;
}

// For as long as a wait has the mutex unlocked.
class Unlocked {
 public:
  explicit Unlocked(absl::Mutex* mutex) : mutex_(mutex) { __tsan_release(mutex_); }
  ~Unlocked() { __tsan_acquire(mutex_); }

 private:
  absl::Mutex* const mutex_;
};

}  // namespace

// An operation starts before its tag comes out of a completion queue.

grpc_call_error grpc_call_start_batch(grpc_call* call, const grpc_op* ops, size_t nops, void* tag,
                                      void* reserved) {
  static auto* const wrapped = Wrapped<decltype(grpc_call_start_batch)>();
  __tsan_release(tag);
  return wrapped(call, ops, nops, tag, reserved);
}

grpc_event grpc_completion_queue_next(grpc_completion_queue* cq, gpr_timespec deadline,
                                      void* reserved) {
  static auto* const wrapped = Wrapped<decltype(grpc_completion_queue_next)>();
  return Acquired(wrapped(cq, deadline, reserved));
}

grpc_event grpc_completion_queue_pluck(grpc_completion_queue* cq, void* tag, gpr_timespec deadline,
                                       void* reserved) {
  static auto* const wrapped = Wrapped<decltype(grpc_completion_queue_pluck)>();
  return Acquired(wrapped(cq, tag, deadline, reserved));
}

// A mutex is unlocked before it is locked again.

void absl::Mutex::Lock() {
  static auto* const wrapped = Wrapped<void(Mutex*)>();
  wrapped(this);
  __tsan_acquire(this);
}

bool absl::Mutex::TryLock() {
  static auto* const wrapped = Wrapped<bool(Mutex*)>();
  const bool locked = wrapped(this);
  if (locked) __tsan_acquire(this);
  return locked;
}

void absl::Mutex::Unlock() {
  static auto* const wrapped = Wrapped<void(Mutex*)>();
  __tsan_release(this);
  wrapped(this);
}

void absl::CondVar::Wait(Mutex* mu) {
  static auto* const wrapped = Wrapped<void(CondVar*, Mutex*)>();
  const Unlocked unlocked(mu);
  wrapped(this, mu);
}

bool absl::CondVar::WaitWithDeadline(Mutex* mu, Time deadline) {
  static auto* const wrapped = Wrapped<bool(CondVar*, Mutex*, Time)>();
  const Unlocked unlocked(mu);
  return wrapped(this, mu, deadline);
}
