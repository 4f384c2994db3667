// The native half of the benchmark. main.py runs it, and reads its JSON.

#include "measure.h"

#include <iostream>

int main(int argc, char** argv)
{
    using namespace gr::streamcode;
    const std::vector<std::string> args(argv + 1, argv + argc);
    try {
        if (args.size() == 5 && args[0] == "speed")
            std::cout << bench::measure_speed(
                args[1], code::load(args[2]), code::load(args[3]), std::stoul(args[4]));
        else if (args.size() == 3 && args[0] == "growth")
            std::cout << bench::measure_growth(code::load(args[1]), std::stoul(args[2]));
        else if (args.size() == 3 && args[0] == "soak")
            std::cout << bench::soak(code::load(args[1]), std::stoull(args[2]));
        else
            throw std::invalid_argument(
                "usage: codec_bench speed LIBISAL DENSE SPARSE BYTES"
                " | growth CODE BYTES | soak CODE PACKETS");
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
