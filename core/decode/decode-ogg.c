/* An Ogg file is a chain of links, each a whole file in itself, and libsndfile reads only one. So
 * the links are found here, and each goes to the library that reads it. */
#include "decode/decoding.h"

#include <ogg/ogg.h>
#include <string.h>

#define SCAN_BYTES 65536
#define N_HEADER_PAGES 2
#define OPUS_FAMILY_AT 18   /* in its first packet: how the channels are mapped */
#define OPUS_VORBIS_ORDER 1 /* the families above this one are not for speakers */

typedef struct {
    QvExtent extent;
    int n_streams, n_ended;
    gboolean is_flac, has_vorbis_order, has_hole;
    gboolean has_junk; /* bytes that are no page */
    int serial;        /* of its first stream */
    long next_page;    /* likewise */
} Link;

static gboolean starts_with(const ogg_page *page, const char *magic)
{
    return page->body_len >= (long)strlen(magic) && memcmp(page->body, magic, strlen(magic)) == 0;
}

static void note_page(Link *link, const ogg_page *page)
{
    if (ogg_page_bos(page) && link->n_streams++ == 0) {
        link->serial = ogg_page_serialno(page);
        link->next_page = ogg_page_pageno(page);
        link->is_flac = starts_with(page, "\177FLAC");
        link->has_vorbis_order = !starts_with(page, "OpusHead") ||
                                 page->body_len <= OPUS_FAMILY_AT ||
                                 page->body[OPUS_FAMILY_AT] <= OPUS_VORBIS_ORDER;
    }
    link->n_ended += ogg_page_eos(page) != 0;
    if (ogg_page_serialno(page) != link->serial)
        return;
    /* A recording of a broadcast jumps from its headers, which have no time, to the present. */
    link->has_hole |= ogg_page_pageno(page) != link->next_page &&
                      (link->next_page > N_HEADER_PAGES || link->has_junk);
    link->next_page = ogg_page_pageno(page) + 1;
}

/* The link that starts `rest`. It ends where a stream begins after others have gone on. */
static Link find_link(QvDecoding *decoding, QvExtent rest)
{
    Link link = {.extent = rest};
    ogg_sync_state sync;
    ogg_sync_init(&sync);
    gboolean is_under_way = FALSE;
    for (int64_t at = rest.start; qv_decoding_goes_on(decoding);) {
        ogg_page page;
        long n_bytes = ogg_sync_pageseek(&sync, &page); /* negative for bytes that are no page */
        if (n_bytes > 0 && ogg_page_bos(&page) && is_under_way) {
            link.extent.end = at;
            break;
        }
        if (n_bytes > 0) {
            is_under_way |= !ogg_page_bos(&page);
            note_page(&link, &page);
        }
        link.has_junk |= n_bytes < 0;
        at += labs(n_bytes);
        if (n_bytes != 0)
            continue;
        int64_t n_read = qv_extent_read(&rest, ogg_sync_buffer(&sync, SCAN_BYTES), SCAN_BYTES);
        if (n_read <= 0)
            break;
        ogg_sync_wrote(&sync, n_read);
    }
    ogg_sync_clear(&sync);
    return link;
}

static gboolean decode_with_sndfile(QvDecoding *decoding, const Link *link)
{
    SF_INFO info = {0};
    QvExtent extent = link->extent;
    SNDFILE *file = qv_sndfile_open_extent(&extent, &info);
    if (!file)
        return FALSE;
    qv_decode_sndfile(decoding, &extent, file, qv_sndfile_shape(&info), link->has_vorbis_order);
    sf_close(file);
    return TRUE;
}

static gboolean decode_link(QvDecoding *decoding, Link *link)
{
    if (link->is_flac)
        return qv_decode_flac(decoding, &link->extent);
    return decode_with_sndfile(decoding, link) || qv_decode_ffmpeg(decoding, &link->extent);
}

gboolean qv_decode_ogg(QvDecoding *decoding, QvExtent *extent)
{
    QvFlaws *flaws = qv_decoding_flaws(decoding);
    gboolean has_sound = FALSE;
    for (QvExtent rest = *extent; rest.start < rest.end && qv_decoding_goes_on(decoding);) {
        Link link = find_link(decoding, rest);
        gboolean is_read = qv_decoding_goes_on(decoding) && decode_link(decoding, &link);
        gboolean is_whole = is_read && link.n_ended >= link.n_streams;
        has_sound |= is_read;
        rest.start = link.extent.end;
        flaws->is_damaged |= link.has_hole || (!is_whole && rest.start < rest.end);
        flaws->is_cut_off |= !is_whole && rest.start == rest.end;
    }
    return has_sound;
}
