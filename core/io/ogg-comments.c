#include "io/ogg-comments.h"

#include <ogg/ogg.h>

#define PAGE_NUMBER_OFFSET 18
#define COMMENTS_PACKET 1
#define VORBIS_HEADER_PACKETS 3
#define OPUS_HEADER_PACKETS 2

struct QvOggComments {
    GBytes *comments;
    ogg_sync_state sync;
    ogg_stream_state old_headers, new_headers;
    int n_headers, n_headers_done;
    guint32 n_pages;
};

QvOggComments *qv_ogg_comments_new(GBytes *comments)
{
    QvOggComments *self = g_new0(QvOggComments, 1);
    self->comments = g_bytes_ref(comments);
    self->n_headers = VORBIS_HEADER_PACKETS;
    ogg_sync_init(&self->sync);
    return self;
}

void qv_ogg_comments_free(QvOggComments *self)
{
    ogg_sync_clear(&self->sync);
    ogg_stream_clear(&self->old_headers);
    ogg_stream_clear(&self->new_headers);
    g_bytes_unref(self->comments);
    g_free(self);
}

/* Longer comments take more pages, so every page is numbered anew. */
static void put_page(QvOggComments *self, ogg_page *page, GByteArray *out)
{
    guint32 number = GUINT32_TO_LE(self->n_pages);
    self->n_pages++;
    memcpy(page->header + PAGE_NUMBER_OFFSET, &number, sizeof number);
    ogg_page_checksum_set(page);
    g_byte_array_append(out, page->header, page->header_len);
    g_byte_array_append(out, page->body, page->body_len);
}

static void put_header(QvOggComments *self, ogg_packet packet, GByteArray *out)
{
    g_autoptr(GString) comments = g_string_new(NULL);
    if (self->n_headers_done == 0 && packet.bytes >= 4 && memcmp(packet.packet, "Opus", 4) == 0)
        self->n_headers = OPUS_HEADER_PACKETS;
    if (self->n_headers_done++ == COMMENTS_PACKET) {
        gboolean is_opus = self->n_headers == OPUS_HEADER_PACKETS;
        g_string_append(comments, is_opus ? "OpusTags" : "\3vorbis");
        g_string_append_len(comments, g_bytes_get_data(self->comments, NULL),
                            (gssize)g_bytes_get_size(self->comments));
        g_string_append(comments, is_opus ? "" : "\1"); /* the framing bit */
        packet.packet = (guchar *)comments->str;
        packet.bytes = (long)comments->len;
    }
    packet.granulepos = 0;
    ogg_stream_packetin(&self->new_headers, &packet);
    for (ogg_page page; ogg_stream_flush(&self->new_headers, &page);)
        put_page(self, &page, out);
}

void qv_ogg_comments_filter(QvOggComments *self, const void *bytes, size_t n_bytes, GByteArray *out)
{
    memcpy(ogg_sync_buffer(&self->sync, (long)n_bytes), bytes, n_bytes);
    ogg_sync_wrote(&self->sync, (long)n_bytes);
    for (ogg_page page; ogg_sync_pageout(&self->sync, &page) == 1;) {
        /* In both codecs the sound starts on a page of its own. */
        if (self->n_headers_done >= self->n_headers) {
            put_page(self, &page, out);
            continue;
        }
        if (self->n_pages == 0) {
            ogg_stream_init(&self->old_headers, ogg_page_serialno(&page));
            ogg_stream_init(&self->new_headers, ogg_page_serialno(&page));
        }
        ogg_stream_pagein(&self->old_headers, &page);
        for (ogg_packet packet; ogg_stream_packetout(&self->old_headers, &packet) == 1;)
            put_header(self, packet, out);
    }
}
