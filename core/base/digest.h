/* Digests tell whether cached work still holds. They are not cryptographic. */
#pragma once

#include <glib.h>
#include <string.h>

/* Never gives 0, which stands for nothing. */
static inline guint64 qv_digest_add(guint64 digest, guint64 value)
{
    digest = (digest ^ value ^ 0x2545f4914f6cdd1d) * 0x9e3779b97f4a7c15;
    digest = (digest ^ digest >> 32) * 0x9e3779b97f4a7c15;
    return (digest ^ digest >> 29) | 1;
}

static inline guint64 qv_digest_add_double(guint64 digest, double value)
{
    guint64 bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return qv_digest_add(digest, bits);
}
