#include "gf/kernel.h"

#include "gf/gf256.h"
#include <gnuradio/streamcode/kernel.h>

#include <cstdlib>
#include <stdexcept>

namespace gr::streamcode {
namespace gf {
namespace {

//! The form in which a kernel takes its coefficients.
struct table_form {
    size_t bytes;
    uint8_t (*byte)(uint8_t coefficient, int index);
};

constexpr table_form plain{ 1, [](uint8_t c, int) { return c; } };

//! The products with the 16 low nibbles, then with the 16 high ones.
[[maybe_unused]] constexpr table_form nibbles{
    32, [](uint8_t c, int i) { return product(c, i < 16 ? i : (i - 16) << 4); }
};

//! The 8 x 8 bit matrix of GFNI: byte i selects the input bits of output bit 7 - i.
[[maybe_unused]] constexpr table_form bit_matrix{
    8,
    [](uint8_t c, int i) {
        uint8_t row = 0;
        for (int bit = 0; bit < 8; bit++)
            row |= (product(c, 1 << bit) >> (7 - i) & 1) << bit;
        return row;
    }
};

kernel make_kernel(const char* name,
                   prepare_function* prepare,
                   turn_function* turn,
                   sum_function* sum,
                   substitute_function* substitute,
                   table_form form)
{
    std::vector<uint8_t> tables(256 * form.bytes);
    for (size_t i = 0; i < tables.size(); i++)
        tables[i] = form.byte(i / form.bytes, i % form.bytes);
    return { name, prepare, turn, sum, substitute, form.bytes, std::move(tables) };
}

std::vector<kernel> detect_kernels()
{
    std::vector<kernel> found;
#if defined(__x86_64__)
    __builtin_cpu_init();
    const bool avx2 = __builtin_cpu_supports("avx2"),
               gfni = __builtin_cpu_supports("gfni");
    if (gfni && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        found.push_back(make_kernel("gfni-avx512",
                                    prepare_gfni_avx512,
                                    turn_gfni_avx512,
                                    sum_gfni_avx512,
                                    substitute_gfni_avx512,
                                    bit_matrix));
    if (gfni && avx2)
        found.push_back(make_kernel("gfni-avx2",
                                    prepare_gfni_avx2,
                                    turn_gfni_avx2,
                                    sum_gfni_avx2,
                                    substitute_gfni_avx2,
                                    bit_matrix));
    if (avx2)
        found.push_back(make_kernel(
            "avx2", prepare_avx2, turn_avx2, sum_avx2, substitute_avx2, nibbles));
#elif defined(__aarch64__)
    found.push_back(
        make_kernel("neon", prepare_neon, turn_neon, sum_neon, substitute_neon, nibbles));
#endif
    found.push_back(make_kernel("portable",
                                prepare_portable,
                                turn_portable,
                                sum_portable,
                                substitute_portable,
                                plain));
    return found;
}

} // namespace

const std::vector<kernel>& supported_kernels()
{
    static const std::vector<kernel> kernels = detect_kernels();
    return kernels;
}

const kernel& find_kernel(const std::string& name)
{
    std::string names;
    for (const kernel& k : supported_kernels()) {
        if (name == k.name)
            return k;
        names += (names.empty() ? "" : ", ") + std::string(k.name);
    }
    throw std::invalid_argument("This CPU cannot run a kernel named '" + name +
                                "'. Set STREAMCODE_KERNEL to one of " + names +
                                ", or unset it.");
}

const kernel& active_kernel()
{
    const char* forced = std::getenv("STREAMCODE_KERNEL");
    return forced && *forced ? find_kernel(forced) : supported_kernels().front();
}

} // namespace gf

std::string kernel_name() { return gf::active_kernel().name; }

} // namespace gr::streamcode
