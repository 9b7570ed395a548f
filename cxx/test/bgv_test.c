#include "check.h"

enum { N = 16, COLUMNS = N / 2, P = 193 };

static const gopdq_rotation turns[] = {{1, 0}, {-3, 0}, {0, 1}};
static gopdq_handle context, secret, public_key, ct;
static uint64_t x[N];

static const uint64_t* decrypted(gopdq_handle c) {
  static uint64_t slots[N];
  double budget;
  OK(gopdq_decrypt(secret, c, slots, N, &budget));
  CHECK(budget > 0);
  return slots;
}

static void test_arithmetic(void) {
  const gopdq_handle plain = OK(gopdq_encode(context, x, N)), square = OK(gopdq_mul(ct, ct));
  const gopdq_handle cts[] = {ct, square}, plains[] = {plain, plain};
  const gopdq_handle sum = OK(gopdq_add(OK(gopdq_dot_plain(cts, plains, 2)), square, 1));
  const uint64_t* got = decrypted(OK(gopdq_mod_switch(OK(gopdq_add_plain(sum, plain)), 0)));
  for (int i = 0; i < N; i++) CHECK(got[i] == (x[i] * x[i] * x[i] + x[i]) % P);

  gopdq_handle out[3];
  OK(gopdq_rotate(ct, turns, 3, out));
  for (int k = 0; k < 3; k++) {
    got = decrypted(out[k]);
    for (int i = 0; i < N; i++)
      CHECK(got[i] == x[(i / COLUMNS ^ turns[k].swap_rows) * COLUMNS + (i + N + turns[k].columns) % COLUMNS]);
  }
}

static uint8_t* saved(gopdq_handle object, gopdq_format format, size_t* size) {
  const gopdq_handle buffer = OK(gopdq_save(object, format));
  *size = OK(gopdq_buffer_read(buffer, NULL, 0));
  uint8_t* data = malloc(*size);
  OK(gopdq_buffer_read(buffer, data, *size));
  return data;
}

static void test_ring_switch(void) {
  const gopdq_handle big = OK(gopdq_secret_new(OK(gopdq_context_new(4 * N, P, 150, 2)), NULL, 0, 0));
  const gopdq_handle big_public = OK(gopdq_secret_public(big));
  size_t size;
  uint8_t* data = saved(OK(gopdq_switch_new(big, secret)), GOPDQ_PACKED, &size);
  FAILS(GOPDQ_CORRUPT, gopdq_load_switch(big_public, public_key, data, size - 1));
  const gopdq_handle key = OK(gopdq_load_switch(big_public, public_key, data, size));
  free(data);
  gopdq_handle out[2];
  OK(gopdq_switch_apply(key, OK(gopdq_encrypt(big_public, x, N)), out, 2));
  for (int h = 0; h < 2; h++) CHECK(memcmp(decrypted(out[h]), x + h * COLUMNS, sizeof x / 2) == 0);
  FAILS(GOPDQ_MISMATCH, gopdq_switch_apply(key, ct, out, 2));
}

typedef gopdq_result (*loader)(gopdq_handle, gopdq_format, const uint8_t*, size_t);

/* Each prefix has an allocation of its own, so that a read past its end is seen. */
static void test_loading(gopdq_handle object, gopdq_handle owner, loader load, gopdq_format format) {
  size_t size;
  uint8_t* data = saved(object, format, &size);
  OK(load(owner, format, data, size));
  for (size_t i = 1; i < size; i++) {
    uint8_t* prefix = memcpy(malloc(i), data, i);
    FAILS(GOPDQ_CORRUPT, load(owner, format, prefix, i));
    free(prefix);
    const uint8_t flip = 1 + draw(255);
    data[i] ^= flip;
    const gopdq_result r = load(owner, format, data, size);
    CHECK(r.status == GOPDQ_OK || r.status == GOPDQ_CORRUPT || r.status == GOPDQ_MISMATCH || r.status == GOPDQ_NOISE);
    gopdq_close(r.value);
    data[i] ^= flip;
  }
  free(data);
}

static void test_misuse(void) {
  const gopdq_rotation keyless = {2, 0};
  gopdq_handle out;
  FAILS(GOPDQ_INVALID, gopdq_context_new(INT64_MIN, P, 100, 1));
  FAILS(GOPDQ_INVALID, gopdq_context_new(32, 33, 100, 1));
  FAILS(GOPDQ_INVALID, gopdq_encrypt(public_key, NULL, N));
  FAILS(GOPDQ_INVALID, gopdq_encrypt(ct, x, N));
  FAILS(GOPDQ_INVALID, gopdq_rotate(ct, turns, 1, NULL));
  FAILS(GOPDQ_MISSING_KEY, gopdq_rotate(ct, &keyless, 1, &out));
  FAILS(GOPDQ_CLOSED, gopdq_add(ct, 0, 0));
  const gopdq_handle other = OK(gopdq_secret_public(OK(gopdq_secret_new(context, NULL, 0, 0))));
  FAILS(GOPDQ_MISMATCH, gopdq_mul(ct, OK(gopdq_encrypt(other, x, N))));
  gopdq_close(other);
  gopdq_close(other);
  FAILS(GOPDQ_CLOSED, gopdq_encrypt(other, x, N));

  gopdq_result power = {.value = ct};
  for (int depth = 0; depth < 40 && power.status == GOPDQ_OK; depth++) power = gopdq_mul(power.value, power.value);
  FAILS(GOPDQ_NOISE, power);
}

int main(void) {
  for (int i = 0; i < N; i++) x[i] = draw(P);
  context = OK(gopdq_context_new(2 * N, P, 110, 2));
  secret = OK(gopdq_secret_new(context, turns, 3, 1));
  public_key = OK(gopdq_secret_public(secret));
  ct = OK(gopdq_encrypt(public_key, x, N));
  test_arithmetic();
  test_ring_switch();
  const gopdq_handle lean = OK(gopdq_secret_new(context, turns, 1, 0));
  for (gopdq_format format = GOPDQ_PACKED; format <= GOPDQ_NATIVE; format++) {
    test_loading(ct, public_key, gopdq_load_ciphertext, format);
    test_loading(OK(gopdq_secret_public(lean)), context, gopdq_load_public, format);
    test_loading(lean, context, gopdq_load_secret, format);
  }
  test_misuse();
  return finish();
}
