// The engine contract's MaskedProduct, a tile of one prime at a time, so that the
// masked steps stay in the cache while they meet every diagonal.
#pragma once

#include <utility>

#include "ring_server.hpp"

namespace gopdq {

struct Product : InRing {
  struct Block {
    std::vector<Ref<Pair>> steps;
    std::vector<std::pair<size_t, Ref<Plain>>> masks;  // by row, without the skipped ones
    std::vector<Ref<Plain>> diagonals;
  };

  using InRing::InRing;
  std::vector<word> galois;
  size_t columns = 0;
  std::vector<Ref<Pair>> sums;
  std::vector<Block> blocks;

  // Handles the entries [first, last) of the rows modulo prime i.
  void run(long i, long first, long last) const {
    constexpr long tile = RowSum::tile;
    const Modulus mod = ring->mod[i];
    const size_t count = galois.size();
    std::vector<word> masked(2 * count * tile);
    std::vector<word*> out;
    for (const auto& sum : sums)
      for (DoubleCRT& half : sum->c) out.push_back(row(half, i));
    RowSum terms;
    for (const Block& block : blocks) {
      std::vector<const word*> steps, diagonals;
      for (const auto& step : block.steps)
        for (const DoubleCRT& half : step->c) steps.push_back(row(half, i));
      for (const auto& diagonal : block.diagonals) diagonals.push_back(row(diagonal->poly, i));
      for (long at = first; at < last; at += tile) {
        const long width = std::min(tile, last - at);
        for (const auto& [w, mask] : block.masks) {
          if (mask) apply(masked.data(), steps, row(mask->poly, i), at, width, mod);
          for (size_t g = 0; g < columns; g++)
            for (int half : {0, 1}) {
              terms.clear();
              for (size_t k = 0, s = half; k < count; k++, s += 2)
                terms.push(mask ? &masked[s * tile] : steps[s] + at, diagonals[g * count + k] + at);
              terms.add_to(out[2 * (w * columns + g) + half] + at, width, mod);
            }
        }
      }
    }
  }

 private:
  void apply(word* out, const std::vector<const word*>& steps, const word* mask, long at, long width,
             const Modulus mod) const {
    const long n = ring->n;
    for (size_t k = 0; k < galois.size(); k++, out += 2 * RowSum::tile) {
      const word *c0 = steps[2 * k] + at, *c1 = steps[2 * k + 1] + at, a = galois[k];
      for (long j = 0; j < width; j++) {
        const word m = mask[moved(at + j, a, n)];
        out[j] = mod.mul(c0[j], m);
        out[RowSum::tile + j] = mod.mul(c1[j], m);
      }
    }
  }
};

}  // namespace gopdq

gopdq_result gopdq_product_new(gopdq_handle ring, int64_t level, const uint64_t* galois,
                               size_t steps, size_t rows, size_t columns, size_t blocks,
                               const gopdq_handle* handles, size_t count) {
  using namespace gopdq;
  return guard([&] {
    auto r = find<Ring>(ring);
    r->chain(level);
    require_array(galois, steps);
    require_array(handles, count);
    require(std::max({steps, rows, columns, blocks}) < 1 << 20 &&
                count == rows * columns + blocks * (steps + rows + columns * steps),
            "the product's sizes disagree");
    auto p = std::make_shared<Product>(r, level);
    p->galois.assign(galois, galois + steps);
    for (word a : p->galois) require(a % 2 == 1 && a < word(2 * r->n), "no such automorphism exists");
    p->columns = columns;
    auto next = [&](size_t taken) { return std::exchange(handles, handles + taken); };
    p->sums = operands<Pair>(next(rows * columns), rows * columns, r, level);
    p->blocks.resize(blocks);
    for (auto& block : p->blocks) {
      block.steps = operands<Pair>(next(steps), steps, r, level);
      const gopdq_handle* masks = next(rows);
      for (size_t w = 0; w < rows; w++)
        if (masks[w] != GOPDQ_SKIP)
          block.masks.emplace_back(w, masks[w] ? operand<Plain>(masks[w], r, level) : nullptr);
      block.diagonals = operands<Plain>(next(columns * steps), columns * steps, r, level);
    }
    return publish(p);
  });
}

gopdq_result gopdq_product_run(gopdq_handle product, size_t share, size_t shares) {
  using namespace gopdq;
  return guard([&] {
    auto p = find<Product>(product);
    require(share < shares && shares < 1 << 20, "no such share of the product");
    const long n = p->ring->n, total = n * (p->level + 1);
    const long first = total * share / shares, last = total * (share + 1) / shares;
    for (long i = first / n; i * n < last; i++)
      p->run(i, std::max(first - i * n, 0L), std::min(last - i * n, n));
  });
}
