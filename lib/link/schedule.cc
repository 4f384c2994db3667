#include <gnuradio/streamcode/link/schedule.h>

#include "common/require.h"

#include <algorithm>

namespace gr::streamcode::link {
namespace {

using std::to_string;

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
    require("tau", tau, 1, max_reach);
    require("The period, which is the length of is_data,", slots, 1, max_period);
    if (entries % slots != 0)
        throw std::invalid_argument("The coefficients must be " + to_string(slots) +
                                    " rows of one length, but have " +
                                    to_string(entries) + " entries.");
    require("The reach, which is the length of a row,", entries / slots, 1, max_reach);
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
