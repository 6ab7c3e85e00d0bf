#include "picture/detail.h"

#include "transform/scale.h"
#include "transform/slicing.h"

/* Fewer bands sharpen the treble. Only variable-Q's offset sharpens the bass: a click there is
 * about 2 / offset_hz seconds wide. Speech's offset still parts the harmonics of a deep voice. */
static const struct {
    int most_bins_per_octave;
    double least_offset_hz;
} SHARPER[] = {
    [QV_DETAIL_CRISP] = {36, 18}, [QV_DETAIL_SPEECH] = {24, 50}, [QV_DETAIL_SHARP] = {12, 100}};

QvTransformSettings qv_detail_apply(QvDetail detail, const QvTransformSettings *project)
{
    QvTransformSettings settings = *project;
    if (detail == QV_DETAIL_NORMAL)
        return settings;
    if (detail == QV_DETAIL_FINE) {
        settings.bins_per_octave = MIN(2 * project->bins_per_octave, QV_MAX_BINS_PER_OCTAVE);
        settings.scale = QV_SCALE_CONSTANT_Q;
        settings.offset_hz = 0;
    } else {
        settings.bins_per_octave =
            MIN(project->bins_per_octave, SHARPER[detail].most_bins_per_octave);
        settings.scale = QV_SCALE_VARIABLE_Q;
        double bass_hz = MIN(qv_scale_bandwidth_hz(project, 0), QV_MAX_OFFSET_HZ);
        settings.offset_hz = MAX(bass_hz, SHARPER[detail].least_offset_hz);
    }
    return settings;
}

QvTransformSettings qv_detail_transform(QvDetail detail, const QvTransformSettings *project,
                                        int rate_hz)
{
    if (detail == QV_DETAIL_NORMAL)
        return *project;
    QvTransformSettings settings = qv_detail_apply(detail, project);
    QvBankParams params = qv_slicing_bank_params(qv_slicing_default(rate_hz), &settings, rate_hz);
    return qv_bank_check(&params, NULL) ? settings : *project;
}
