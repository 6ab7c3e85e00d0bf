/* Carries a recording's metadata into an export, as far as its kind of file can hold it. */
#pragma once

#include "io/metadata.h"
#include "io/source.h"

typedef struct {
    const QvMetadata *metadata;
    QvFrames frames; /* of the recording. Positions move with its start, and those outside go */
    int container;   /* SF_FORMAT_… */
    int n_channels;
    GPtrArray *losses; /* gets a phrase for each thing that is left out, such as "cue points" */
} QvMetadataExport;

/* What libsndfile writes itself. Before any sound. */
void qv_metadata_export_set_up(const QvMetadataExport *job, SNDFILE *file);

/* The rest: chunks to append to a WAV or AIFF file, blocks to put after FLAC's first, the tag that
 * leads an MP3 file, or Ogg's comments. */
GBytes *qv_metadata_export_chunks(const QvMetadataExport *job);

/* Adds the phrase to `losses`, once. */
void qv_metadata_export_lose(const QvMetadataExport *job, const char *what);
/* The WAV channel mask that a FLAC file needs to state the layout. 0 if the layout is FLAC's own,
 * or if no mask can state it. */
guint32 qv_metadata_export_flac_mask(const QvMetadataExport *job);

QvFamily qv_family_of(int container);
