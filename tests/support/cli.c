#include "support/cli.h"

#include <glib.h>
#include <sys/wait.h>

void cli_expect(const char *arguments, int status, const char *words)
{
    cli_expect_after(":", arguments, status, words);
}

void cli_expect_after(const char *commands, const char *arguments, int status, const char *words)
{
    g_autofree char *script = g_strdup_printf("%s; exec \"$QANVAS_CLI\" %s", commands, arguments);
    g_autofree char *out = NULL, *err = NULL;
    int ending = 0;
    g_assert_true(g_spawn_sync(NULL, (char *[]){"/bin/sh", "-c", script, NULL}, NULL, 0, NULL, NULL,
                               &out, &err, &ending, NULL));
    if (!WIFEXITED(ending) || WEXITSTATUS(ending) != status ||
        !(strstr(out, words) || strstr(err, words)))
        g_error("%s ended with %#x, saying: %s%s", arguments, ending, out, err);
}
