// Reads the code files that docs/formats.md describes.

#include <gnuradio/streamcode/code.h>

#include "wire/crc32.h"

#include <nlohmann/json.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <stdexcept>

namespace gr::streamcode {
namespace {

using nlohmann::json;
using std::to_string;

constexpr size_t max_file_bytes = 4 << 20;
constexpr uint64_t format_version = 1;

[[noreturn]] void refuse(const std::string& cause) { throw std::invalid_argument(cause); }

std::string read_bytes(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    std::string bytes(max_file_bytes + 1, '\0');
    if (!file || file.read(bytes.data(), bytes.size()).bad())
        refuse(std::string("It cannot be read: ") + std::strerror(errno) + ".");
    bytes.resize(file.gcount());
    if (bytes.size() > max_file_bytes)
        refuse("It is larger than 4 MiB, the limit for a code file.");
    return bytes;
}

/*!
 * Narrows UTF-8, UTF-16, UTF-32 or a code page to ASCII, and drops a byte-order mark.
 * All that matters in a code file is ASCII, so other characters become '?'.
 */
std::string to_ascii(const std::string& bytes)
{
    using namespace std::string_literals;
    const auto starts_with = [&](const std::string& mark) {
        return bytes.rfind(mark, 0) == 0;
    };
    const auto zero_at = [&](size_t i) { return i < bytes.size() && bytes[i] == 0; };
    const bool big_endian = zero_at(0) || starts_with("\xFE\xFF");
    size_t width = 1;
    if (big_endian ? zero_at(0) && zero_at(1) : zero_at(2) && zero_at(3))
        width = 4;
    else if (big_endian || zero_at(1) || starts_with("\xFF\xFE"))
        width = 2;

    std::string text;
    for (size_t at = starts_with("\xEF\xBB\xBF") ? 3 : 0; at + width <= bytes.size();
         at += width) {
        uint32_t unit = 0;
        for (size_t i = 0; i < width; i++)
            unit = unit << 8 | uint8_t(bytes[at + (big_endian ? i : width - 1 - i)]);
        if (unit != 0xFEFF)
            text += 0 < unit && unit < 128 ? char(unit) : '?';
    }
    return text;
}

json parse(const std::string& text)
{
    const auto limit_depth = [](int depth, json::parse_event_t, const json&) {
        if (depth > 32)
            refuse("It is nested too deeply to be a code file.");
        return true;
    };
    try {
        return json::parse(text, limit_depth);
    } catch (const json::exception& error) {
        refuse(std::string("It is not valid JSON: ") + error.what());
    }
}

const json& member(const json& file, const std::string& key)
{
    if (!file.contains(key))
        refuse("It lacks the key \"" + key + "\".");
    return file[key];
}

uint64_t
whole_number(const json& value, const std::string& what, uint64_t most = UINT64_MAX)
{
    if (!value.is_number_unsigned() || value.get<uint64_t>() > most)
        refuse(what + " must be a whole number from 0 to " + to_string(most) +
               ", but is " + value.dump().substr(0, 40) + ".");
    return value.get<uint64_t>();
}

//! P of a generator that must be [I | P].
std::vector<uint64_t> parity_of(const json& generator, size_t k, size_t n)
{
    const std::string shape =
        "The generator must be " + to_string(k) + " x " + to_string(n);
    if (!generator.is_array() || generator.size() != k)
        refuse(shape + ", but has another number of rows.");
    std::vector<uint64_t> parity;
    for (size_t i = 0; i < k; i++) {
        if (!generator[i].is_array() || generator[i].size() != n)
            refuse(shape + ", but row " + to_string(i) + " has another length.");
        for (size_t j = 0; j < n; j++) {
            const uint64_t entry =
                whole_number(generator[i][j], "An entry of the generator");
            if (j >= k)
                parity.push_back(entry);
            else if (entry != (i == j))
                refuse("The generator is not of the form [I | P]. Load it in Python and "
                       "save it again.");
        }
    }
    return parity;
}

code from_json(const json& file)
{
    if (!file.is_object())
        refuse("It must hold one JSON object.");
    if (file.contains("format") && file["format"] != format_version)
        refuse("It has format " + file["format"].dump().substr(0, 40) +
               ", and this release reads format " + to_string(format_version) + ".");
    const auto number = [&](const std::string& key, uint64_t most = UINT64_MAX) {
        return whole_number(member(file, key), '"' + key + '"', most);
    };
    const int a = number("a", max_tau), b = number("b", max_tau),
              tau = number("tau", max_tau);
    const uint64_t order = number("field_order"), polynomial = number("polynomial");
    std::vector<uint64_t> parity;
    if (1 <= a && a <= b && b <= tau) // otherwise the constructor names the rule
        parity = parity_of(member(file, "generator"), tau - a + 1, tau - a + 1 + b);

    // The name holds only while the seal shows that nobody edited the code.
    const json name = file.value("construction", json());
    std::string sealed = (name.is_string() ? name.get<std::string>() : "") + ",standard";
    for (uint64_t value : { uint64_t(a), uint64_t(b), uint64_t(tau), order, polynomial })
        sealed += ',' + to_string(value);
    for (uint64_t entry : parity)
        sealed += ',' + to_string(entry);
    const uint32_t seal =
        crc32(reinterpret_cast<const uint8_t*>(sealed.data()), sealed.size());
    const bool named = name.is_string() && file.value("standard", json()) == true &&
                       file.value("seal", json()) == seal;
    return code(
        a, b, tau, order, polynomial, parity, named ? name.get<std::string>() : "");
}

} // namespace

code code::load(const std::string& path)
{
    try {
        return from_json(parse(to_ascii(read_bytes(path))));
    } catch (const std::invalid_argument& error) {
        refuse("Cannot load the code file " + path + ". " + error.what());
    }
}

} // namespace gr::streamcode
