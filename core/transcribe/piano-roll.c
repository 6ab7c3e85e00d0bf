#include "piano-roll.h"

#include <string.h>

/* Excerpts straddle the seams of pieces, so a piece sees past both its ends at the cost of one. */
#define EARLY_COLUMNS (QV_EXCERPT_COLUMNS / 2)
#define NEAREST_SURROUNDING 3 /* bands; nearer ones hold the partial itself */
#define N_SURROUNDING 8       /* to each side */
#define MASKED_LEVELS 100     /* 60 dB below the loudest partial, nothing stands out */

typedef struct {
    int64_t first_column;
    QvCell cells[QV_EXCERPT_COLUMNS][QV_N_KEYS];
    float sound[QV_EXCERPT_COLUMNS][QV_COLUMN_FRAMES];
} Page;

struct QvPianoRoll {
    QvSource *source;
    const QvNetwork *network;
    GHashTable *pages; /* by first column */
    const Page *latest;
    GError *error;
};

QvPianoRoll *qv_piano_roll_new(QvSource *source, const QvNetwork *network)
{
    QvPianoRoll *roll = g_new(QvPianoRoll, 1);
    *roll = (QvPianoRoll){
        .source = source,
        .network = network,
        .pages = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free),
    };
    return roll;
}

void qv_piano_roll_free(QvPianoRoll *roll)
{
    g_hash_table_unref(roll->pages);
    g_clear_error(&roll->error);
    g_free(roll);
}

static void fill_page(QvPianoRoll *roll, Page *page)
{
    g_autofree QvExcerpt *excerpt = g_new(QvExcerpt, 1);
    if (roll->error || !qv_excerpt_read(excerpt, roll->source, page->first_column, &roll->error))
        return;
    memcpy(page->sound, excerpt->sound, sizeof page->sound);
    for (int c = 0; c < QV_EXCERPT_COLUMNS; c++) {
        const QvColumn *column = &excerpt->columns[QV_CONTEXT_COLUMNS + c];
        const guint8 *levels = column->levels[QV_ROW_NARROW];
        QvChances chances[QV_N_KEYS];
        qv_network_run(roll->network, column, chances);
        for (int key = 0; key < QV_N_KEYS; key++) {
            int band = qv_key_band(key) + column->tuning[key], sum = 0;
            for (int i = NEAREST_SURROUNDING; i < NEAREST_SURROUNDING + N_SURROUNDING; i++)
                sum += levels[band + i] + (levels[band - i] ? levels[band - i] : levels[band + i]);
            const guint8 *own = levels + qv_key_band(key);
            guint8 level = MAX(own[0], MAX(own[-1], own[1]));
            page->cells[c][key] =
                (QvCell){chances[key], (gint16)band, level,
                         (guint8)MAX(sum / (2 * N_SURROUNDING), column->loudest - MASKED_LEVELS)};
        }
    }
}

static const Page *page_of(QvPianoRoll *roll, int64_t column)
{
    const Page *latest = roll->latest;
    if (latest && (guint64)(column - latest->first_column) < QV_EXCERPT_COLUMNS)
        return latest;
    int64_t into = (column + EARLY_COLUMNS) % QV_EXCERPT_COLUMNS;
    int64_t first_column = column - (into < 0 ? into + QV_EXCERPT_COLUMNS : into);
    Page *page = g_hash_table_lookup(roll->pages, &first_column);
    if (!page) {
        page = g_new0(Page, 1);
        page->first_column = first_column;
        fill_page(roll, page);
        g_hash_table_insert(roll->pages, &page->first_column, page);
    }
    roll->latest = page;
    return page;
}

const QvCell *qv_piano_roll_cell(QvPianoRoll *roll, int64_t column, int key)
{
    static const QvCell SILENCE;
    if (key < 0 || key >= QV_N_KEYS)
        return &SILENCE;
    const Page *page = page_of(roll, column);
    return &page->cells[column - page->first_column][key];
}

const float *qv_piano_roll_sound(QvPianoRoll *roll, int64_t column)
{
    const Page *page = page_of(roll, column);
    return page->sound[column - page->first_column];
}

gboolean qv_piano_roll_check(const QvPianoRoll *roll, GError **error)
{
    if (roll->error)
        g_propagate_error(error, g_error_copy(roll->error));
    return !roll->error;
}
