#pragma once

#include "wire/fields.h"
#include <gnuradio/streamcode/link/common.h>

// ChaCha20-Poly1305 of RFC 8439, from libsodium.

namespace gr::streamcode::link {

constexpr size_t tag_bytes = 16;

//! A big-endian counter. Each end starts its own at random, so no two ever meet.
using nonce = std::array<uint8_t, 12>;

//! Throws std::invalid_argument if this build has no libsodium.
nonce first_nonce();

void advance(nonce& n);

//! Encrypts \p text in place, and puts the tag behind it.
void seal(
    const secret_key& key, const uint8_t* n, byte_span head, uint8_t* text, size_t bytes);

//! Whether \p sealed, which ends in its tag, is authentic. Its text then is in \p out.
bool unseal(const secret_key& key,
            const uint8_t* n,
            byte_span head,
            byte_span sealed,
            uint8_t* out);

} // namespace gr::streamcode::link
