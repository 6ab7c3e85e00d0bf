#include "io/grey-image.h"

#include "base/digest.h"
#include "base/error.h"

#include <glib/gi18n-lib.h>
#include <png.h>

typedef struct {
    const char *path;
    GError **error;
    png_structp png;
    png_infop info;
    guint8 *rgba; /* 16 bits each, the high byte first */
} Decoder;

static void on_error(png_structp png, png_const_charp cause)
{
    const Decoder *decoder = png_get_error_ptr(png);
    qv_error_set(decoder->error, QV_ERROR_FORMAT, decoder->path, _("not a usable PNG (%s)"), cause);
    png_longjmp(png, 1);
}

static void on_warning(G_GNUC_UNUSED png_structp png, G_GNUC_UNUSED png_const_charp cause)
{
}

static gboolean decode(Decoder *decoder, FILE *file)
{
    if (setjmp(png_jmpbuf(decoder->png)))
        return FALSE;
    png_structp png = decoder->png;
    png_init_io(png, file);
    png_read_info(png, decoder->info);
    size_t width = png_get_image_width(png, decoder->info);
    size_t height = png_get_image_height(png, decoder->info);
    if (width * height > QV_MAX_IMAGE_PIXELS)
        return qv_error_set(decoder->error, QV_ERROR_LIMIT, decoder->path,
                            _("past the limit of %d pixels"), QV_MAX_IMAGE_PIXELS);
    if (!qv_check_memory(10.0 * (double)(width * height), decoder->error))
        return FALSE;
    png_set_expand_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xffff, PNG_FILLER_AFTER);
    int n_passes = png_set_interlace_handling(png);
    png_read_update_info(png, decoder->info);
    decoder->rgba = g_malloc0_n(width * height, 8);
    for (int pass = 0; pass < n_passes; pass++)
        for (size_t y = 0; y < height; y++)
            png_read_row(png, decoder->rgba + y * width * 8, NULL);
    return TRUE;
}

static QvGreyImage *to_grey(const guint8 *rgba, int width, int height)
{
    size_t n_pixels = (size_t)width * height;
    QvGreyImage *image = g_malloc(sizeof *image + sizeof(guint16) * n_pixels);
    *image = (QvGreyImage){width, height, width};
    for (size_t i = 0; i < n_pixels; i++, rgba += 8) {
        double level[4];
        for (size_t c = 0; c < 4; c++)
            level[c] = rgba[2 * c] << 8 | rgba[2 * c + 1];
        double luma = 0.2126 * level[0] + 0.7152 * level[1] + 0.0722 * level[2];
        image->pixels[i] = (guint16)(luma * level[3] / 65535 + 0.5);
        image->digest = qv_digest_add(image->digest, image->pixels[i]);
    }
    return image;
}

QvGreyImage *qv_grey_image_load(const char *path, GError **error)
{
    if (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        qv_error_set(error, QV_ERROR_FORMAT, path, _("not a PNG file"));
        return NULL;
    }
    FILE *file = fopen(path, "rbe");
    if (!file) {
        qv_error_set_errno(error, path);
        return NULL;
    }
    Decoder decoder = {.path = path, .error = error};
    decoder.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &decoder, on_error, on_warning);
    decoder.info = png_create_info_struct(decoder.png);
    QvGreyImage *image = NULL;
    if (decode(&decoder, file))
        image = to_grey(decoder.rgba, (int)png_get_image_width(decoder.png, decoder.info),
                        (int)png_get_image_height(decoder.png, decoder.info));
    png_destroy_read_struct(&decoder.png, &decoder.info, NULL);
    g_free(decoder.rgba);
    fclose(file);
    return image;
}
