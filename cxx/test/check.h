/* What the shim's tests share. They are C, to show that the header is. */
#ifndef GOPDQ_CHECK_H
#define GOPDQ_CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gopdq.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) expect(call, GOPDQ_OK, __LINE__)
#define FAILS(status, call) expect(call, status, __LINE__)

static inline void check(int ok, const char* text, int line) {
  if (ok) return;
  fprintf(stderr, "line %d: %s\n", line, text);
  exit(1);
}

static inline uint64_t expect(gopdq_result r, gopdq_status status, int line) {
  check(r.status == status, r.status == GOPDQ_OK ? "succeeded" : r.message, line);
  return r.value;
}

static inline uint64_t draw(uint64_t below) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (state >> 8) % below;
}

/* Closes every handle that was issued, oldest first, and expects nothing to be left. */
static inline int finish(void) {
  const gopdq_handle last = OK(gopdq_context_new(32, 97, 50, 1));
  for (gopdq_handle h = 0; h <= last; h++) gopdq_close(h);
  CHECK(gopdq_live_objects() == 0);
  CHECK(fopen("helib.log", "r") == NULL);
  return 0;
}

#endif
