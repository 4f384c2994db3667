// Counts the program's allocations, by standing in for operator new.

#include <cstdint>
#include <cstdlib>
#include <new>

namespace {

uint64_t count = 0;

void* counted(void* memory)
{
    count++;
    return memory ? memory : throw std::bad_alloc();
}

} // namespace

namespace gr::streamcode::bench {
uint64_t allocations() { return count; }
} // namespace gr::streamcode::bench

void* operator new(std::size_t bytes) { return counted(std::malloc(bytes)); }
void* operator new(std::size_t bytes, std::align_val_t alignment)
{
    return counted(std::aligned_alloc(std::size_t(alignment), bytes));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }
