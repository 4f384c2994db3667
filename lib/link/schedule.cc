#include <gnuradio/streamcode/link/schedule.h>

#include <algorithm>
#include <stdexcept>

namespace gr::streamcode::link {
namespace {

using std::to_string;

void check_range(const std::string& what, int64_t value, int most)
{
    if (value < 1 || value > most)
        throw std::invalid_argument(what + " must be from 1 to " + to_string(most) +
                                    ", not " + to_string(value) + ".");
}

void check_row(const schedule& s, int slot)
{
    for (int back = 1; back <= s.reach(); back++) {
        if (s.coefficient(slot, back) == 0)
            continue;
        if (s.is_data(slot))
            throw std::invalid_argument(
                "Slot " + to_string(slot) +
                " is a data slot, so its coefficients must be 0.");
        const int summed = ((slot - back) % s.period() + s.period()) % s.period();
        if (!s.is_data(summed))
            throw std::invalid_argument(
                "Repair slot " + to_string(slot) + " sums the slot " + to_string(back) +
                " back, which is a repair slot. It may sum data slots only.");
    }
}

} // namespace

schedule::schedule(std::vector<bool> is_data, std::vector<uint8_t> coefficients, int tau)
    : d_is_data(std::move(is_data)), d_coefficients(std::move(coefficients)), d_tau(tau)
{
    const size_t slots = d_is_data.size(), entries = d_coefficients.size();
    check_range("tau", tau, max_reach);
    check_range("The period, which is the length of is_data,", slots, max_period);
    if (entries % slots != 0)
        throw std::invalid_argument("The coefficients must be " + to_string(slots) +
                                    " rows of one length, but have " +
                                    to_string(entries) + " entries.");
    check_range("The reach, which is the length of a row,", entries / slots, max_reach);
    if (entries > max_entries)
        throw std::invalid_argument("The table is too large: period x reach is " +
                                    to_string(entries) + ", and the limit is " +
                                    to_string(max_entries) + ".");
    if (std::count(d_is_data.begin(), d_is_data.end(), true) == 0)
        throw std::invalid_argument("There is no data slot. A schedule needs one.");
    for (int slot = 0; slot < period(); slot++)
        check_row(*this, slot);
}

} // namespace gr::streamcode::link
