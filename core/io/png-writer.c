#include "io/png-writer.h"

#include "io/atomic-file.h"

#include <png.h>

static void append(png_structp png, png_bytep bytes, size_t n_bytes)
{
    g_byte_array_append(png_get_io_ptr(png), bytes, n_bytes);
}

static void flush(G_GNUC_UNUSED png_structp png)
{
}

/* Encoding into memory fails only when that runs out, and then libpng aborts, as GLib does. */
gboolean qv_png_save(const char *path, QvPixels pixels, GError **error)
{
    g_autoptr(GByteArray) file = g_byte_array_new();
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, file, append, flush);
    /* Trying harder takes three times as long, and saves a tenth. */
    png_set_compression_level(png, 1);
    png_set_filter(png, 0, PNG_FILTER_SUB);
    png_set_IHDR(png, info, pixels.width, pixels.height, pixels.grey ? 16 : 8,
                 pixels.grey ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    size_t width = pixels.width, pixel_size = pixels.grey ? 2 : 3;
    g_autofree guint8 *row = g_malloc(width * pixel_size);
    for (size_t y = 0; y < (size_t)pixels.height; y++) {
        for (size_t x = 0; x < width; x++) {
            guint32 pixel = pixels.grey ? pixels.grey[y * width + x] : pixels.colour[y * width + x];
            for (size_t i = 0; i < pixel_size; i++)
                row[x * pixel_size + i] = (guint8)(pixel >> 8 * (pixel_size - 1 - i));
        }
        png_write_row(png, row);
    }
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
    return qv_atomic_file_save(path, file->data, file->len, error);
}
