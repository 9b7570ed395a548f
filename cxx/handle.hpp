// Handles, and the one place where exceptions become status codes.
#pragma once

#include <NTL/ZZ.h>
#include <sys/random.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "gopdq.h"

namespace gopdq {

template <class T>
using Ref = std::shared_ptr<T>;

struct Failure : std::runtime_error {
  gopdq_status status;
  Failure(gopdq_status s, const std::string& text) : std::runtime_error(text), status(s) {}
};

// NTL aborts on a wrong argument, so everything is checked on the way in.
inline void require(bool ok, const char* text, gopdq_status status = GOPDQ_INVALID) {
  if (!ok) throw Failure(status, text);
}

inline void require_array(const void* data, size_t count) {
  require(data || count == 0, "an array is null");
}

template <class Body>
gopdq_result guard(Body body) noexcept {
  gopdq_result result{};
  auto fail = [&](gopdq_status status, const char* text) {
    result.status = status;
    std::snprintf(result.message, sizeof result.message, "%s", text);
  };
  try {
    if constexpr (std::is_void_v<decltype(body())>)
      body();
    else
      result.value = body();
  } catch (const Failure& e) {
    fail(e.status, e.what());
  } catch (const std::exception& e) {
    fail(GOPDQ_INTERNAL, e.what());
  } catch (...) {
    fail(GOPDQ_INTERNAL, "unknown exception");
  }
  return result;
}

struct Object {
  static inline std::atomic<uint64_t> live{0};
  Object() { live++; }
  Object(const Object&) = delete;
  virtual ~Object() { live--; }
};

struct Table {
  std::mutex lock;
  std::unordered_map<gopdq_handle, Ref<Object>> open;
  gopdq_handle last = 0;
};

// Never destroyed: other threads may be inside the shim when the process exits.
inline Table& table() {
  static Table* t = new Table;
  return *t;
}

inline gopdq_handle publish(Ref<Object> object) {
  Table& t = table();
  std::lock_guard hold(t.lock);
  t.open.emplace(++t.last, std::move(object));
  return t.last;
}

template <class T>
void publish_all(const std::vector<Ref<T>>& objects, gopdq_handle* out) {
  require_array(out, objects.size());
  for (const auto& object : objects) *out++ = publish(object);
}

template <class T>
Ref<T> find(gopdq_handle handle) {
  Table& t = table();
  std::lock_guard hold(t.lock);
  auto entry = t.open.find(handle);
  require(entry != t.open.end(), "an operand is closed or nil", GOPDQ_CLOSED);
  auto object = std::dynamic_pointer_cast<T>(entry->second);
  require(object != nullptr, "a handle is of the wrong kind");
  return object;
}

// NTL's generator is per thread, starts from a guessable seed and survives a
// fork. Every call that samples therefore begins here.
inline void reseed() {
  unsigned char seed[32];
  require(getentropy(seed, sizeof seed) == 0, "the system gives no randomness", GOPDQ_INTERNAL);
  NTL::SetSeed(seed, sizeof seed);
}

}  // namespace gopdq

void gopdq_close(gopdq_handle object) {
  auto& t = gopdq::table();
  decltype(t.open)::node_type entry;  // destroyed after the lock is released
  std::lock_guard hold(t.lock);
  entry = t.open.extract(object);
}

uint64_t gopdq_live_objects(void) { return gopdq::Object::live; }
