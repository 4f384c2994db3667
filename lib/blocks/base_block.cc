// Only this file calls the logger, whose templates add seconds to a file's build.

#include "blocks/base_block.h"

namespace gr::streamcode {

base_block::base_block()
    : d_notices([this](const std::string& text) { d_logger->warn("{}", text); })
{
}

void base_block::inform(const std::string& text) { d_logger->info("{}", text); }

void base_block::log_failure(const std::exception& error)
{
    const std::string start = "Dropped the work in hand after an error: ";
    notices([this](const std::string& text) {
        d_logger->error("{}", text);
    }).sparingly(++d_failures, start + error.what());
}

} // namespace gr::streamcode
