/* Runs the command line that was built. */
#pragma once

/* It must exit with `status`, and say `words`. */
void cli_expect(const char *arguments, int status, const char *words);
/* The same, after shell commands such as ulimit. */
void cli_expect_after(const char *commands, const char *arguments, int status, const char *words);
