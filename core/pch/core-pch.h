/* Compiled once, for speed. The lint reads each file without it, so none may lean on it. */
#include <gio/gio.h>
#include <math.h>
