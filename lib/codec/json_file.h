#pragma once

#include <nlohmann/json.hpp>

#include <string>

//! What code files and schedule files share. Each fault throws std::invalid_argument.
namespace gr::streamcode::json_file {

using nlohmann::json;

[[noreturn]] void refuse(const std::string& cause);

//! The one object that the file holds. Its "format", if it has one, must be 1.
json read(const std::string& path, size_t limit_mib);

const json& member(const json& file, const std::string& key);

uint64_t
whole_number(const json& value, const std::string& what, uint64_t most = UINT64_MAX);

} // namespace gr::streamcode::json_file
