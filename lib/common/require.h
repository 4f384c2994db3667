#pragma once

#include <sstream>
#include <stdexcept>

namespace gr::streamcode {

//! Throws std::invalid_argument, naming the setting, unless its value is in the range.
inline void require(const char* name,
                    double value,
                    double least,
                    double most,
                    const char* unit = "",
                    const char* remedy = "")
{
    if (least <= value && value <= most)
        return;
    std::ostringstream message;
    message.precision(15);
    message << name << " must be from " << least << " to " << most << unit << ", not "
            << value << "." << remedy;
    throw std::invalid_argument(message.str());
}

} // namespace gr::streamcode
