#include "Batches.h"

#include "vela/Support/Error.h"
#include "llvm/Support/ThreadPool.h"

#include <array>
#include <semaphore>

using namespace llvm;
using namespace vela;

/// Large enough that handing a batch over costs nothing beside running it.
constexpr size_t batchBytes = size_t(2) << 20;
constexpr size_t batchPackets = 16384;
constexpr size_t prefetchBytes = 2048;
constexpr size_t prefetchPackets = 32;
static_assert(batchBytes >= trace::maxFrameBytes &&
              prefetchBytes >= VELA_JIT_COPY_BYTES);

namespace {
struct Batch {
  Batch() { packets.reserve(batchPackets + prefetchPackets); }

  std::vector<uint8_t> bytes = std::vector<uint8_t>(batchBytes + prefetchBytes);
  size_t usedBytes = 0;
  std::vector<vela_jit_packet> packets;
  /// Released once the sink is done with it.
  std::binary_semaphore isFree{1};
};

class Batcher {
public:
  Batcher(BatchSink sink, function_ref<void()> useIdleTime)
      : sink(sink), useIdleTime(useIdleTime) {
    batches.front().isFree.acquire();
  }

  Error add(const trace::Frame &frame);
  /// Waits for every frame that has been added.
  Error finish();

private:
  void submit();

  BatchSink sink;
  function_ref<void()> useIdleTime;
  std::array<Batch, 4> batches;
  size_t current = 0;
  /// Written by the worker, and read once `hasFailed` is set or it is idle.
  std::string failure;
  std::atomic<bool> hasFailed = false;
  StdThreadPool worker{hardware_concurrency(1)};
};
} // namespace

void Batcher::submit() {
  Batch &full = batches[current];
  worker.async([this, &full] {
    if (Error error = hasFailed ? Error::success() : sink(full.packets)) {
      failure = toString(std::move(error));
      hasFailed = true;
    }
    full.isFree.release();
  });
  current = (current + 1) % batches.size();
  useIdleTime();
  Batch &next = batches[current];
  next.isFree.acquire();
  next.packets.clear();
  next.usedBytes = 0;
}

// Without this a prefetch only shares a line, and the store must still wait.
#ifdef __x86_64__
[[gnu::target("prfchw")]]
#endif
Error Batcher::add(const trace::Frame &frame) {
  if (frame.bytes.size() > trace::maxFrameBytes)
    return makeError("a frame is longer than the limit of {0} bytes",
                     trace::maxFrameBytes);
  if (batches[current].usedBytes + frame.bytes.size() > batchBytes ||
      batches[current].packets.size() == batchPackets) {
    submit();
    if (hasFailed)
      return createStringError(failure);
  }
  Batch &batch = batches[current];
  uint8_t *copy = batch.bytes.data() + batch.usedBytes;
  // The worker's core holds these lines; waiting for each would stall the
  // reader.
  LLVM_PREFETCH(copy + prefetchBytes, 1, 3);
  LLVM_PREFETCH(batch.packets.data() + batch.packets.size() + prefetchPackets,
                1, 3);
  llvm::copy(frame.bytes, copy);
  batch.usedBytes += frame.bytes.size();
  batch.packets.push_back(
      {copy, frame.timeNs, uint32_t(frame.bytes.size()), frame.port});
  return Error::success();
}

Error Batcher::finish() {
  submit();
  worker.wait();
  return hasFailed ? createStringError(failure) : Error::success();
}

Error vela::forEachBatch(trace::FrameSource traffic, BatchSink sink,
                         function_ref<void()> useIdleTime) {
  Batcher batcher(sink, useIdleTime);
  Error readError =
      traffic([&](const trace::Frame &frame) { return batcher.add(frame); });
  if (Error runError = batcher.finish()) {
    consumeError(std::move(readError));
    return runError;
  }
  return readError;
}
