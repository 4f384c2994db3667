#include "wire/cipher.h"

#ifdef STREAMCODE_HAVE_SODIUM
#include <sodium.h>
#endif

#include <stdexcept>

namespace gr::streamcode::link {

void advance(nonce& n)
{
    for (auto byte = n.rbegin(); byte != n.rend() && ++*byte == 0;)
        ++byte;
}

#ifdef STREAMCODE_HAVE_SODIUM

nonce first_nonce()
{
    if (sodium_init() < 0)
        throw std::runtime_error("libsodium could not start.");
    nonce drawn;
    randombytes_buf(drawn.data(), drawn.size());
    return drawn;
}

void seal(
    const secret_key& key, const uint8_t* n, byte_span head, uint8_t* text, size_t bytes)
{
    crypto_aead_chacha20poly1305_ietf_encrypt(
        text, nullptr, text, bytes, head.data, head.size, nullptr, n, key.data());
}

bool unseal(const secret_key& key,
            const uint8_t* n,
            byte_span head,
            byte_span sealed,
            uint8_t* out)
{
    return crypto_aead_chacha20poly1305_ietf_decrypt(out,
                                                     nullptr,
                                                     nullptr,
                                                     sealed.data,
                                                     sealed.size,
                                                     head.data,
                                                     head.size,
                                                     n,
                                                     key.data()) == 0;
}

#else

namespace {

[[noreturn]] void refuse()
{
    throw std::invalid_argument(
        "A key needs libsodium, which this build lacks. Install it, and build again.");
}

} // namespace

nonce first_nonce() { refuse(); }
void seal(const secret_key&, const uint8_t*, byte_span, uint8_t*, size_t) { refuse(); }
bool unseal(const secret_key&, const uint8_t*, byte_span, byte_span, uint8_t*)
{
    refuse();
}

#endif

} // namespace gr::streamcode::link
