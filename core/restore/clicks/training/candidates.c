/* Shows train.py the candidates of a sound, which it passes as one block. */
#include "restore/clicks/cues.h"
#include "restore/clicks/search.h"

#include <string.h>

#define N_SUMS 3

int qv_click_candidates(const float *sound, const float *truth, int n_frames, int rate_hz,
                        float *rows, int most_rows);

/* Each row has the cues; then the energies of the true damage, the estimate and their difference.
 * Returns how many rows it wrote. */
int qv_click_candidates(const float *sound, const float *truth, int n_frames, int rate_hz,
                        float *rows, int most_rows)
{
    QvClickSizes sizes = qv_click_sizes(rate_hz);
    int n_block = (n_frames / sizes.hop + 1) * sizes.hop;
    g_autofree float *padded = g_new0(float, n_block + 2 * sizes.context);
    memcpy(padded + sizes.context, sound, sizeof(float) * (size_t)n_frames);
    g_autoptr(QvClickTrack) track =
        qv_click_track_new(padded + sizes.context, n_block, 0, n_frames, rate_hz);
    qv_clicks_search(track);

    int n_rows = MIN((int)track->clicks->len, most_rows);
    for (int i = 0; i < n_rows; i++, rows += QV_N_CLICK_CUES + N_SUMS) {
        const QvClick *click = qv_click_track_at(track, i);
        qv_click_cues(track, i, rows);
        float *sums = rows + QV_N_CLICK_CUES;
        sums[0] = sums[1] = sums[2] = 0;
        for (int t = click->start; t < click->end; t++) {
            float estimate = track->damage[t] * track->scale;
            sums[0] += truth[t] * truth[t];
            sums[1] += estimate * estimate;
            sums[2] += (truth[t] - estimate) * (truth[t] - estimate);
        }
    }
    return n_rows;
}
