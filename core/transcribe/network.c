#include "network.h"

#include "base/simd.h"

/* SIZES: the inputs, then each layer's outputs. TAPS: for each level that is read, the columns
 * later, the row and the bands higher. WEIGHTS: [layer][input, and last the bias][output]. */
#include "weights.inc"

#define N_LAYERS ((int)G_N_ELEMENTS(SIZES) - 1)
#define N_TAPS ((int)(G_N_ELEMENTS(TAPS) / 3))
#define WIDEST (N_TAPS + 2)
#define RANGE_LEVELS 100 /* below the highest level that is read, all are alike */
#define UNIT_LEVELS 32.0F
#define TILE_KEYS 4 /* a tile of sums stays in registers */
#define TILE_OUTPUTS 32

struct QvNetwork {
    int offsets[N_TAPS];
    float *layers[N_LAYERS]; /* [tile of outputs][input, and last the bias][TILE_OUTPUTS] */
};

typedef float Values[TILE_KEYS][WIDEST];

QvNetwork *qv_network_new(void)
{
    QvNetwork *network = g_new(QvNetwork, 1);
    const gint8 *tap = TAPS;
    for (int i = 0; i < N_TAPS; i++, tap += 3)
        network->offsets[i] = tap[0] * (int)sizeof(QvColumn) + tap[1] * QV_ROW_BANDS + tap[2];
    const gint16 *weight = WEIGHTS;
    for (int layer = 0; layer < N_LAYERS; layer++) {
        size_t n_rows = (size_t)SIZES[layer] + 1, n_outputs = (size_t)SIZES[layer + 1];
        float *tiles = g_aligned_alloc0(n_rows * (n_outputs + TILE_OUTPUTS), sizeof(float), 64);
        for (size_t row = 0; row < n_rows; row++)
            for (size_t i = 0; i < n_outputs; i++)
                tiles[(i / TILE_OUTPUTS * n_rows + row) * TILE_OUTPUTS + i % TILE_OUTPUTS] =
                    WEIGHT_UNIT * (float)*weight++;
        network->layers[layer] = tiles;
    }
    return network;
}

void qv_network_free(QvNetwork *network)
{
    for (int layer = 0; layer < N_LAYERS; layer++)
        g_aligned_free(network->layers[layer]);
    g_free(network);
}

static float scaled(int level)
{
    return (RANGE_LEVELS / 2.0F - (float)level) / UNIT_LEVELS;
}

QV_VECTORISED static void read_inputs(const QvNetwork *network, const QvColumn *column, int key,
                                      float *inputs)
{
    const guint8 *origin = (const guint8 *)column + qv_key_band(key) + column->tuning[key];
    int levels[N_TAPS], top = 0;
    for (int i = 0; i < N_TAPS; i++) {
        levels[i] = origin[network->offsets[i]];
        top = MAX(top, levels[i]);
    }
    for (int i = 0; i < N_TAPS; i++)
        inputs[i] = scaled(MIN(top - levels[i], RANGE_LEVELS));
    inputs[N_TAPS] = (float)(top - column->loudest) / UNIT_LEVELS;
    inputs[N_TAPS + 1] = scaled(key);
}

QV_VECTORISED static void run_layer(const float *weights, int layer, Values in, Values out)
{
    float least = layer < N_LAYERS - 1 ? 0 : -INFINITY;
    for (int first = 0; first < SIZES[layer + 1]; first += TILE_OUTPUTS) {
        float sums[TILE_KEYS][TILE_OUTPUTS] = {{0}};
        for (int i = 0; i < SIZES[layer]; i++, weights += TILE_OUTPUTS) {
#pragma GCC unroll 1 /* unrolled first, it is not vectorised */
            for (int j = 0; j < TILE_OUTPUTS; j++)
                for (int k = 0; k < TILE_KEYS; k++)
                    sums[k][j] += in[k][i] * weights[j];
        }
        for (int k = 0; k < TILE_KEYS; k++)
            for (int j = 0; j < TILE_OUTPUTS; j++)
                out[k][first + j] = MAX(least, sums[k][j] + weights[j]);
        weights += TILE_OUTPUTS;
    }
}

static float chance(float logit)
{
    return 1 / (1 + expf(-logit));
}

void qv_network_run(const QvNetwork *network, const QvColumn *column, QvChances *chances)
{
    int keys[QV_N_KEYS], n_keys = 0;
    for (int key = 0; key < QV_N_KEYS; key++) {
        chances[key] = (QvChances){0};
        if (column->audible[key])
            keys[n_keys++] = key;
    }
    Values values[2] = {{{0}}};
    for (int first = 0; first < n_keys; first += TILE_KEYS) {
        int n = MIN(TILE_KEYS, n_keys - first);
        for (int k = 0; k < n; k++)
            read_inputs(network, column, keys[first + k], values[0][k]);
        for (int layer = 0; layer < N_LAYERS; layer++)
            run_layer(network->layers[layer], layer, values[layer % 2], values[(layer + 1) % 2]);
        for (int k = 0; k < n; k++) {
            const float *out = values[N_LAYERS % 2][k];
            chances[keys[first + k]] = (QvChances){chance(out[0]), chance(out[1]), chance(out[2])};
        }
    }
}
