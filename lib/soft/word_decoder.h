#pragma once

#include <gnuradio/streamcode/code.h>

#include <array>
#include <cmath>
#include <memory>

namespace gr::streamcode::soft {

//! The longest word that is decoded softly.
constexpr size_t max_word_bytes = 32;

using word_bytes = std::array<uint8_t, max_word_bytes>;

//! A word as it was heard, and the flips of bits that may have damaged it.
struct heard_word {
    static constexpr size_t most_flips = 9 * max_word_bytes;

    word_bytes bytes{};
    size_t flips = 0;
    float cost[most_flips];      //!< the larger, the less likely
    uint16_t effect[most_flips]; //!< 256 times the byte's index, plus its bits that flip
};

//! A codeword, and the sum of the costs of the flips that turn it into what was heard.
struct guess {
    float cost;
    word_bytes bytes;
};

//! Which guesses are of use besides the best.
struct wanted {
    size_t most = 1;
    size_t first = 0, last = 0; //!< any two differ in the bytes from first to before last
    float extra = INFINITY;     //!< each costs less than the best and this
};

/*!
 * Decodes one word by ordered statistics (Fossorier and Lin, 1995).
 *
 * Byte j of each piece on a diagonal makes a codeword. If some pieces share no parity
 * with the others, as in Construction C, each such group is a shorter word of its own.
 */
class word_decoder
{
public:
    //! One for each group of a code. Empty if any has more than max_word_bytes.
    static std::vector<std::unique_ptr<word_decoder>> for_code(const code& c);

    virtual ~word_decoder() = default;

    //! Where each byte of the word lies on its diagonal, in rising order.
    std::vector<int> pieces;

    //! Writes the best guesses, the cheapest first, and returns how many.
    virtual size_t decode(const heard_word& word, const wanted& w, guess* best) const = 0;
};

} // namespace gr::streamcode::soft
