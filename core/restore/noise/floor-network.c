/* Each band has a state, which begins as a mix of its cues. Each layer adds to it from the
 * rectified states of the band itself, of one below, of one above, and of the mean of all. So bands
 * that prove themselves noise come to set the floor of those that the music hides. */
#include "restore/noise/floor-network.h"

#include "base/simd.h"

#include "restore/noise/weights.inc"

#define WIDTH 24L /* of a state */
#define N_LAYERS 5
#define LEVEL_PER_OUTPUT 2
static const int REACHES[N_LAYERS] = {1, 2, 4, 8, 1}; /* in bands */

/* A matrix has a row for each input, and then one of biases. */
#define FIRST_SIZE ((QV_N_CUES + 1) * WIDTH)
#define SQUARE_SIZE (WIDTH * WIDTH)
#define LAYER_SIZE (4 * SQUARE_SIZE + WIDTH)
#define LAST_SIZE ((WIDTH + 1) * QV_N_FLOOR_KINDS)
G_STATIC_ASSERT(G_N_ELEMENTS(WEIGHTS) == FIRST_SIZE + N_LAYERS * LAYER_SIZE + LAST_SIZE);

typedef float State[WIDTH];

static void unpack(const gint16 *weights, int64_t n, float *matrix)
{
    for (int64_t i = 0; i < n; i++)
        matrix[i] = WEIGHT_UNIT * (float)weights[i];
}

/* Adds inputs[n] times matrix[n][WIDTH]. */
QV_VECTORISED static void add_product(const float *inputs, int64_t n, const float *matrix,
                                      float *restrict state)
{
    State sum = {0};
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < WIDTH; j++)
            sum[j] += inputs[i] * matrix[i * WIDTH + j];
    for (int64_t j = 0; j < WIDTH; j++)
        state[j] += sum[j];
}

static void run_first(const QvFloorCues *cues, int n_bands, State *states)
{
    float matrix[FIRST_SIZE];
    unpack(WEIGHTS, FIRST_SIZE, matrix);
    for (int b = 0; b < n_bands; b++) {
        memcpy(states[b], matrix + QV_N_CUES * WIDTH, sizeof(State));
        add_product(cues->cues[b], QV_N_CUES, matrix, states[b]);
    }
}

static void run_layer(int layer, int n_bands, State *states)
{
    float matrix[LAYER_SIZE];
    unpack(WEIGHTS + FIRST_SIZE + layer * LAYER_SIZE, LAYER_SIZE, matrix);
    State rectified[QV_MAX_TILE_BANDS] = {0}, mean = {0}, common;
    for (int b = 0; b < n_bands; b++)
        for (int j = 0; j < WIDTH; j++) {
            rectified[b][j] = MAX(states[b][j], 0);
            mean[j] += rectified[b][j] / (float)n_bands;
        }
    memcpy(common, matrix + 4 * SQUARE_SIZE, sizeof common);
    add_product(mean, WIDTH, matrix + 3 * SQUARE_SIZE, common);
    for (int b = 0, reach = REACHES[layer]; b < n_bands; b++) {
        add_product(rectified[b], WIDTH, matrix, states[b]);
        if (b >= reach)
            add_product(rectified[b - reach], WIDTH, matrix + SQUARE_SIZE, states[b]);
        if (b + reach < n_bands)
            add_product(rectified[b + reach], WIDTH, matrix + 2 * SQUARE_SIZE, states[b]);
        for (int j = 0; j < WIDTH; j++)
            states[b][j] += common[j];
    }
}

void qv_floor_network_run(const QvFloorCues *cues, int n_bands, float offsets[][QV_N_FLOOR_KINDS])
{
    State states[QV_MAX_TILE_BANDS] = {0};
    run_first(cues, n_bands, states);
    for (int layer = 0; layer < N_LAYERS; layer++)
        run_layer(layer, n_bands, states);
    float matrix[LAST_SIZE];
    unpack(WEIGHTS + FIRST_SIZE + N_LAYERS * LAYER_SIZE, LAST_SIZE, matrix);
    for (int b = 0; b < n_bands; b++)
        for (int64_t kind = 0; kind < QV_N_FLOOR_KINDS; kind++) {
            float sum = matrix[WIDTH * QV_N_FLOOR_KINDS + kind];
            for (int64_t j = 0; j < WIDTH; j++)
                sum += states[b][j] * matrix[j * QV_N_FLOOR_KINDS + kind];
            offsets[b][kind] = LEVEL_PER_OUTPUT * sum;
        }
}
