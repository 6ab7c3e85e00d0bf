#include "note-tool/ink.h"

#define MAX_WORDS 4000 /* a few megabytes; then they are set anew */

guint32 qv_colour_between(guint32 a, guint32 b, double share)
{
    guint32 colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |= (guint32)((1 - share) * (a >> shift & 0xff) + share * (b >> shift & 0xff) + 0.5)
                  << shift;
    return colour;
}

/* All four bytes times `share`, which runs to 256. */
static inline guint32 scaled(guint32 pixel, guint32 share)
{
    return ((pixel & 0xff00ff) * share >> 8 & 0xff00ff) |
           ((pixel >> 8 & 0xff00ff) * share & 0xff00ff00);
}

static inline guint32 premultiplied(QvInk ink, double coverage)
{
    return scaled(0xff000000 | ink.colour, (guint32)(256 * ink.opacity * coverage));
}

static inline void lay(guint32 *pixel, guint32 over)
{
    *pixel = over + scaled(*pixel, 256 - (over >> 24));
}

/* Of a pixel whose middle lies so far outside an outline, the part that is inside. */
static inline double covered(double distance)
{
    return CLAMP(0.5 - distance, 0, 1);
}

static inline guint32 capsule_pixel(const QvCapsuleStyle *style, double distance)
{
    double body = covered(distance), inside = covered(distance + style->edge_width);
    return premultiplied(style->fill, inside) + premultiplied(style->edge, body - inside) +
           premultiplied(style->halo, covered(distance - style->halo_width) - body);
}

void qv_ink_capsule(const QvPaper *paper, QvPixelBox box, const QvCapsuleStyle *style)
{
    double radius = MIN(box.right - box.left, box.bottom - box.top) / 2;
    QvPixelBox core = qv_pixel_box_grown(box, -radius);
    QvPixelBox all = qv_pixel_box_grown(box, style->halo_width);
    int left = (int)CLAMP(all.left, 0, paper->width);
    int right = (int)CLAMP(ceil(all.right), 0, paper->width);
    int bottom = (int)CLAMP(ceil(all.bottom), 0, paper->height);
    for (int y = (int)CLAMP(all.top, 0, paper->height); y < bottom; y++) {
        guint32 *line = paper->pixels + (size_t)y * paper->width;
        double dy = MAX(MAX(core.top - (y + 0.5), y + 0.5 - core.bottom), 0);
        guint32 straight = capsule_pixel(style, dy - radius);
        for (int x = left; x < right; x++) {
            double dx = MAX(core.left - (x + 0.5), x + 0.5 - core.right);
            lay(line + x,
                dx <= 0 ? straight : capsule_pixel(style, sqrt(dx * dx + dy * dy) - radius));
        }
    }
}

void qv_ink_column(const QvPaper *paper, int x, double top, double bottom, QvInk ink)
{
    if (x < 0 || x >= paper->width)
        return;
    for (int y = (int)CLAMP(top, 0, paper->height); y < MIN(bottom, paper->height); y++)
        lay(paper->pixels + (size_t)y * paper->width + x,
            premultiplied(ink, MIN(bottom, y + 1) - MAX(top, y)));
}

struct QvWords {
    PangoLayout *layout;
    GHashTable *known; /* QvWord, by size and text */
};

static void word_free(gpointer word)
{
    cairo_surface_destroy(((QvWord *)word)->mask);
    g_free(word);
}

QvWords *qv_words_new(PangoContext *context)
{
    QvWords *words = g_new(QvWords, 1);
    words->layout = pango_layout_new(context);
    words->known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, word_free);
    return words;
}

void qv_words_free(QvWords *words)
{
    g_object_unref(words->layout);
    g_hash_table_unref(words->known);
    g_free(words);
}

static QvWord *word_new(PangoLayout *layout, const char *text, int size)
{
    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_weight(font, PANGO_WEIGHT_BOLD);
    pango_font_description_set_absolute_size(font, (double)size * PANGO_SCALE);
    pango_layout_set_font_description(layout, font);
    pango_font_description_free(font);
    pango_layout_set_text(layout, text, -1);
    QvWord *word = g_new(QvWord, 1);
    pango_layout_get_pixel_size(layout, &word->width, &word->height);
    word->mask = cairo_image_surface_create(CAIRO_FORMAT_A8, word->width, word->height);
    cairo_t *cr = cairo_create(word->mask);
    pango_cairo_show_layout(cr, layout);
    cairo_destroy(cr);
    cairo_surface_flush(word->mask);
    return word;
}

const QvWord *qv_words_set(QvWords *words, const char *text, int size)
{
    g_autofree char *key = g_strdup_printf("%d %s", size, text);
    QvWord *word = g_hash_table_lookup(words->known, key);
    if (word)
        return word;
    if (g_hash_table_size(words->known) >= MAX_WORDS)
        g_hash_table_remove_all(words->known);
    word = word_new(words->layout, text, size);
    g_hash_table_insert(words->known, g_steal_pointer(&key), word);
    return word;
}

void qv_ink_word(const QvPaper *paper, const QvWord *word, QvPixel left_middle, QvInk ink)
{
    const guchar *mask = cairo_image_surface_get_data(word->mask);
    size_t stride = cairo_image_surface_get_stride(word->mask);
    int left = (int)round(left_middle.x), top = (int)round(left_middle.y - word->height / 2.0);
    guint32 solid = premultiplied(ink, 1);
    for (int y = MAX(top, 0); y < MIN(top + word->height, paper->height); y++) {
        for (int x = MAX(left, 0); x < MIN(left + word->width, paper->width); x++) {
            guint32 coverage = mask[(y - top) * stride + (x - left)];
            lay(paper->pixels + (size_t)y * paper->width + x,
                scaled(solid, coverage + (coverage >> 7)));
        }
    }
}
