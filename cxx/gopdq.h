/* A C interface to HElib's BGV, private to gopdq: it changes with package bridge.
 *
 * Every function may be called from any thread, checks its arguments, and lets
 * no exception out. An object keeps alive what it was made from, so handles may
 * be closed in any order, and while another thread is using them.
 */
#ifndef GOPDQ_H
#define GOPDQ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A handle is never 0 and never issued twice. */
typedef uint64_t gopdq_handle;

typedef enum {
  GOPDQ_OK,
  GOPDQ_INVALID,     /* a wrong argument */
  GOPDQ_CLOSED,      /* a handle that is not open */
  GOPDQ_MISMATCH,    /* objects of two contexts or two keys */
  GOPDQ_MISSING_KEY, /* no switching key for the operation */
  GOPDQ_NOISE,       /* the ciphertext does not decrypt */
  GOPDQ_CORRUPT,     /* malformed bytes */
  GOPDQ_INTERNAL
} gopdq_status;

/* On success, value is the new handle, or the count that the function names. */
typedef struct {
  gopdq_status status;
  uint64_t value;
  char message[240];
} gopdq_result;

/* Does nothing to a handle that is not open. */
void gopdq_close(gopdq_handle object);
/* Counts objects in memory, those that only other objects hold included. */
uint64_t gopdq_live_objects(void);

/* ---- BGV on helib::Context, helib::PubKey, helib::SecKey and helib::Ctxt ----
 *
 * m is a power of two, and p a prime that is 1 modulo m. A slot vector is two
 * rows of m/4 columns, row after row; slots that are left out hold 0.
 */

gopdq_result gopdq_context_new(int64_t m, uint64_t p, int64_t bits, int64_t c);

typedef struct {
  int64_t primes;       /* ciphertext primes */
  int64_t modulus_bits; /* of ciphertext and special primes together */
  double security;      /* by HElib's estimate */
  uint64_t fingerprint; /* of the primes and of NTL's roots of unity for them */
} gopdq_context_facts;

gopdq_result gopdq_context_describe(gopdq_handle context, gopdq_context_facts* out);
/* owner is a context or a public key. */
gopdq_result gopdq_encode(gopdq_handle owner, const uint64_t* slots, size_t count);

/* Moves column c+columns of both rows to column c, and swaps the rows if asked. */
typedef struct {
  int64_t columns;
  int64_t swap_rows;
} gopdq_rotation;

gopdq_result gopdq_secret_new(gopdq_handle context, const gopdq_rotation* rotations, size_t count,
                              int multiply);
gopdq_result gopdq_secret_public(gopdq_handle secret);
gopdq_result gopdq_encrypt(gopdq_handle public_key, const uint64_t* slots, size_t count);
/* budget receives the measured number of bits between noise and modulus. */
gopdq_result gopdq_decrypt(gopdq_handle secret, gopdq_handle ct, uint64_t* slots, size_t count,
                           double* budget);

/* The value is ct's level; capacity receives the bits left by HElib's bound. */
gopdq_result gopdq_describe(gopdq_handle ct, double* capacity);
/* Succeeds if ct is under that key. */
gopdq_result gopdq_belongs(gopdq_handle ct, gopdq_handle public_key);
gopdq_result gopdq_add(gopdq_handle x, gopdq_handle y, int subtract);
gopdq_result gopdq_add_plain(gopdq_handle ct, gopdq_handle plain);
gopdq_result gopdq_mul(gopdq_handle x, gopdq_handle y);
gopdq_result gopdq_dot_plain(const gopdq_handle* cts, const gopdq_handle* plains, size_t count);
/* Hoisted: all rotations share one digit decomposition. */
gopdq_result gopdq_rotate(gopdq_handle ct, const gopdq_rotation* rotations, size_t count,
                          gopdq_handle* out);
gopdq_result gopdq_mod_switch(gopdq_handle ct, int64_t level);

gopdq_result gopdq_switch_new(gopdq_handle secret, gopdq_handle small_secret);
/* The value is the bit length of the modulus that the switching key lives on. */
gopdq_result gopdq_switch_bits(gopdq_handle ring_switch);
/* count is the ratio of the two degrees. */
gopdq_result gopdq_switch_apply(gopdq_handle ring_switch, gopdq_handle ct, gopdq_handle* out,
                                size_t count);

typedef enum { GOPDQ_PACKED, GOPDQ_NATIVE } gopdq_format;

/* Makes a buffer from a key, a ciphertext, a context (native only) or a ring
 * switch (packed only). */
gopdq_result gopdq_save(gopdq_handle object, gopdq_format format);
/* Copies what fits. The value is the buffer's whole size. */
gopdq_result gopdq_buffer_read(gopdq_handle buffer, uint8_t* out, size_t size);
gopdq_result gopdq_load_secret(gopdq_handle context, gopdq_format format, const uint8_t* data,
                               size_t size);
gopdq_result gopdq_load_public(gopdq_handle context, gopdq_format format, const uint8_t* data,
                               size_t size);
gopdq_result gopdq_load_ciphertext(gopdq_handle public_key, gopdq_format format,
                                   const uint8_t* data, size_t size);
gopdq_result gopdq_load_switch(gopdq_handle public_key, gopdq_handle small_public_key,
                               const uint8_t* data, size_t size);

/* ---- Raw BGV on helib::DoubleCRT, over primes that the caller chooses ----
 *
 * These follow the engine contract of package internal/he. Polynomials cross in
 * stored form: for each prime, the values at r, r^3, r^5 ..., where r is the
 * least primitive 2n-th root of unity. a is the uniform half of a sample, b the
 * other half, and words the length of each.
 */

/* primes holds q_count ciphertext primes, then p_count special primes. */
gopdq_result gopdq_ring_new(int64_t log_n, uint64_t t, const uint64_t* primes, size_t q_count,
                            size_t p_count);
gopdq_result gopdq_ring_sample(gopdq_handle ring, int8_t* out, size_t n);
gopdq_result gopdq_ring_secret(gopdq_handle ring, const int8_t* coeffs, size_t n);
gopdq_result gopdq_ring_encrypt(gopdq_handle secret, const uint64_t* coeffs, size_t n,
                                const uint64_t* a, uint64_t* b, size_t words);
gopdq_result gopdq_ring_decrypt(gopdq_handle secret, gopdq_handle ct, uint64_t* coeffs, size_t n,
                                double* noise);
gopdq_result gopdq_ring_multiply(gopdq_handle secret, const uint64_t* c1, uint64_t* out, size_t n);

typedef enum { GOPDQ_RELIN = 1, GOPDQ_GALOIS, GOPDQ_SWITCH, GOPDQ_PUBLIC } gopdq_key_kind;

typedef struct {
  int64_t kind;
  uint64_t galois;
  int64_t level;
  int64_t special;
} gopdq_key_spec;

gopdq_result gopdq_ring_make_key(gopdq_handle secret, gopdq_key_spec spec, const int8_t* target,
                                 size_t target_n, const uint64_t* a, uint64_t* b, size_t words);
gopdq_result gopdq_ring_load_key(gopdq_handle ring, gopdq_key_spec spec, const uint64_t* a,
                                 const uint64_t* b, size_t words);
gopdq_result gopdq_ring_load(gopdq_handle ring, const uint64_t* a, const uint64_t* b, size_t words);
/* Writes both halves of a ciphertext, as gopdq_ring_load reads them. */
gopdq_result gopdq_ring_save(gopdq_handle ring, gopdq_handle ct, uint64_t* a, uint64_t* b, size_t words);
gopdq_result gopdq_ring_encode(gopdq_handle ring, const uint64_t* coeffs, size_t n, int64_t level);

typedef struct {
  gopdq_handle ct;
  int64_t factor;
  int64_t shift;
} gopdq_term;

gopdq_result gopdq_ring_linear(gopdq_handle ring, int64_t level, const gopdq_term* terms,
                               size_t count, uint64_t constant);
/* A plaintext handle of 0 stands for 1. */
gopdq_result gopdq_ring_dot_plain(gopdq_handle ring, int64_t level, const gopdq_handle* xs,
                                  const gopdq_handle* ys, size_t count);
gopdq_result gopdq_ring_dot(gopdq_handle key, int64_t level, const gopdq_handle* xs,
                            const gopdq_handle* ys, size_t count);
gopdq_result gopdq_ring_rescale(gopdq_handle ring, gopdq_handle ct);
/* Applies the automorphism of each key. A key handle of 0 makes a copy. */
gopdq_result gopdq_ring_rotate(gopdq_handle ring, int64_t level, gopdq_handle ct,
                               const gopdq_handle* keys, size_t count, gopdq_handle* out);
gopdq_result gopdq_ring_switch(gopdq_handle key, gopdq_handle ct, gopdq_handle small_ring,
                               gopdq_handle* out, size_t parts);
gopdq_result gopdq_ring_flood(gopdq_handle key, gopdq_handle ct, int64_t bits);
gopdq_result gopdq_ring_export(gopdq_handle ring, gopdq_handle ct, uint64_t* c0, uint64_t* c1,
                               size_t n);

/* The mask of a row to which a block adds nothing. */
#define GOPDQ_SKIP UINT64_MAX

/* Prepares a masked product. handles holds the rows*columns sums, and then for
 * each block its steps, a mask for each row, and columns*steps diagonals. */
gopdq_result gopdq_product_new(gopdq_handle ring, int64_t level, const uint64_t* galois,
                               size_t steps, size_t rows, size_t columns, size_t blocks,
                               const gopdq_handle* handles, size_t count);
/* Adds one of shares disjoint shares to the sums, in place. Shares may run at
 * the same time, but nothing else may use the sums meanwhile. */
gopdq_result gopdq_product_run(gopdq_handle product, size_t share, size_t shares);

/* ---- NTL ---- */

/* Writes the distinct roots modulo the prime p of the polynomial with count
 * coefficients, lowest first. roots has room for count-1; the value is their number. */
gopdq_result gopdq_roots(uint64_t p, const uint64_t* coeffs, size_t count, uint64_t* roots);

#ifdef __cplusplus
}
#endif

#endif
