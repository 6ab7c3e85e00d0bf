#include "io/npy.h"
#include "fuzz/fuzz.h"

#include <complex.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t n_bytes)
{
    FuzzFile file = fuzz_file(bytes, n_bytes);
    double complex values[3 * 4];
    for (int n_rows = 0; n_rows <= 3; n_rows += 3) {
        g_autoptr(QvNpy) npy = qv_npy_open(file.path, (QvNpyShape){2, n_rows, 4}, NULL);
        if (npy)
            qv_npy_read_channel(npy, 1, values, NULL);
    }
    close(file.fd);
    return 0;
}
