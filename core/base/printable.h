/* Users' text, made safe to print on one line of a terminal. */
#pragma once

/* Gives valid UTF-8 in which line breaks, control codes and marks that turn the direction of text
 * are spelled out: \n, \x1b, \u009b. So are bytes that are not UTF-8, which a path may hold. All
 * else stays as it is. NULL gives "". Free it with g_free(). */
char *qv_printable(const char *text);
