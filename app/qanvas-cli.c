#include "base/memory.h"
#include "base/printable.h"
#include "cli.h"
#include "io/writer.h"

#include <glib/gi18n.h>
#include <locale.h>
#include <signal.h>

#define MAX_THREADS 256
#define ARGUMENTS_WIDTH 14 /* characters, in the list of commands */

typedef struct {
    const char *name, *arguments, *summary, *example;
    const char *const *options;
    gboolean (*run)(const QvCall *call, GError **error);
} Command;

#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const Command COMMANDS[] = {
    {"info", "IN", N_("Describe a recording or a project"), "take.wav", OPTIONS("edits", "json"),
     qv_command_info},
    {"render", "IN -o OUT", N_("Apply edits and write the sound"),
     "take.wav --edits fix.qanvas -o fixed.wav --stems stems",
     OPTIONS("output", "out-dir", "edits", "stems", "engine", "format", "dither", "type", "quality",
             "fit", "threads", "slice", "transition"),
     qv_command_render},
    {"repair", "IN…", N_("Find and repair clicks, clipping, hum and noise"),
     "take.wav -o clean.wav",
     OPTIONS("output", "out-dir", "project", "json", "only", "skip", "force", "sensitivity",
             "noise-reduction", "noise-span", "hum", "stems", "format", "dither", "type", "quality",
             "fit", "threads"),
     qv_command_repair},
    {"notes", "IN -o OUT", N_("Find the notes, and write a project, a MIDI file or CSV"),
     "piano.wav -o piano.mid", OPTIONS("output", "sensitivity", "threads"), qv_command_notes},
    {"spectrogram", "IN -o OUT.png", N_("Draw the constant-Q picture, after any edits"),
     "song.qanvas -o song.png --width 2400",
     OPTIONS("output", "edits", "width", "height", "range", "colours", "span", "detail"),
     qv_command_spectrogram},
    {"analyze", "IN -o DIR", N_("Write the coefficients for NumPy"), "take.wav -o coefficients",
     OPTIONS("output", "edits"), qv_command_analyze},
    {"synthesize", "DIR -o OUT", N_("Turn such coefficients back into sound"),
     "coefficients -o back.wav --format double",
     OPTIONS("output", "format", "dither", "quality", "fit"), qv_command_synthesize},
};

gboolean qv_wrong_call(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(
        error, g_error_new_valist(G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, format, arguments));
    va_end(arguments);
    return FALSE;
}

void qv_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments), *line = qv_printable(text);
    va_end(arguments);
    g_printerr("qanvas-cli: %s\n", line);
}

void qv_warn_about(const QvSource *source)
{
    g_autofree char *warning = qv_source_warning(source);
    if (warning)
        qv_say(_("warning: %s"), warning);
}

static void print_help(void)
{
    g_print("%s\n\n", _("Usage: qanvas-cli COMMAND IN [OPTION…]\n\nIN is a recording or a .qanvas "
                        "project. For render and repair, - is a WAV stream."));
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++)
        g_print("  %-12s %s%*s %s\n", COMMANDS[i].name, COMMANDS[i].arguments,
                ARGUMENTS_WIDTH - (int)g_utf8_strlen(COMMANDS[i].arguments, -1), "",
                _(COMMANDS[i].summary));
    g_print("\n%s\n", _("Examples:"));
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++)
        g_print("  qanvas-cli %s %s\n", COMMANDS[i].name, COMMANDS[i].example);
    g_print(
        "\n%s\n",
        _("qanvas-cli COMMAND --help lists a command's options, and --version gives the version."));
}

static GOptionContext *options_of(const Command *command, QvCall *call)
{
    gboolean repairs = command->run == qv_command_repair;
    const GOptionEntry all[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &call->output,
         repairs ? _("Where to write (default: NAME-repaired beside the input)")
                 : _("Where to write"),
         "OUT"},
        {"out-dir", 0, 0, G_OPTION_ARG_FILENAME, &call->out_dir,
         _("In place of -o: write any number of inputs into this folder"), "DIR"},
        {"json", 0, 0, G_OPTION_ARG_NONE, &call->json,
         repairs ? _("Only report what is found, in one line of JSON")
                 : _("Print one line of JSON"),
         NULL},
        {"project", 0, 0, G_OPTION_ARG_FILENAME, &call->project,
         _("Save the repairs as a project; for several inputs, name a folder"), "P.qanvas"},
        {"only", 0, 0, G_OPTION_ARG_STRING_ARRAY, &call->only,
         _("Look only for these, of clicks,clipping,hum,noise"), "KINDS"},
        {"skip", 0, 0, G_OPTION_ARG_STRING_ARRAY, &call->skip, _("Leave these alone"), "KINDS"},
        {"force", 0, 0, G_OPTION_ARG_STRING_ARRAY, &call->force,
         _("Repair these, or all, even if they are not found"), "KINDS"},
        {"noise-reduction", 0, 0, G_OPTION_ARG_STRING, &call->noise_reduction,
         _("How far noise is turned down (default: 12)"), "DB"},
        {"noise-span", 0, 0, G_OPTION_ARG_STRING, &call->noise_span,
         _("Seconds of noise alone to learn from, as in 0.2:1.5 (default: found unaided)"),
         "START:END"},
        {"hum", 0, 0, G_OPTION_ARG_STRING, &call->hum,
         _("The hum's fundamental (default: the mains, at 50 or 60)"), "HZ"},
        {"edits", 0, 0, G_OPTION_ARG_FILENAME, &call->edits,
         command->run == qv_command_analyze ? _("Use this project's transform")
                                            : _("Use this project's layers and transform"),
         "E.qanvas"},
        {"stems", 0, 0, G_OPTION_ARG_FILENAME, &call->stems,
         _("Also write each layer and the remainder here"), "DIR"},
        {"engine", 0, 0, G_OPTION_ARG_STRING, &call->engine,
         _("Slice by slice (the default), or all at once"), "sliced|whole"},
        {"format", 0, 0, G_OPTION_ARG_STRING, &call->format,
         _("pcm16, pcm24, pcm32, float or double (default: the source's)"), "FORMAT"},
        {"dither", 0, 0, G_OPTION_ARG_NONE, &call->dither,
         _("Add triangular dither to integer formats"), NULL},
        {"type", 0, 0, G_OPTION_ARG_STRING, &call->type,
         _("Kind of file for --stems and --out-dir: wav, flac, aiff, caf, w64, mp3, ogg or opus"),
         "TYPE"},
        {"quality", 0, 0, G_OPTION_ARG_STRING, &call->quality_text,
         _("For MP3, Ogg Vorbis and Opus: from 1, the smallest, to 10, the best (default: 6)"),
         "Q"},
        {"fit", 0, 0, G_OPTION_ARG_NONE, &call->fit,
         _("If it would clip, lower the sound and all stems by one gain"), NULL},
        {"sensitivity", 0, 0, G_OPTION_ARG_STRING, &call->sensitivity,
         repairs
             ? _("From 0, for the surest damage only, to 100, for all that may be (default: 50)")
             : _("From 0, for the surest notes only, to 100, for all that may be one (default: "
                 "50)"),
         "S"},
        {"threads", 0, 0, G_OPTION_ARG_INT, &call->n_threads,
         _("Threads (default: one for each processor)"), "N"},
        {"slice", 0, 0, G_OPTION_ARG_INT, &call->slice_frames,
         _("Slice length: shorter means less delay and coarser bass (default: about 6 s)"),
         "FRAMES"},
        {"transition", 0, 0, G_OPTION_ARG_INT, &call->transition_frames,
         _("Transition length (default: a quarter of the slice)"), "FRAMES"},
        {"width", 0, 0, G_OPTION_ARG_INT, &call->width, _("Width in pixels (default: 1600)"), "W"},
        {"height", 0, 0, G_OPTION_ARG_INT, &call->height, _("Height in pixels (default: 900)"),
         "H"},
        {"range", 0, 0, G_OPTION_ARG_STRING, &call->range,
         _("Darkest and brightest level in dB, as in -95:-15 (default: auto)"), "LOW:HIGH"},
        {"colours", 0, 0, G_OPTION_ARG_STRING, &call->colours,
         _("ember (the default), sea or grey"), "NAME"},
        {"span", 0, 0, G_OPTION_ARG_STRING, &call->span,
         _("Seconds to draw, as in 12:14.5; either may be left out (default: all)"), "START:END"},
        {"detail", 0, 0, G_OPTION_ARG_STRING, &call->detail,
         _("From pitch to time: fine, normal (the default), crisp, speech or sharp"), "NAME"},
    };
    GOptionContext *context = g_option_context_new(command->arguments);
    g_autofree char *example =
        g_strdup_printf(_("Example:\n  qanvas-cli %s %s\n"), command->name, command->example);
    g_option_context_set_summary(context, _(command->summary));
    g_option_context_set_description(context, example);
    for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
        if (g_strv_contains(command->options, all[i].long_name))
            g_option_context_add_main_entries(context, (GOptionEntry[]){all[i], {0}}, NULL);
    return context;
}

static gboolean parse_format(QvCall *call, GError **error)
{
    static const char *const NAMES[] = {"pcm16", "pcm24", "pcm32", "float", "double"};
    for (size_t i = 0; call->format && i < G_N_ELEMENTS(NAMES); i++)
        if (g_str_equal(call->format, NAMES[i]))
            call->sample_format = QV_FORMAT_PCM16 + i;
    return !call->format || call->sample_format ||
           qv_wrong_call(error,
                         _("--format is “%s”, but must be pcm16, pcm24, pcm32, float or double"),
                         call->format);
}

static gboolean parse_type(QvCall *call, GError **error)
{
    if (!call->type)
        return TRUE;
    if (!g_strv_contains(OPTIONS("wav", "flac", "aiff", "caf", "w64", "mp3", "ogg", "opus"),
                         call->type))
        return qv_wrong_call(
            error, _("--type is “%s”, but must be wav, flac, aiff, caf, w64, mp3, ogg or opus"),
            call->type);
    g_snprintf(call->suffix, sizeof call->suffix, ".%s", call->type);
    return TRUE;
}

/* An option that no file would heed is a mistake. */
static gboolean check_encoding(const QvCall *call, GError **error)
{
    gboolean lossy_type = qv_writer_is_lossy(call->suffix);
    gboolean lossy_mix = call->output ? qv_writer_is_lossy(call->output) : lossy_type;
    if (call->type && call->output && !call->stems)
        return qv_wrong_call(error, _("--type is for --stems and --out-dir. With -o, the name's "
                                      "extension chooses the kind of file"));
    if (call->quality_text && !lossy_mix && !lossy_type)
        return qv_wrong_call(error, _("--quality is for MP3, Ogg Vorbis and Opus. Choose one by "
                                      "the extension after -o, or with --type"));
    if ((call->format || call->dither) && lossy_mix && (lossy_type || !call->stems))
        return qv_wrong_call(error, _("MP3, Ogg Vorbis and Opus take --quality, and not --format "
                                      "or --dither"));
    return TRUE;
}

static gboolean check_inputs(const Command *command, const QvCall *call, GError **error)
{
    gboolean repairs = command->run == qv_command_repair;
    gboolean takes_many = g_strv_contains(command->options, "out-dir");
    gboolean needs_output = g_strv_contains(command->options, "output") && !repairs;
    if (call->output && call->out_dir)
        return qv_wrong_call(error, _("Give -o or --out-dir, and not both"));
    if (call->n_inputs > 1 && takes_many && !call->out_dir && (needs_output || call->output))
        return qv_wrong_call(error, _("Several inputs need --out-dir in place of -o"));
    if (call->n_inputs == 0 || (call->n_inputs > 1 && !takes_many) ||
        (needs_output && !call->output && !call->out_dir))
        return qv_wrong_call(error, _("Usage: %s %s"), g_get_prgname(), command->arguments);
    if (g_strv_contains((const char *const *)call->inputs, "-") &&
        (!takes_many || call->out_dir || call->n_inputs > 1))
        return qv_wrong_call(error, _("Only render and repair read a stream, by itself and "
                                      "without --out-dir"));
    return TRUE;
}

static gboolean run(int argc, char **argv, QvCall *call, GError **error)
{
    const Command *command = NULL;
    for (size_t i = 0; argc > 0 && i < G_N_ELEMENTS(COMMANDS); i++)
        if (g_str_equal(argv[0], COMMANDS[i].name))
            command = &COMMANDS[i];
    if (!command)
        return argc > 0 ? qv_wrong_call(error, _("“%s” is not a command"), argv[0])
                        : qv_wrong_call(error, _("Name a command"));
    g_autofree char *name = g_strconcat("qanvas-cli ", command->name, NULL);
    g_set_prgname(name);
    g_autoptr(GOptionContext) context = options_of(command, call);
    if (!g_option_context_parse(context, &argc, &argv, error) || !parse_format(call, error) ||
        !parse_type(call, error) ||
        !qv_parse_number("--quality", call->quality_text,
                         (QvRange){QV_QUALITY_LOWEST, QV_QUALITY_HIGHEST}, &call->quality, error))
        return FALSE;
    int first = argc > 1 && g_str_equal(argv[1], "--") ? 2 : 1;
    call->inputs = argv + first;
    call->n_inputs = argc - first;
    call->input = argv[first];
    if (!check_inputs(command, call, error))
        return FALSE;
    if (call->n_threads < 0 || call->n_threads > MAX_THREADS)
        return qv_wrong_call(error, _("--threads must be from 1 to %d"), MAX_THREADS);
    return check_encoding(call, error) && command->run(call, error);
}

int main(int argc, char **argv)
{
    qv_memory_keep_freed();
    /* In the C locale GLib would print a question mark for all that is not ASCII. */
    if (!setlocale(LC_ALL, "") || g_str_equal(setlocale(LC_CTYPE, NULL), "C"))
        setlocale(LC_CTYPE, "C.UTF-8");
    bindtextdomain(GETTEXT_PACKAGE, LOCALEDIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    if (argc == 2 && g_strv_contains(OPTIONS("--help", "-h", "help"), argv[1])) {
        print_help();
        return QV_EXIT_OK;
    }
    if (argc == 3 && g_str_equal(argv[1], "help")) {
        argv[1] = argv[2];
        argv[2] = (char *)"--help";
    }
    if (argc == 2 && g_str_equal(argv[1], "--version")) {
        g_print("qanvas-cli %s\n", QV_VERSION);
        return QV_EXIT_OK;
    }
    signal(SIGXFSZ, SIG_IGN); /* a write past a quota then fails, and is cleaned up */
    QvCall call = {.transition_frames = -1, .width = 1600, .height = 900};
    g_autoptr(GError) error = NULL;
    gboolean ok = run(argc - 1, argv + 1, &call, &error);
    char *texts[] = {call.output,         call.out_dir, call.edits, call.stems,
                     call.format,         call.engine,  call.type,  call.quality_text,
                     call.range,          call.colours, call.span,  call.detail,
                     call.sensitivity,    call.project, call.hum,   call.noise_span,
                     call.noise_reduction};
    g_strfreev(call.only);
    g_strfreev(call.skip);
    g_strfreev(call.force);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    if (ok)
        return QV_EXIT_OK;
    if (error->domain == QV_LIST_ERROR)
        g_printerr("qanvas-cli: %s\n", error->message);
    else
        qv_say("%s", error->message);
    if (error->domain != G_OPTION_ERROR)
        return QV_EXIT_FAILED;
    g_printerr("%s\n", _("See qanvas-cli --help."));
    return QV_EXIT_WRONG_CALL;
}
