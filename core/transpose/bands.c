#include "transpose/bands.h"

#include <math.h>

/* The long bank's bands lie this far apart: a share of the frequency plus a knee, up to a most.
 * They part a minor third at 90 Hz, and a semitone from 1.3 kHz up. */
#define SPACING_SHARE 0.0167
#define SPACING_KNEE_HZ 100
#define MOST_SPACING_HZ 98
#define LEAST_SPACING_BINS 4
#define SHARP_SPACINGS 2 /* the width of a sharp edge */
/* A soft edge is this wide, plus a share of the frequency. */
#define SOFT_HZ 45
#define SOFT_SHARE 0.1
#define LOWEST_EDGE_HZ 8
#define LOWEST_EDGE_WIDTHS 0.6 /* leaves room for an offset's own width, in a window */

/* The zones lie this far apart, or a share of the frequency. */
#define ZONE_HZ 150
#define ZONE_SHARE 0.7

#define LEAST_HOP_FRAMES 64
#define TAIL_S 0.18

typedef struct {
    double hz;
    double width_hz[2]; /* sharp, soft */
} Edge;

int64_t qv_bands_hop_frames(const QvGrid *grid)
{
    int64_t most = qv_slicing_default(grid->rate_hz).slice_frames / 4;
    return MIN(most, MAX(grid->hop_frames / 2 * 2, LEAST_HOP_FRAMES));
}

int64_t qv_bands_tail_frames(const QvGrid *grid)
{
    return MIN((int64_t)(TAIL_S * grid->rate_hz), qv_bands_hop_frames(grid) / 2);
}

/* From 0 to 1, as x goes from −1/2 to 1/2. */
static double rise(double x)
{
    return fabs(x) >= 0.5 ? x > 0 : 0.5 + 0.5 * sin(G_PI * x);
}

/* What lies below an edge. NULL is the bottom of the spectrum. */
static double below(const Edge *edge, gboolean soft, double hz)
{
    return edge ? rise((edge->hz - hz) / edge->width_hz[soft]) : 0;
}

static GArray *lay_out_edges(double nyquist_hz, double bin_hz)
{
    GArray *edges = g_array_new(FALSE, FALSE, sizeof(Edge));
    double least_hz = LEAST_SPACING_BINS * bin_hz;
    double hz = MAX(LOWEST_EDGE_HZ, SHARP_SPACINGS * least_hz);
    double floor_hz = hz * (1 - LOWEST_EDGE_WIDTHS);
    for (;;) {
        double spacing_hz =
            MAX(MIN(SPACING_SHARE * (hz + SPACING_KNEE_HZ), MOST_SPACING_HZ), least_hz);
        double sharp_hz = SHARP_SPACINGS * spacing_hz;
        double soft_hz = MIN(SOFT_HZ + SOFT_SHARE * hz, SHARP_SPACINGS * MOST_SPACING_HZ);
        Edge edge = {hz, {sharp_hz, MAX(sharp_hz, MIN(soft_hz, 2 * (hz - floor_hz)))}};
        if (edges->len > 1 && hz + edge.width_hz[TRUE] / 2 > nyquist_hz)
            return edges;
        g_array_append_val(edges, edge);
        hz += spacing_hz;
    }
}

static QvFilter new_filter(const QvBands *self, double low_hz, double high_hz)
{
    double per_hz = 2 * (double)self->hop_frames / self->rate_hz;
    int64_t first = (int64_t)MAX(0, ceil(low_hz * per_hz));
    int64_t n_bins = MAX(0, MIN((int64_t)(high_hz * per_hz) + 1, self->hop_frames) - first);
    return (QvFilter){first, n_bins, g_new(float, n_bins)};
}

static double bin_hz(const QvBands *self, int64_t bin)
{
    return (double)bin * self->rate_hz / 2 / (double)self->hop_frames;
}

static float weight_of(const Edge *low, const Edge *high, gboolean soft)
{
    const int n_steps = 32;
    double from_hz = low->hz - low->width_hz[soft] / 2, energy = 0;
    double step_hz = (high->hz + high->width_hz[soft] / 2 - from_hz) / n_steps;
    for (int i = 1; i < n_steps; i++)
        energy += step_hz * pow(below(high, soft, from_hz + i * step_hz) -
                                    below(low, soft, from_hz + i * step_hz),
                                2);
    return (float)((high->hz - low->hz) / sqrt(energy));
}

static QvMovingBand make_band(const QvBands *self, const Edge *low, const Edge *high)
{
    QvMovingBand band = {.width_hz = 2 * high->hz + high->width_hz[TRUE]};
    if (low)
        band = (QvMovingBand){
            .centre_hz = (low->hz + high->hz) / 2,
            .width_hz = high->hz - low->hz + high->width_hz[TRUE],
            .long_weight = weight_of(low, high, FALSE),
            .short_weight = weight_of(low, high, TRUE),
        };
    QvFilter *filter = &band.filter;
    *filter = new_filter(self, low ? low->hz - low->width_hz[FALSE] / 2 : 0,
                         high->hz + high->width_hz[FALSE] / 2);
    for (int64_t i = 0; i < filter->n_bins; i++) {
        double hz = bin_hz(self, filter->first_bin + i);
        filter->values[i] = (float)(below(high, FALSE, hz) - below(low, FALSE, hz));
    }
    return band;
}

static QvFilter make_softening(const QvBands *self, const Edge *edge)
{
    double reach_hz = edge->width_hz[TRUE] / 2;
    QvFilter filter = new_filter(self, edge->hz - reach_hz, edge->hz + reach_hz);
    for (int64_t i = 0; i < filter.n_bins; i++) {
        double hz = bin_hz(self, filter.first_bin + i);
        filter.values[i] = (float)(below(edge, TRUE, hz) - below(edge, FALSE, hz));
    }
    return filter;
}

static void make_zones(QvBands *self)
{
    double low_hz = 0, high_hz = ZONE_HZ;
    int zone = 0;
    for (QvMovingBand *band = self->bands; band < self->bands + self->n_bands; band++) {
        for (; band->centre_hz >= high_hz; zone++) {
            low_hz = high_hz;
            high_hz += MAX(ZONE_HZ, ZONE_SHARE * high_hz);
        }
        band->zone = zone;
        band->next_share = (float)rise((band->centre_hz - low_hz) / (high_hz - low_hz) - 0.5);
    }
    self->n_zones = zone + 2;
    self->n_soft_zones = self->n_soft ? self->bands[self->n_soft - 1].zone + 2 : 0;
    self->contrast = g_new0(float, self->n_zones);
    g_autofree float *totals = g_new0(float, self->n_zones);
    for (const QvMovingBand *band = self->bands + 1; band < self->bands + self->n_soft; band++) {
        for (int side = 0; side < 2; side++) {
            float share = side ? band->next_share : 1 - band->next_share;
            self->contrast[band->zone + side] +=
                share * log2f(band->short_weight / band->long_weight);
            totals[band->zone + side] += share;
        }
    }
    for (int z = 0; z < self->n_zones; z++)
        self->contrast[z] /= MAX(totals[z], 1e-9F);
}

QvBands *qv_bands_new(const QvGrid *grid)
{
    QvBands *self = g_new0(QvBands, 1);
    self->rate_hz = grid->rate_hz;
    self->n_channels = grid->n_channels;
    self->hop_frames = qv_bands_hop_frames(grid);
    self->tail_frames = qv_bands_tail_frames(grid);
    int64_t hop = self->hop_frames;
    self->window = g_new(float, 2 * hop);
    /* Even its curvature is smooth, which is worth 20 dB in the purity of a tone. */
    for (int64_t i = 0; i < 2 * hop; i++) {
        double x = MIN(2 * (double)MIN(i, 2 * hop - i) / (double)hop, 1);
        self->window[i] = (float)(x - sin(2 * G_PI * x) / (2 * G_PI));
    }

    g_autoptr(GArray) list = lay_out_edges(self->rate_hz / 2.0, bin_hz(self, 1));
    const Edge *edges = (Edge *)list->data;
    self->n_bands = (int)list->len;
    self->bands = g_new(QvMovingBand, self->n_bands);
    for (int k = 0; k < self->n_bands; k++) {
        self->bands[k] = make_band(self, k > 0 ? &edges[k - 1] : NULL, &edges[k]);
        /* The two outermost edges have no moving band on their other side, and stay sharp. */
        if (k > 0 && k + 1 < self->n_bands && edges[k].width_hz[TRUE] > edges[k].width_hz[FALSE]) {
            self->bands[k].softening = make_softening(self, &edges[k]);
            self->n_soft = k + 2;
        }
    }
    make_zones(self);
    return self;
}

void qv_bands_free(QvBands *bands)
{
    for (int k = 0; k < bands->n_bands; k++) {
        g_free(bands->bands[k].filter.values);
        g_free(bands->bands[k].softening.values);
    }
    g_free(bands->bands);
    g_free(bands->window);
    g_free(bands->contrast);
    g_free(bands);
}
