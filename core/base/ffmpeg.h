/* FFmpeg's functions, loaded when they are first needed. Its libraries bring in a hundred others,
 * which would add 40 ms to every start. */
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libswresample/swresample.h>

#define QV_FFMPEG_FUNCTIONS(X)                                                                     \
    X(av_channel_layout_from_mask)                                                                 \
    X(av_dict_free)                                                                                \
    X(av_dict_get)                                                                                 \
    X(av_dict_set)                                                                                 \
    X(av_find_best_stream)                                                                         \
    X(av_frame_alloc)                                                                              \
    X(av_frame_free)                                                                               \
    X(av_free)                                                                                     \
    X(av_get_packed_sample_fmt)                                                                    \
    X(av_log_set_level)                                                                            \
    X(av_malloc)                                                                                   \
    X(av_match_list)                                                                               \
    X(av_match_name)                                                                               \
    X(av_packet_alloc)                                                                             \
    X(av_packet_free)                                                                              \
    X(av_packet_get_side_data)                                                                     \
    X(av_packet_unref)                                                                             \
    X(av_probe_input_buffer2)                                                                      \
    X(av_read_frame)                                                                               \
    X(av_sample_fmt_is_planar)                                                                     \
    X(avcodec_alloc_context3)                                                                      \
    X(avcodec_find_decoder)                                                                        \
    X(avcodec_free_context)                                                                        \
    X(avcodec_get_name)                                                                            \
    X(avcodec_open2)                                                                               \
    X(avcodec_parameters_to_context)                                                               \
    X(avcodec_receive_frame)                                                                       \
    X(avcodec_send_packet)                                                                         \
    X(avformat_alloc_context)                                                                      \
    X(avformat_close_input)                                                                        \
    X(avformat_find_stream_info)                                                                   \
    X(avformat_index_get_entries_count)                                                            \
    X(avformat_open_input)                                                                         \
    X(avio_alloc_context)                                                                          \
    X(avio_context_free)                                                                           \
    X(swr_alloc_set_opts2)                                                                         \
    X(swr_convert)                                                                                 \
    X(swr_free)                                                                                    \
    X(swr_get_out_samples)                                                                         \
    X(swr_init)                                                                                    \
    X(swr_set_matrix)

typedef struct {
#define QV_FFMPEG_FIELD(name) __typeof__(name) *(name);
    QV_FFMPEG_FUNCTIONS(QV_FFMPEG_FIELD)
} QvFfmpeg;

/* NULL if they cannot be loaded. Loading silences FFmpeg's log, of which a program has only one. */
const QvFfmpeg *qv_ffmpeg(void);
