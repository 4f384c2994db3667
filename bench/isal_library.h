#pragma once

#include <dlfcn.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace gr::streamcode::bench {

//! ISA-L's erasure code for one instruction set, with no dispatcher in between.
class isal_library
{
public:
    //! \param variant the suffix of the function, such as "avx2" or "avx512_gfni"
    isal_library(const std::string& path, const std::string& variant)
        // DEEPBIND keeps its inner calls from the system's ISA-L, which gives us the CRC.
        : d_handle(dlopen(path.c_str(), RTLD_NOW | RTLD_DEEPBIND))
    {
        load(init_tables,
             variant == "avx2" ? "ec_init_tables_base" : "ec_init_tables_gfni");
        load(encode, "ec_encode_data_" + variant);
        load(cauchy_matrix, "gf_gen_cauchy1_matrix");
        load(invert, "gf_invert_matrix");
    }

    //! The variant that matches a kernel of ours, or "" if there is none.
    static std::string variant_for(const std::string& kernel)
    {
        return kernel == "gfni-avx512" ? "avx512_gfni"
               : kernel == "gfni-avx2" ? "avx2_gfni"
               : kernel == "avx2"      ? "avx2"
                                       : "";
    }

    void (*init_tables)(int inputs, int outputs, uint8_t* matrix, uint8_t* tables);
    void (*encode)(
        int bytes, int inputs, int outputs, uint8_t* tables, uint8_t** in, uint8_t** out);
    void (*cauchy_matrix)(uint8_t* matrix, int n, int k);
    int (*invert)(uint8_t* matrix, uint8_t* inverse, int size);

private:
    template <class Function>
    void load(Function*& function, const std::string& name)
    {
        void* const found = d_handle ? dlsym(d_handle, name.c_str()) : nullptr;
        if (!found)
            throw std::runtime_error(dlerror());
        function = reinterpret_cast<Function*>(found);
    }

    void* const d_handle;
};

} // namespace gr::streamcode::bench
