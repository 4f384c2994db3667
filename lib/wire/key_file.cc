#include "wire/key_file.h"

#include <sys/stat.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <stdexcept>

namespace gr::streamcode::link {

secret_key load_key(const std::string& path)
{
    // No message may quote the file's contents.
    const std::string fault = "Cannot load the key file " + path + ". ";
    std::ifstream file(path, std::ios::binary);
    std::string text(1024, '\0');
    if (!file || file.read(text.data(), text.size()).bad())
        throw std::invalid_argument(fault + std::strerror(errno) + ".");
    text.resize(file.gcount());

    secret_key key;
    if (text.size() == key.size()) {
        std::copy(text.begin(), text.end(), key.begin());
        return key;
    }
    // Besides spaces, an editor may add a byte-order mark, and the zeros of UTF-16.
    const auto is_filling = [](uint8_t c) {
        return c == 0 || c >= 0xBB || std::isspace(c);
    };
    const auto is_digit = [](uint8_t c) { return std::isxdigit(c); };
    text.erase(std::remove_if(text.begin(), text.end(), is_filling), text.end());
    if (text.size() != 2 * key.size() || !std::all_of(text.begin(), text.end(), is_digit))
        throw std::invalid_argument(fault +
                                    "It must hold 32 bytes, or 64 hexadecimal digits. "
                                    "`gr_streamcode keygen FILE` writes one.");
    for (size_t i = 0; i < key.size(); i++)
        key[i] = std::stoi(text.substr(2 * i, 2), nullptr, 16);
    return key;
}

std::string unless_key_file(std::string output, const std::optional<secret_key>& key)
{
    struct stat file; // to read a pipe or a device would wait, or take its bytes
    if (!key || stat(output.c_str(), &file) < 0 || !S_ISREG(file.st_mode))
        return output;
    try {
        if (load_key(output) != *key)
            return output;
    } catch (const std::invalid_argument&) {
        return output;
    }
    throw std::invalid_argument(
        output +
        " is the key file, and would be overwritten. Give the output a file of its own.");
}

} // namespace gr::streamcode::link
