#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gr::streamcode::link {

/*!
 * A periodic table that says what each frame is: a packet, or a sum of earlier packets.
 *
 * Schedules are made in Python. A C++ program loads one that Schedule.save() wrote.
 */
class schedule
{
public:
    static constexpr int max_period = 4096;
    static constexpr int max_reach = 4096;      //!< and the largest tau
    static constexpr int max_entries = 1 << 20; //!< period x reach

    /*!
     * \param is_data for each slot of the period
     * \param coefficients a row of `reach` entries for each slot of the period
     * \param tau the deadline in slots
     *
     * Throws std::invalid_argument with the rule that is broken.
     */
    schedule(std::vector<bool> is_data, std::vector<uint8_t> coefficients, int tau);

    //! Reads a schedule file. Throws std::invalid_argument with the cause if it cannot.
    static schedule load(const std::string& path);

    int period() const { return d_is_data.size(); }
    int reach() const { return d_coefficients.size() / d_is_data.size(); }
    int tau() const { return d_tau; }

    bool is_data(int slot) const { return d_is_data[slot]; }

    //! What a slot of the period multiplies the packet by that is 1 to reach slots back.
    uint8_t coefficient(int slot, int back) const
    {
        return d_coefficients[slot * reach() + back - 1];
    }

private:
    std::vector<bool> d_is_data;
    std::vector<uint8_t> d_coefficients;
    int d_tau;
};

} // namespace gr::streamcode::link
