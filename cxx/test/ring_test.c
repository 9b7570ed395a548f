#include "check.h"

enum { LOG_N = 5, N = 1 << LOG_N, T = 257, TOP = 2, SPECIAL = 2, ROWS = TOP + 1 + SPECIAL };

static const uint64_t primes[ROWS] = {1099511626049, 1099511625409, 1099511623297, 1099511622593, 1099511622529};
static gopdq_handle ring, secret;
static uint64_t a[2 * ROWS * N], b[2 * ROWS * N];

/* Draws the uniform halves of parts samples on the first rows primes. */
static size_t uniform(int parts, int rows) {
  for (int i = 0; i < parts * rows * N; i++) a[i] = draw(primes[i / N % rows]);
  return parts * rows * N;
}

/* Returns value·X^power, which stays valid until the next call. */
static const uint64_t* monomial(uint64_t value, int power) {
  static uint64_t coeffs[N];
  memset(coeffs, 0, sizeof coeffs);
  coeffs[power] = value;
  return coeffs;
}

static gopdq_handle encrypted(uint64_t value, int power, int level) {
  const size_t words = uniform(1, level + 1);
  OK(gopdq_ring_encrypt(secret, monomial(value, power), N, a, b, words));
  return OK(gopdq_ring_load(ring, a, b, words));
}

static int holds(gopdq_handle key, size_t n, gopdq_handle ct, uint64_t value, int power) {
  uint64_t coeffs[N];
  double noise;
  OK(gopdq_ring_decrypt(key, ct, coeffs, n, &noise));
  return memcmp(coeffs, monomial(value, power), n * sizeof *coeffs) == 0;
}

static gopdq_handle key_of(gopdq_key_kind kind, uint64_t galois, const int8_t* target) {
  const gopdq_key_spec spec = {kind, galois, TOP, kind == GOPDQ_PUBLIC ? 0 : SPECIAL};
  const size_t words = kind == GOPDQ_PUBLIC ? uniform(1, TOP + 1) : uniform(2, ROWS);
  FAILS(GOPDQ_INVALID, gopdq_ring_make_key(secret, spec, target, N / 2, a, b, words - N));
  OK(gopdq_ring_make_key(secret, spec, target, N / 2, a, b, words));
  return OK(gopdq_ring_load_key(ring, spec, a, b, words));
}

static void test_arithmetic(void) {
  const gopdq_handle x = encrypted(3, 1, TOP), y = encrypted(5, 2, TOP);
  const gopdq_handle plain = OK(gopdq_ring_encode(ring, monomial(7, 4), N, TOP));
  const gopdq_term terms[] = {{x, 2, -1}, {y, -1, -2}};
  CHECK(holds(secret, N, OK(gopdq_ring_linear(ring, 1, terms, 2, 10)), 11, 0));
  CHECK(holds(secret, N, OK(gopdq_ring_dot_plain(ring, TOP, &x, &plain, 1)), 21, 5));
  CHECK(holds(secret, N, OK(gopdq_ring_dot(key_of(GOPDQ_RELIN, 0, NULL), TOP, &x, &y, 1)), 15, 3));
  CHECK(holds(secret, N, OK(gopdq_ring_rescale(ring, encrypted(primes[TOP] % T, 6, TOP))), 1, 6));
  CHECK(holds(secret, N, OK(gopdq_ring_flood(key_of(GOPDQ_PUBLIC, 0, NULL), x, 70)), 3, 1));

  const gopdq_handle keys[] = {0, key_of(GOPDQ_GALOIS, 5, NULL)};
  gopdq_handle steps[2];
  OK(gopdq_ring_rotate(ring, 1, x, keys, 2, steps));
  CHECK(holds(secret, N, steps[0], 3, 1) && holds(secret, N, steps[1], 3, 5));

  const uint64_t galois = 5;
  const gopdq_handle sums[] = {OK(gopdq_ring_linear(ring, 1, NULL, 0, 0)), OK(gopdq_ring_linear(ring, 1, NULL, 0, 0))};
  const gopdq_handle operands[] = {sums[0], sums[1], steps[1], plain, GOPDQ_SKIP, plain};
  FAILS(GOPDQ_INVALID, gopdq_product_new(ring, 1, &galois, 1, 2, 1, 2, operands, 6));
  const gopdq_handle product = OK(gopdq_product_new(ring, 1, &galois, 1, 2, 1, 1, operands, 6));
  for (int share = 0; share < 3; share++) OK(gopdq_product_run(product, share, 3));
  CHECK(holds(secret, N, sums[0], 3 * 7 * 7, 5 + 4 * 5 + 4) && holds(secret, N, sums[1], 0, 0));

  FAILS(GOPDQ_MISSING_KEY, gopdq_ring_dot(keys[1], TOP, &x, &y, 1));
  FAILS(GOPDQ_INVALID, gopdq_ring_linear(ring, INT64_MAX, NULL, 0, 0));
  FAILS(GOPDQ_INVALID, gopdq_ring_dot_plain(ring, TOP, steps, &plain, 1));
}

static void test_switch(void) {
  int8_t coeffs[N / 2];
  const gopdq_handle small = OK(gopdq_ring_new(LOG_N - 1, T, primes, TOP + 1, 1));
  OK(gopdq_ring_sample(small, coeffs, N / 2));
  const gopdq_handle small_secret = OK(gopdq_ring_secret(small, coeffs, N / 2));
  gopdq_handle parts[2];
  OK(gopdq_ring_switch(key_of(GOPDQ_SWITCH, 0, coeffs), encrypted(9, 7, 1), small, parts, 2));
  CHECK(holds(small_secret, N / 2, parts[0], 0, 0) && holds(small_secret, N / 2, parts[1], 9, 3));
  FAILS(GOPDQ_MISMATCH, gopdq_ring_rescale(ring, parts[0]));
}

static void test_export(void) {
  uint64_t c0[N], c1[N], product[N];
  const uint64_t q = primes[0];
  OK(gopdq_ring_export(ring, encrypted(42, 0, 0), c0, c1, N));
  OK(gopdq_ring_multiply(secret, c1, product, N));
  const int64_t noise = (int64_t)((T * (c0[0] + product[0]) + q / 2) % q) - (int64_t)(q / 2);
  CHECK((noise - 42) % T == 0 && llabs(noise) < 100 * T);
}

static void test_roots(void) {
  const uint64_t split[] = {6, T - 5, 1}, irreducible[] = {T - 3, 0, 1};
  uint64_t roots[2];
  CHECK(OK(gopdq_roots(T, split, 3, roots)) == 2 && roots[0] + roots[1] == 5 && roots[0] * roots[1] == 6);
  CHECK(OK(gopdq_roots(T, irreducible, 3, roots)) == 0);
  FAILS(GOPDQ_INVALID, gopdq_roots(T + 2, split, 3, roots));
}

int main(void) {
  const uint64_t composite[] = {65 * 129}, twice[] = {primes[0], primes[0]};
  FAILS(GOPDQ_INVALID, gopdq_ring_new(LOG_N, T, composite, 1, 0));
  FAILS(GOPDQ_INVALID, gopdq_ring_new(LOG_N, T, twice, 1, 1));
  int8_t coeffs[N];
  ring = OK(gopdq_ring_new(LOG_N, T, primes, TOP + 1, SPECIAL));
  OK(gopdq_ring_sample(ring, coeffs, N));
  secret = OK(gopdq_ring_secret(ring, coeffs, N));
  test_arithmetic();
  test_switch();
  test_export();
  test_roots();
  return finish();
}
