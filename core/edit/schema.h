/* The keys of the project file, as tables that both reading and writing follow. */
#pragma once

#include "edit/project.h"

#define QV_FORMAT_VERSION 1

typedef enum {
    QV_KEY_NUMBER,   /* double */
    QV_KEY_INTEGER,  /* int */
    QV_KEY_BOOLEAN,  /* gboolean */
    QV_KEY_WORD,     /* an enum, by its place in `words` */
    QV_KEY_TEXT,     /* char * */
    QV_KEY_PATH,     /* char *: absolute, but relative to the project in its file */
    QV_KEY_COLOUR,   /* guint32 */
    QV_KEY_RANGE,    /* QvRange */
    QV_KEY_POINTS,   /* GArray * of QvPoint */
    QV_KEY_NUMBERS,  /* GArray * of double */
    QV_KEY_CHANNELS, /* uint64_t */
    QV_KEY_OBJECT,   /* the keys in `members`, from this key's offset */
    QV_KEY_VERSION,
    QV_KEY_LAYERS,
    QV_KEY_MARKS, /* or notes, if `members` has their keys */
} QvKeyKind;

typedef struct QvKey QvKey;
struct QvKey {
    const char *name; /* NULL ends a table */

    size_t offset;
    double low, high;
    const char *const *words;
    const QvKey *members;
    QvKeyKind kind;
    unsigned mark_types; /* a bit for each type of mark that has this key; 0 for all */
    gboolean required;
    gboolean omit_zero; /* a number, integer or word that is not written when it is 0 */
    gboolean omit_one;  /* a factor that is not written when it is 1 */
};

extern const QvKey qv_project_keys[], qv_layer_keys[], qv_mark_keys[];

/* As the project file spells them, by QvFocus and by QvTransposeBank. */
extern const char *const qv_focus_words[], *const qv_bank_words[];

/* `object` is what the key's table describes. */
gboolean qv_key_applies(const QvKey *key, const void *object);
