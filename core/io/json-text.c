#include "io/json-text.h"

#include "base/error.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define MINUS_SIGN "−"

typedef struct {
    const char *name, *text, *at;
    int depth, n_values;
    GError **error;
} Scanner;

static JsonNode *read_value(Scanner *scanner);

/* Returns NULL. A line ends with LF, CR LF or CR. */
G_GNUC_PRINTF(3, 4) static void *fail(const Scanner *scanner, QvError code, const char *format, ...)
{
    int line = 1, column = 1;
    for (const char *c = scanner->text; c < scanner->at; c++) {
        gboolean ends_line = *c == '\n' || (*c == '\r' && c[1] != '\n');
        line += ends_line;
        column = ends_line ? 1 : column + ((*c & 0xc0) != 0x80);
    }
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    qv_error_set(scanner->error, code, scanner->name, _("line %d, column %d: %s"), line, column,
                 cause);
    return NULL;
}

static void *expected(const Scanner *scanner, const char *what)
{
    if (!*scanner->at)
        return fail(scanner, QV_ERROR_FORMAT, _("the file ends where %s should be"), what);
    return fail(scanner, QV_ERROR_FORMAT, _("expected %s, not “%.*s”"), what,
                (int)(g_utf8_next_char(scanner->at) - scanner->at), scanner->at);
}

static gboolean take(Scanner *scanner, const char *text)
{
    gboolean is_next = *scanner->at == *text && strncmp(scanner->at, text, strlen(text)) == 0;
    scanner->at += is_next ? strlen(text) : 0;
    return is_next;
}

static void skip_space(Scanner *scanner)
{
    for (;;) {
        gunichar c = g_utf8_get_char(scanner->at);
        const char *end = c == '/' && scanner->at[1] == '*' ? strstr(scanner->at + 2, "*/") : NULL;
        if (end)
            scanner->at = end + 2;
        else if (take(scanner, "//") || take(scanner, "#") || take(scanner, "```"))
            scanner->at += strcspn(scanner->at, "\r\n");
        else if (g_unichar_isspace(c) || c == 0x1a /* DOS's end of file */ ||
                 (c > 0x7f && g_unichar_type(c) == G_UNICODE_FORMAT))
            scanner->at = g_utf8_next_char(scanner->at);
        else
            return;
    }
}

/* The quotes that may close a text which `c` opens, or NULL. Word processors mix them up. */
static const char *closers_of(gunichar c)
{
    if (c == '"' || c == '\'')
        return c == '"' ? "\"" : "'";
    if (c == 0x201c || c == 0x201d || c == 0x201e)
        return "“”\"";
    return c == 0x2018 || c == 0x2019 ? "‘’'" : NULL;
}

/* Four digits after \u; 0 if they are not that. */
static gunichar take_code(Scanner *scanner)
{
    const char *start = scanner->at;
    gunichar code = 0;
    if (take(scanner, "\\u"))
        for (; scanner->at < start + 6 && g_ascii_isxdigit(*scanner->at); scanner->at++)
            code = 16 * code + g_ascii_xdigit_value(*scanner->at);
    if (scanner->at == start + 6 && code)
        return code;
    scanner->at = start;
    return 0;
}

static gboolean read_escape(Scanner *scanner, GString *text)
{
    static const char LETTERS[] = "\"'\\/bfnrt", MEANINGS[] = "\"'\\/\b\f\n\r\t";
    const char *letter = scanner->at[1] ? strchr(LETTERS, scanner->at[1]) : NULL;
    if (letter) {
        g_string_append_c(text, MEANINGS[letter - LETTERS]);
        scanner->at += 2;
        return TRUE;
    }
    gunichar code = take_code(scanner);
    if (code >= 0xd800 && code < 0xdc00) {
        gunichar low = take_code(scanner);
        code = low >= 0xdc00 && low < 0xe000 ? 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00)
                                             : 0xfffd;
    }
    if (code)
        g_string_append_unichar(text, g_unichar_validate(code) ? code : 0xfffd);
    if (!code && g_str_has_prefix(scanner->at, "\\u0000"))
        return fail(scanner, QV_ERROR_FORMAT, _("text cannot hold a zero character")) != NULL;
    return code || fail(scanner, QV_ERROR_FORMAT,
                        _("a backslash must be doubled; in a path, write / instead"));
}

static char *read_text(Scanner *scanner)
{
    const char *start = scanner->at, *closers = closers_of(g_utf8_get_char(start));
    g_autoptr(GString) text = g_string_new(NULL);
    for (scanner->at = g_utf8_next_char(start);;) {
        gunichar c = g_utf8_get_char(scanner->at);
        if (c == 0 || c == '\n' || c == '\r') {
            scanner->at = start;
            return fail(scanner, QV_ERROR_FORMAT, _("this text has no closing quote on its line"));
        }
        if (c == '\\') {
            if (!read_escape(scanner, text))
                return NULL;
            continue;
        }
        scanner->at = g_utf8_next_char(scanner->at);
        if (g_utf8_strchr(closers, -1, c))
            return g_string_free(g_steal_pointer(&text), FALSE);
        g_string_append_unichar(text, c);
    }
}

static char *read_word(Scanner *scanner)
{
    const char *start = scanner->at;
    while (g_ascii_isalnum(*scanner->at) || *scanner->at == '_')
        scanner->at++;
    return g_strndup(start, scanner->at - start);
}

static JsonNode *read_number(Scanner *scanner)
{
    const char *start = scanner->at;
    double sign = take(scanner, "-") || take(scanner, MINUS_SIGN) ? -1 : 1;
    if (sign > 0)
        take(scanner, "+");
    char *end = (char *)scanner->at;
    double value = g_ascii_isdigit(*end) || *end == '.' ? g_ascii_strtod(scanner->at, &end) : 0;
    gboolean is_number = end > scanner->at;
    scanner->at = is_number && isfinite(value) ? end : start;
    if (!is_number)
        return expected(scanner, _("a value"));
    if (!isfinite(value))
        return fail(scanner, QV_ERROR_FORMAT, _("this number is too large"));
    return json_node_init_double(json_node_alloc(), sign * value);
}

static JsonNode *read_constant(Scanner *scanner)
{
    const char *start = scanner->at;
    g_autofree char *word = read_word(scanner);
    if (g_ascii_strcasecmp(word, "true") == 0 || g_ascii_strcasecmp(word, "false") == 0)
        return json_node_init_boolean(json_node_alloc(), g_ascii_tolower(*word) == 't');
    if (g_ascii_strcasecmp(word, "null") == 0 || g_str_equal(word, "None"))
        return json_node_init_null(json_node_alloc());
    scanner->at = start;
    return fail(scanner, QV_ERROR_FORMAT,
                _("“%.40s” is not a number, true or false; text needs quotes"), word);
}

static gboolean read_member(Scanner *scanner, JsonObject *object)
{
    const char *start = scanner->at;
    gboolean is_quoted = closers_of(g_utf8_get_char(start)) != NULL;
    if (g_ascii_isdigit(*start) && start[-1] == ',')
        return fail(scanner, QV_ERROR_FORMAT, _("write decimals with a point, not a comma")) !=
               NULL;
    if (!is_quoted && !g_ascii_isalpha(*start))
        return expected(scanner, _("a key or }")) != NULL;
    g_autofree char *key = is_quoted ? read_text(scanner) : read_word(scanner);
    if (key && json_object_has_member(object, key)) {
        scanner->at = start;
        return fail(scanner, QV_ERROR_FORMAT, _("the key “%s” is given twice"), key) != NULL;
    }
    skip_space(scanner);
    JsonNode *value = !key                 ? NULL
                      : take(scanner, ":") ? read_value(scanner)
                                           : expected(scanner, _("a colon"));
    if (value)
        json_object_set_member(object, key, value);
    return value != NULL;
}

static gboolean read_element(Scanner *scanner, JsonArray *array)
{
    JsonNode *value = read_value(scanner);
    if (value)
        json_array_add_element(array, value);
    return value != NULL;
}

static JsonNode *read_container(Scanner *scanner, gboolean is_object)
{
    if (++scanner->depth > QV_MAX_JSON_DEPTH)
        return fail(scanner, QV_ERROR_LIMIT, _("nested deeper than %d"), QV_MAX_JSON_DEPTH);
    g_autoptr(JsonObject) object = is_object ? json_object_new() : NULL;
    g_autoptr(JsonArray) array = is_object ? NULL : json_array_sized_new(2);
    const char *closer = is_object ? "}" : "]";
    for (skip_space(scanner); !take(scanner, closer); skip_space(scanner)) {
        if (is_object ? !read_member(scanner, object) : !read_element(scanner, array))
            return NULL;
        skip_space(scanner);
        if (!take(scanner, ",") && *scanner->at != *closer)
            return expected(scanner, is_object ? _("a comma or }") : _("a comma or ]"));
    }
    scanner->depth--;
    return is_object ? json_node_init_object(json_node_alloc(), object)
                     : json_node_init_array(json_node_alloc(), array);
}

static JsonNode *read_value(Scanner *scanner)
{
    skip_space(scanner);
    char first = *scanner->at;
    if (++scanner->n_values > QV_MAX_JSON_VALUES)
        return fail(scanner, QV_ERROR_LIMIT, _("past the limit of %d values"), QV_MAX_JSON_VALUES);
    if (take(scanner, "{") || take(scanner, "["))
        return read_container(scanner, first == '{');
    if (!closers_of(g_utf8_get_char(scanner->at)))
        return g_ascii_isalpha(first) ? read_constant(scanner) : read_number(scanner);
    g_autofree char *text = read_text(scanner);
    return text ? json_node_init_string(json_node_alloc(), text) : NULL;
}

/* By a byte-order mark, or by where the zeros of the first letters are. */
static const char *encoding_of(const char *bytes, size_t n_bytes)
{
    if (n_bytes >= 4 && bytes[2] == 0 && bytes[3] == 0 && bytes[0] != 0)
        return "UTF-32LE";
    if (n_bytes >= 4 && bytes[0] == 0 && bytes[1] == 0)
        return "UTF-32BE";
    if (n_bytes >= 2 && (bytes[0] == '\xff' || bytes[1] == 0))
        return "UTF-16LE";
    return n_bytes >= 2 && (bytes[0] == '\xfe' || bytes[0] == 0) ? "UTF-16BE" : NULL;
}

JsonNode *qv_json_parse(const char *bytes, size_t n_bytes, const char *name, GError **error)
{
    const char *encoding = encoding_of(bytes, n_bytes);
    gsize length = n_bytes, n_read = 0;
    g_autofree char *text =
        encoding ? g_convert(bytes, (gssize)n_bytes, "UTF-8", encoding, &n_read, &length, NULL)
                 : memcpy(g_malloc0(n_bytes + 1), bytes, n_bytes);
    if (!text) {
        qv_error_set(error, QV_ERROR_FORMAT, name, _("not text in UTF-8 or UTF-16"));
        return NULL;
    }
    while (length > 0 && text[length - 1] == 0)
        length--;
    Scanner scanner = {.name = name, .text = text, .error = error};
    /* Which code page it is cannot be told, and a wrong guess would name another file. */
    if (!g_utf8_validate(text, (gssize)length, &scanner.at))
        return fail(&scanner, QV_ERROR_FORMAT,
                    _("this is not UTF-8; save the file with that encoding"));
    scanner.at = text;
    take(&scanner, "\xef\xbb\xbf");
    scanner.text = scanner.at;
    skip_space(&scanner);
    if (!*scanner.at) {
        qv_error_set(error, QV_ERROR_FORMAT, name, _("the file is empty"));
        return NULL;
    }
    g_autoptr(JsonNode) root = read_value(&scanner);
    skip_space(&scanner);
    return root && *scanner.at ? expected(&scanner, _("the end of the file"))
                               : g_steal_pointer(&root);
}
