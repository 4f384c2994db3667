#include "diagonal/recipe_cache.h"

#include <algorithm>

namespace gr::streamcode {

recipe_cache::recipe_cache(const code& c, const gf::kernel& kernel)
    : d_solver(c, kernel),
      d_memory(std::clamp<size_t>(1024 * d_solver.footprint(), 1 << 20, 32 << 20)),
      d_buckets(bucket_count),
      d_last(&insert({}))
{
}

const recipe& recipe_cache::look_up(const diagonal_mask& known)
{
    const recipe* cached = d_buckets[bucket_of(known)];
    const recipe& found = cached ? *cached : insert(known);
    if (d_last)
        d_last->successor = &found;
    return found;
}

const recipe& recipe_cache::insert(const diagonal_mask& known)
{
    if (d_size == bucket_count / 2 || d_memory.spare_bytes() < d_solver.footprint()) {
        std::fill(d_buckets.begin(), d_buckets.end(), nullptr);
        d_memory.clear();
        d_size = 0;
        d_last = nullptr;
    }
    const recipe& made = d_solver.solve(known, d_memory);
    d_buckets[bucket_of(known)] = &made;
    d_size++;
    return made;
}

} // namespace gr::streamcode
