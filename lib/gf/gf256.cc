#include "gf/gf256.h"

namespace gr::streamcode::gf {
namespace {

struct tables {
    std::array<std::array<uint8_t, 256>, 256> products{};
    std::array<uint8_t, 256> inverses{};

    tables()
    {
        for (int x = 1; x < 256; x++) {
            for (int y = 1; y < 256; y++) {
                // Horner's rule on the bits of y.
                const int doubled = products[x][y / 2] << 1;
                products[x][y] =
                    doubled ^ (doubled & 0x100 ? 0x11D : 0) ^ (y & 1 ? x : 0);
                if (products[x][y] == 1)
                    inverses[x] = y;
            }
        }
    }
};

const tables& shared_tables()
{
    static const tables instance;
    return instance;
}

} // namespace

const std::array<uint8_t, 256>& multiples(uint8_t c)
{
    return shared_tables().products[c];
}

uint8_t inverse(uint8_t x) { return shared_tables().inverses[x]; }

} // namespace gr::streamcode::gf
