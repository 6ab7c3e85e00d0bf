/* Compiled once, for speed. Each file still includes what it uses: the lint reads it without this.
 */
#include <gio/gio.h>
#include <math.h>
