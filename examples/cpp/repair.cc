// Loads a saved code and repairs a burst, with neither Python nor GNU Radio.

#include <gnuradio/streamcode/decoder.h>
#include <gnuradio/streamcode/encoder.h>

#include <iostream>
#include <stdexcept>

namespace sc = gr::streamcode;

struct printer : sc::decoder::listener {
    void on_packet(const sc::packet& p) override
    {
        std::cout << std::string(p.payload, p.payload + p.bytes);
        if (p.recovered)
            std::cout << ", recovered after " << p.delay << " slots";
        std::cout << '\n';
    }
};

int main(int argc, char** argv)
try {
    if (argc != 2)
        throw std::invalid_argument("usage: repair CODE_FILE");
    const sc::code code = sc::code::load(argv[1]);
    sc::encoder encoder(code);
    sc::decoder decoder(code);
    printer out;

    std::vector<uint8_t> frame(code.frame_size(100));
    for (int slot = 0; slot < 2 + code.b() + code.tau(); slot++) {
        const std::string text = "packet " + std::to_string(slot);
        const std::vector<uint8_t> payload(text.begin(), text.end());
        const size_t size = encoder.encode(payload.data(), payload.size(), frame.data());
        const bool in_burst = 2 <= slot && slot < 2 + code.b();
        if (!in_burst)
            decoder.decode(frame.data(), size, out);
    }
    return decoder.stats().lost == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
