/* The entry that libFuzzer calls. Each file here defines it for one parser. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t n_bytes);

typedef struct {
    int fd;
    char path[32];
} FuzzFile;

/* A file in memory, to be read from its start. Close its `fd`. */
static inline FuzzFile fuzz_file(const uint8_t *bytes, size_t n_bytes)
{
    FuzzFile file = {.fd = memfd_create("fuzz", MFD_CLOEXEC)};
    g_assert_true(pwrite(file.fd, bytes, n_bytes, 0) == (ssize_t)n_bytes);
    g_snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.fd);
    return file;
}
