#pragma once

#include "diagonal/headerless.h"
#include "diagonal/slot_ring.h"
#include "soft/word_decoder.h"

#include <functional>

namespace gr::streamcode::soft {

/*!
 * Keeps what was heard of the last k + tau slots, and guesses a block from it.
 *
 * Each byte of a block lies in one word. The first guess takes the best of each word,
 * which is decoded once for all the blocks in it. If that fails the block's check, its
 * words are decoded again, under each reading of the soft bits, and the cheapest choices
 * among their best few guesses are checked.
 */
class corrector
{
public:
    //! With four readings and the first guess, that is at most 253 for a block.
    static constexpr size_t tries_a_reading = 63;

    //! What is known of one frame.
    struct slot_state {
        int64_t number = -1;
        std::vector<uint8_t> bytes;
        std::vector<float> sizes; //!< of its soft bits, with one more on each side
        size_t certain_bytes = 0; //!< the first so many
        bool has_soft_bits = false;
        bool is_heard = false; //!< its header was, so the bits are the sender's
    };

    corrector(const code& c, size_t block_bytes);

    //! If not, the code's words are too long, and correct() always fails.
    bool can_correct() const { return !d_words.empty(); }

    //! Forgets all slots. Those below 0 are zeros.
    void reset();

    //! Makes this the newest slot, of which nothing is known yet.
    void advance_to(int64_t slot);

    //! Null unless the slot is kept. After a change, words are decoded anew.
    slot_state* find(int64_t slot);
    void note_change() { d_generation++; }

    //! The block of a slot is certain from now on.
    void settle(int64_t slot, const uint8_t* block);

    //! Writes guesses to \p block until \p check is true of it, and returns whether it
    //! was.
    bool correct(int64_t slot, uint8_t* block, const std::function<bool()>& check);

private:
    struct reading {
        bool in_pairs;   //!< a wrong symbol flips two bits, as in differential coding
        bool heard_only; //!< frames whose header was not heard are interference
    };

    //! A symbol's bytes in the words of one group.
    struct part {
        int symbol;
        size_t group, first, last;
    };

    //! The best guesses for one diagonal.
    struct decided {
        std::vector<uint8_t> bytes;
        std::vector<std::pair<int64_t, uint64_t>> made_for; //!< diagonal and generation
    };

    void hear(heard_word& word, int64_t diagonal, size_t group, size_t column, reading r);
    void decide(int64_t diagonal, size_t group, size_t column, const word_bytes& word);
    void assemble(int64_t slot, uint8_t* block);
    void guess_first(int64_t slot);
    bool guess_again(int64_t slot,
                     reading r,
                     uint8_t* block,
                     const std::function<bool()>& check);

    const int d_lanes, d_message_pieces;
    const headerless_layout d_layout;
    const std::vector<std::unique_ptr<word_decoder>> d_words;
    std::vector<part> d_parts;
    slot_ring<slot_state> d_slots;
    slot_ring<decided> d_diagonals;
    int64_t d_newest = -1;
    uint64_t d_generation = 1;
    bool d_in_pairs = true; //!< the reading that has served last goes first
};

} // namespace gr::streamcode::soft
