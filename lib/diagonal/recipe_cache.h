#pragma once

#include "diagonal/solver.h"

namespace gr::streamcode {

/*!
 * Solves each erasure mask once. The cache has a fixed size, and starts afresh when full.
 */
class recipe_cache
{
public:
    recipe_cache(const code& c, const gf::kernel& kernel);

    //! The recipe holds until the next call.
    template <int Words = diagonal_mask::most_words>
    const recipe& find(const diagonal_mask& known)
    {
        // A burst shows its masks in the order of the last such burst. Trying that
        // first lets the CPU fetch the recipe while it still computes the mask.
        const recipe* guess = d_last->successor;
        if (guess->known.equals<Words>(known))
            return *(d_last = guess);
        diagonal_mask copy; // so that the caller's mask can stay in registers
        for (int i = 0; i < Words; i++)
            copy.words[i] = known.words[i];
        return *(d_last = &look_up(copy));
    }

private:
    static constexpr int bucket_bits = 13;
    static constexpr size_t bucket_count = 1 << bucket_bits;

    //! Where that mask's recipe is, or else the empty bucket where it belongs.
    size_t bucket_of(const diagonal_mask& known) const
    {
        size_t bucket = known.hash() >> (64 - bucket_bits);
        while (d_buckets[bucket] && !d_buckets[bucket]->known.equals(known))
            bucket = (bucket + 1) % bucket_count;
        return bucket;
    }

    const recipe& look_up(const diagonal_mask& known);
    const recipe& insert(const diagonal_mask& known);

    solver d_solver;
    gf::arena d_memory;
    std::vector<const recipe*> d_buckets;
    size_t d_size = 0;
    const recipe* d_last; //!< that was found
};

} // namespace gr::streamcode
