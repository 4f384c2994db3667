#pragma once

namespace gr::streamcode::soft {

#ifdef __x86_64__
template <class Work>
[[gnu::target("avx2,bmi,popcnt"), gnu::flatten]] auto with_avx2(Work work)
{
    return work();
}
#endif

//! Runs plain loops, compiled once more for AVX2 if the CPU has it. The results are
//! equal.
template <class Work>
auto vectorized(Work work)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
        return with_avx2(work);
#endif
    return work();
}

} // namespace gr::streamcode::soft
